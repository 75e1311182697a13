package model

import (
	"cmp"
	"iter"
	"runtime"
	"strings"

	"github.com/sosgen/sosgen/dpvar"
	"github.com/sosgen/sosgen/internal/front/decl"
	"github.com/sosgen/sosgen/internal/lower/compile"
	"github.com/sosgen/sosgen/internal/plan"
	"github.com/sosgen/sosgen/monomial"
)

// Builder states a model in Go code, in a Define method or through [Build].
// Whatever it names can be used in text, tags included. A mistake ends the
// definition, and is reported with the line that made it.
//
// A Builder and its Relations serve one goroutine, and only until the definition
// returns. After that their methods panic with a dpvar.Error.
type Builder struct {
	// compiler is nil once the definition has returned.
	compiler *compile.Compiler
	// notes lies behind a pointer, so that a Builder stays comparable.
	notes *builderNotes
}

type builderNotes struct {
	// last is what Expr has last evaluated.
	last compile.Formula
	// watch, unless it is nil, is called at each use.
	watch func()
}

func newBuilder(c *compile.Compiler) *Builder { return &Builder{c, &builderNotes{}} }

// open returns the compiler. A late constraint would be missing from the program,
// so it must not pass in silence.
func (b *Builder) open() *compile.Compiler {
	if b == nil || b.compiler == nil {
		panic(dpvar.Error("model: the Builder is used outside its definition; state the whole model in Define or in the function given to Build"))
	}
	if b.notes.watch != nil {
		b.notes.watch()
	}
	return b.compiler
}

// stopped is the panic that ends a definition once its fault is recorded.
type stopped struct{}

func (b *Builder) must(err error) {
	if err != nil {
		panic(stopped{})
	}
}

// run calls define, and reports whether it came to its end.
func (b *Builder) run(define func(*Builder)) (whole bool) {
	defer func() {
		switch r := recover().(type) {
		case nil, stopped:
		case dpvar.Error:
			_ = b.compiler.Errorf(caller(""), "%v", r)
		default:
			panic(r)
		}
		b.compiler = nil
	}()
	define(b)
	return true
}

// stack yields the innermost calls that are in progress.
func stack() iter.Seq[runtime.Frame] {
	var pcs [64]uintptr
	frames := runtime.CallersFrames(pcs[:runtime.Callers(2, pcs[:])])
	return func(yield func(runtime.Frame) bool) {
		for f, more := frames.Next(); yield(f) && more; {
			f, more = frames.Next()
		}
	}
}

// caller returns the innermost place on the stack that is the user's.
func caller(name string) compile.Place {
	const module = "github.com/sosgen/sosgen/"
	for f := range stack() {
		ours := false
		for _, prefix := range []string{"runtime.", "slices.", module + "model.", module + "dpvar.", module + "monomial.", module + "internal/lower/compile."} {
			ours = ours || strings.HasPrefix(f.Function, prefix)
		}
		if !ours {
			return compile.Place{Field: name, File: f.File, Line: f.Line}
		}
	}
	return compile.Place{Field: name}
}

// Shape describes a parameter or a decision. The zero value is a number.
type Shape struct {
	// Rows and Cols count as 1 when 0.
	Rows, Cols int
	// Sym makes a square matrix symmetric, as an SOS one always is.
	Sym bool
	// Basis holds the monomials of a polynomial. For an SOS decision it is the
	// Gram basis Z of ZᵀQZ.
	Basis monomial.Basis
	// Groups, in place of Basis, makes a decision a sum of polynomials, one on
	// each basis.
	Groups []monomial.Basis
	// Cone narrows an SOS decision.
	Cone Cone
	// Turn, Start and Bisect are the tags of those names, for a decision that multiplies another.
	// Write the product in text.
	Turn, Start, Bisect string
}

func (s Shape) internal() compile.Shape {
	shape := compile.Shape{Rows: cmp.Or(s.Rows, 1), Cols: cmp.Or(s.Cols, 1), Sym: s.Sym, Bases: s.Groups, Cone: string(s.Cone), Turn: s.Turn, Start: s.Start, Bisect: s.Bisect}
	if s.Basis.Len() > 0 || len(s.Basis.Vars()) > 0 {
		shape.Bases = append([]monomial.Basis{s.Basis}, s.Groups...)
	}
	switch {
	case len(shape.Bases) > 0:
		shape.Type.Form = decl.Poly
		return shape
	case shape.Cols > 1:
		shape.Type.Form = decl.Dense
	case s.Rows > 0:
		shape.Type.Form = decl.Slice
	default:
		shape.Type.Form = decl.Number
	}
	shape.Bases = []monomial.Basis{monomial.List(nil)}
	return shape
}

func (b *Builder) expr(x dpvar.Expr, err error) dpvar.Expr {
	b.must(err)
	if text := b.compiler.DivisorIn(x); text != "" {
		b.must(b.compiler.Errorf(caller(""), "the expression divides by %s, which a dpvar value cannot; use it in text, as with Let and Require", text))
	}
	return x
}

func (b *Builder) poly(x dpvar.Expr, err error) dpvar.Poly {
	p, ok := b.expr(x, err).Known()
	if !ok {
		b.must(b.open().Errorf(caller(""), "the expression holds a decision; use Expr"))
	}
	return p
}

// Var declares an independent variable. Go code needs no declaration for the
// variables of its own polynomials, but text does.
func (b *Builder) Var(name string) dpvar.Poly {
	return b.poly(b.open().Variables(caller(name), Shape{}.internal(), false))
}

// Vars declares a column of n independent variables, name[0] to name[n−1].
func (b *Builder) Vars(name string, n int) dpvar.Poly {
	return b.poly(b.open().Variables(caller(name), compile.Shape{Type: decl.Type{Form: decl.Slice}, Rows: n, Cols: 1}, false))
}

// Angle declares a variable on the circle, as a field of type [Angle] does, and returns its cosine and its sine.
func (b *Builder) Angle(name string) (cos, sin dpvar.Poly) {
	b.poly(b.open().Variables(caller(name), Shape{}.internal(), true))
	return dpvar.Variable(monomial.Cos(monomial.Var(name))), dpvar.Variable(monomial.Sin(monomial.Var(name)))
}

// Param declares a parameter with its default, and returns it as a symbol.
func (b *Builder) Param(name string, s Shape, value dpvar.Poly) dpvar.Poly {
	return b.poly(b.open().Param(caller(name), s.internal(), value))
}

// Free declares a decision.
func (b *Builder) Free(name string, s Shape) dpvar.Expr {
	return b.expr(b.open().Free(caller(name), s.internal()))
}

// SOS declares a nonnegative decision, as a field of type [SOS] does.
func (b *Builder) SOS(name string, s Shape) dpvar.Expr {
	return b.expr(b.open().SOS(caller(name), s.internal()))
}

// Side is I ⊗ Basis, for the identity matrix I of order Size. An empty Basis
// counts as {1}, and a Size of 0 as 1.
type Side struct {
	Basis monomial.Basis
	Size  int
}

// Structure is what the matrix of a quadratic decision must be.
type Structure int

// The structures.
const (
	General Structure = iota
	Symmetric
	Semidefinite
)

// Quadratic declares the decision leftᵀ·Q·right, for a matrix Q of decisions.
func (b *Builder) Quadratic(name string, left, right Side, q Structure) dpvar.Expr {
	return b.QuadraticBlocks(name, []Side{left}, []Side{right}, q)[0][0]
}

// QuadraticBlocks declares the decisions left[i]ᵀ·Qᵢⱼ·right[j], where the Qᵢⱼ are
// the blocks of one matrix with the structure q. In text, name is all of them
// joined; a Result has each as "name[i,j]".
func (b *Builder) QuadraticBlocks(name string, left, right []Side, q Structure) [][]dpvar.Expr {
	convert := func(sides []Side) (list []compile.Side) {
		for _, s := range sides {
			list = append(list, compile.Side{Basis: Shape{Basis: s.Basis}.internal().Bases[0], Size: cmp.Or(s.Size, 1)})
		}
		return list
	}
	if q < General || q > Semidefinite {
		b.must(b.open().Errorf(caller(name), "unknown structure %d; use model.General, model.Symmetric or model.Semidefinite", q))
	}
	blocks, err := b.open().Quadratic(caller(name), convert(left), convert(right), q == Symmetric, q == Semidefinite)
	b.must(err)
	return blocks
}

// Expr returns the value of text, in the language of tags.
func (b *Builder) Expr(text string) dpvar.Expr {
	x := b.expr(b.open().Eval(caller(""), text))
	b.notes.last = compile.Formula{Text: text, Value: x}
	return x
}

// formula returns x as its text if Expr has just returned it, since text is read exactly.
func (b *Builder) formula(x dpvar.Expr) compile.Formula {
	if b.open(); x == b.notes.last.Value {
		return b.notes.last
	}
	return compile.Formula{Value: x}
}

// Poly is Expr for text that is free of decisions.
func (b *Builder) Poly(text string) dpvar.Poly { return b.poly(b.open().Eval(caller(""), text)) }

// Let names the expression in text, as a field of type [Let] does.
func (b *Builder) Let(name, text string) { b.must(b.open().Let(caller(name), text)) }

// Bind names x, for use in text.
func (b *Builder) Bind(name string, x dpvar.Expr) { b.must(b.open().Bind(caller(name), x)) }

// Minimize makes the scalar x, which holds no independent variable, the objective.
func (b *Builder) Minimize(x dpvar.Expr) {
	b.must(b.open().Objective(caller(""), plan.Minimize, b.formula(x)))
}

// Maximize is Minimize in the other direction.
func (b *Builder) Maximize(x dpvar.Expr) {
	b.must(b.open().Objective(caller(""), plan.Maximize, b.formula(x)))
}
