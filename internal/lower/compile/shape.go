package compile

import (
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/sosgen/sosgen/internal/front/decl"
	"github.com/sosgen/sosgen/internal/front/eval"
	"github.com/sosgen/sosgen/internal/lang/expr"
	"github.com/sosgen/sosgen/monomial"
)

// Shape describes a variable, a parameter or a decision.
type Shape struct {
	Doc        string
	Type       decl.Type
	Rows, Cols int
	Sym        bool
	// A decision is a sum of polynomials, one on each basis. For an SOS decision
	// they are Gram bases. Numbers have the one basis {1}.
	Bases []monomial.Basis
	Cone  string
	// These are the tags of a decision that multiplies another.
	Turn, Start, Bisect string
}

// check refuses a shape that is empty, too large, or symmetric but not square.
func (c *Compiler) check(s Shape) error {
	switch elements := float64(s.Rows) * float64(s.Cols); {
	case s.Rows < 1 || s.Cols < 1:
		return fmt.Errorf("the size is %d×%d; use 1 or more, and give any int that it uses a value", s.Rows, s.Cols)
	case elements > float64(c.opts.Limits.Basis):
		return fmt.Errorf("the size %d×%d has %.3g elements, over the limit of %d; use a smaller size, or raise the limit on the basis", s.Rows, s.Cols, elements, c.opts.Limits.Basis)
	case s.Sym && s.Rows != s.Cols:
		return fmt.Errorf("a %d×%d matrix cannot be symmetric; make it square, or drop sym", s.Rows, s.Cols)
	case slices.ContainsFunc(s.Bases, func(z monomial.Basis) bool { return z.Len() == 0 }):
		return errors.New("the basis is empty; give it a monomial")
	}
	return c.checkBases(s.Bases...)
}

func (c *Compiler) checkBases(bases ...monomial.Basis) error {
	for _, z := range bases {
		if !slices.ContainsFunc(z.Vars(), c.IsParam) {
			continue
		}
		for _, v := range z.Trim().Vars() {
			if c.IsParam(v) {
				return fmt.Errorf("the basis holds the parameter %s; use variables alone", v)
			}
		}
	}
	return nil
}

// recheckBases refuses a basis with a variable whose name Go code gave to a
// parameter later on.
func (c *Compiler) recheckBases() {
	check := func(name string, bases ...monomial.Basis) {
		if err := c.checkBases(bases...); err != nil {
			name, _, _ = strings.Cut(name, "[")
			_ = c.report(c.symbols[name].at, err)
		}
	}
	for _, p := range c.plan.Params {
		check(p.Name, p.Basis)
	}
	for _, f := range c.plan.Fields {
		for _, piece := range f.Pieces {
			check(f.Name, piece.Basis, piece.Right)
		}
	}
}

// shapeOf reads a field's shape tags.
func (c *Compiler) shapeOf(f field) (Shape, error) {
	s := Shape{Doc: f.Doc, Type: f.Type, Cone: f.tags["cone"], Turn: f.tags["turn"], Start: f.tags["start"], Bisect: f.tags["bisect"]}
	for _, key := range []string{"turn", "start", "bisect"} {
		if text, ok := f.tags[key]; ok && strings.TrimSpace(text) == "" {
			return s, c.Errorf(f.at.tag(key), "%s is empty; give it a value, or drop it", key)
		}
	}
	var faults [4]error
	s.Rows, s.Cols, faults[0] = c.sizeOf(f)
	if text, ok := f.tags["sym"]; ok {
		var err error
		if s.Sym, err = strconv.ParseBool(text); err != nil {
			faults[1] = c.Errorf(f.at.tag("sym"), `sym is %q; write sym:"true" or sym:"false"`, text)
		}
	}
	if _, err := coneOf(s.Cone); err != nil {
		faults[2] = c.report(f.at.tag("cone"), err)
	}
	if f.Kind != decl.Var && f.Kind != decl.Angle {
		s.Bases, faults[3] = c.basesOf(f)
	}
	return s, errors.Join(faults[:]...)
}

func (c *Compiler) sizeOf(f field) (rows, cols int, err error) {
	rows, cols = 1, 1
	switch f.Type.Form {
	case decl.Column:
		rows = f.Type.Rows
	case decl.Array:
		rows, cols = f.Type.Rows, f.Type.Cols
	}
	open := f.Type.Form == decl.Slice || f.Type.Form == decl.Dense
	text, ok := f.tags["size"]
	if !ok {
		if open {
			return 0, 0, c.Errorf(f.at, `the type %v does not give the size; add size:"N" for a column or size:"M,N" for a matrix`, f.Type)
		}
		return rows, cols, nil
	}
	at := f.at.tag("size")
	size, err := c.integers(at, text)
	if err != nil {
		return 0, 0, err
	}
	if len(size) == 1 {
		size = append(size, 1)
	}
	switch {
	case len(size) > 2:
		err = c.Errorf(at, `size lists %d numbers; write size:"N" for a column or size:"M,N" for a matrix`, len(size))
	case f.Type.Form == decl.Slice && size[1] != 1:
		err = c.Errorf(at, "a []float64 is a column, but size is %d×%d; use *mat.Dense for a matrix", size[0], size[1])
	case !open && f.Type.Form != decl.Poly && (size[0] != rows || size[1] != cols):
		err = c.Errorf(at, "size is %d×%d, but a %v is %d×%d; use []float64 or *mat.Dense with size", size[0], size[1], f.Type, rows, cols)
	}
	return size[0], size[1], err
}

func (c *Compiler) basesOf(f field) ([]monomial.Basis, error) {
	has := func(key string) bool {
		_, ok := f.tags[key]
		return ok
	}
	for _, key := range []string{"deg", "vars", "groups", "basis"} {
		switch {
		case !has(key):
		case f.Type.Form != decl.Poly:
			return nil, c.Errorf(f.at.tag(key), "%s describes a polynomial, but the field holds a %v; declare it as model.%v[dpvar.Poly]", key, f.Type, f.Kind)
		case key != "basis" && has("basis"):
			return nil, c.Errorf(f.at.tag(key), "basis lists the monomials, so %s has no effect; keep one of them", key)
		case key == "vars" && has("groups"):
			return nil, c.Errorf(f.at.tag(key), "groups lists the variables, so vars has no effect; keep one of them")
		}
	}
	switch {
	case f.Type.Form != decl.Poly:
		return []monomial.Basis{monomial.List(nil)}, nil
	case has("basis"):
		z, err := c.listedBasis(f.tags["basis"])
		return []monomial.Basis{z}, c.report(f.at.tag("basis"), err)
	case !has("deg"):
		return nil, c.Errorf(f.at, `a polynomial needs its monomials; add deg:"4" for degrees 0 to 4, deg:"2:4", or basis:"X^2, X*Y"`)
	}
	lo, hi, err := c.degrees(f.tags["deg"], f.Kind == decl.SOS)
	if err != nil {
		return nil, c.report(f.at.tag("deg"), err)
	}
	groups, err := c.groupsOf(f)
	if err != nil {
		return nil, err
	}
	count := 0.0
	for _, vars := range groups {
		count += monomial.Count(len(c.circular(vars)), lo, hi)
	}
	if count > float64(c.opts.Limits.Basis) {
		return nil, c.Errorf(f.at.tag("deg"), "the basis would have %.3g monomials, over the limit of %d; lower deg, or use fewer variables with vars or groups", count, c.opts.Limits.Basis)
	}
	bases := make([]monomial.Basis, len(groups))
	for k, vars := range groups {
		if bases[k] = monomial.Degrees(c.circular(vars), lo, hi); lo == 0 {
			bases[k] = c.withoutSineSquares(bases[k])
		}
	}
	return bases, nil
}

// degrees returns the range in text, halved inwards for a Gram basis.
func (c *Compiler) degrees(text string, gram bool) (lo, hi int, err error) {
	from, to, err := c.parser().ParseRange(text)
	if err == nil && from != nil {
		lo, err = eval.Int(text, from, c)
	}
	if err == nil {
		hi, err = eval.Int(text, to, c)
	}
	switch {
	case err != nil:
		return 0, 0, err
	case lo < 0 || hi < lo:
		return 0, 0, fmt.Errorf("no degree lies from %d to %d; write a range as 2:4, with the least first and none below 0", lo, hi)
	case hi > c.opts.Limits.Degree:
		return 0, 0, fmt.Errorf("the degree %d is over the limit of %d; lower it", hi, c.opts.Limits.Degree)
	case gram && lo == hi && lo%2 == 1:
		return 0, 0, fmt.Errorf("no sum of squares has the odd degree %d alone; use an even one", lo)
	case gram:
		return (lo + 1) / 2, hi / 2, nil
	}
	return lo, hi, nil
}

// groupsOf returns the variables of each summand of a polynomial field.
func (c *Compiler) groupsOf(f field) ([][]monomial.Var, error) {
	if text, ok := f.tags["groups"]; ok {
		groups, err := c.variableRows(text)
		return groups, c.report(f.at.tag("groups"), err)
	}
	if text, ok := f.tags["vars"]; ok {
		groups, err := c.variableRows(text)
		return [][]monomial.Var{slices.Concat(groups...)}, c.report(f.at.tag("vars"), err)
	}
	if len(c.variables) > 0 {
		return [][]monomial.Var{c.variables}, nil
	}
	if slices.ContainsFunc(c.model.Fields, func(f decl.Field) bool { return f.Kind == decl.Var || f.Kind == decl.Angle }) {
		return nil, errReported
	}
	return nil, c.Errorf(f.at, "the model has no variables for the polynomial; declare a model.Var")
}

// variableRows returns the rows of the matrices of variables that text lists.
func (c *Compiler) variableRows(text string) (rows [][]monomial.Var, err error) {
	err = c.eachMonomial(text, func(n expr.Node, col int, m monomial.Monomial) error {
		if m.Degree() != 1 {
			return expr.Errorf(n.Pos(), "%s holds %v, which is not a variable; name a model.Var", expr.Excerpt(text, n), m)
		}
		if col == 0 {
			rows = append(rows, nil)
		}
		rows[len(rows)-1] = append(rows[len(rows)-1], m[0].Var)
		return nil
	})
	return rows, err
}

func (c *Compiler) listedBasis(text string) (monomial.Basis, error) {
	var list []monomial.Monomial
	err := c.eachMonomial(text, func(_ expr.Node, _ int, m monomial.Monomial) error {
		list = append(list, m)
		return nil
	})
	return monomial.List(list...), err
}

// eachMonomial visits the elements of the matrices that text lists, row by row.
// Each must be a monomial in the variables.
func (c *Compiler) eachMonomial(text string, visit func(n expr.Node, col int, m monomial.Monomial) error) error {
	nodes, err := c.parser().ParseList(text)
	if err != nil {
		return err
	}
	for _, n := range nodes {
		x, err := eval.Eval(text, n, c)
		if err != nil {
			return err
		}
		rows, cols := x.Dims()
		for k := range rows * cols {
			var m monomial.Monomial
			count, plain := 0, true
			for t := range x.Terms(k/cols, k%cols) {
				m, count = x.Basis().At(t.Monomial), count+1
				plain = len(t.Values) == 1 && t.Decisions[0] == 0 && t.Values[0] == 1
			}
			if count != 1 || !plain || slices.ContainsFunc(m, func(p monomial.Power) bool { return c.IsParam(p.Var) }) || c.DivisorIn(x) != "" {
				return expr.Errorf(n.Pos(), "%s is not made of variables alone; list variables or their products, with commas and no coefficients", expr.Excerpt(text, n))
			}
			if err := visit(n, k%cols, m); err != nil {
				return err
			}
		}
	}
	return nil
}
