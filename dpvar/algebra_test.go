package dpvar

import (
	"maps"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/diff/fd"
	"gonum.org/v1/gonum/integrate/quad"
	"gonum.org/v1/gonum/mat"

	"github.com/sosgen/sosgen/monomial"
)

// algebra lists the methods that Poly and Expr share.
type algebra[M any] interface {
	Matrix
	Add(M) M
	Sub(M) M
	PlusTranspose(M) M
	Neg() M
	Scale(float64) M
	Mul(Poly) M
	MulElem(Poly) M
	Kron(Poly) M
	Sum() M
	Trace() M
	T() M
	Reshape(rows, cols int) M
	At(i, j int) M
	Slice(i0, i1, j0, j1 int) M
	Set(i, j int, block M) M
	Diag() M
	Tril(int) M
	Triu(int) M
	Diff(monomial.Var) M
	Jacobian([]monomial.Var) M
	Antiderivative(monomial.Var) M
	Integrate(x monomial.Var, lo, hi Poly) M
	Subs([]monomial.Var, Poly) M
	Swap(x, y monomial.Var) M
	Chop(float64) M
	Compress() M
	Equal(M) bool
	IsZero() bool
}

func TestArithmetic(t *testing.T) {
	trials(t, func(t *trial) { arithmetic(t, t.expr); arithmetic(t, t.poly) })
}

func arithmetic[M algebra[M]](t *trial, random func(rows, cols int) M) {
	m, n := t.side(), t.side()
	a, b, s := random(m, n), random(m, n), random(1, 1)
	va, vb := t.value(a), t.value(b)
	t.check("Add", a.Add(b), dense(func(d *mat.Dense) { d.Add(va, vb) }))
	t.check("Sub", a.Sub(b), dense(func(d *mat.Dense) { d.Sub(va, vb) }))
	t.check("Neg", a.Neg(), dense(func(d *mat.Dense) { d.Scale(-1, va) }))
	t.check("Scale", a.Scale(0.3), dense(func(d *mat.Dense) { d.Scale(0.3, va) }))
	t.check("underflow", a.Scale(1e-300).Scale(1e-300), mat.NewDense(m, n, nil))
	t.check("total", a.Sum(), scalar(mat.Sum(va)))
	if !a.Add(b).Sub(b).Equal(a) || !a.Sub(a).IsZero() || !a.Compress().Equal(a) || a.Equal(b) != a.Sub(b).IsZero() {
		t.Errorf("equal values differ for %v and %v", a, b)
	}
	if !a.Add(b.Scale(1e-30)).Chop(1e-20).Equal(a) {
		t.Errorf("Chop does not restore %v", a)
	}

	terms, want := []M{{}, a, b.Neg(), b}, mat.DenseCopyOf(va)
	for range t.IntN(7) {
		terms = append(terms, random(m, n))
		want.Add(want, t.value(terms[len(terms)-1]))
	}
	t.check("Sum", Sum(terms...), want)

	square, other := random(n, n), random(n, n)
	for _, rest := range []M{{}, other, other.Add(other.T())} {
		got := square.PlusTranspose(rest)
		if checkCanonical(t.T, "PlusTranspose", Expr{got.get()}); !got.Equal(Sum(square, square.T(), rest)) {
			t.Errorf("%v with its transpose and %v is %v", square, rest, got)
		}
	}

	right, same, c := t.poly(n, t.side()), t.poly(m, n), t.poly(1, 1)
	t.check("Mul", a.Mul(right), dense(func(d *mat.Dense) { d.Mul(va, t.value(right)) }))
	t.check("Mul by a scalar", a.Mul(c), dense(func(d *mat.Dense) { d.Scale(t.value(c).At(0, 0), va) }))
	t.check("Mul of a scalar", s.Mul(same), dense(func(d *mat.Dense) { d.Scale(t.value(s).At(0, 0), t.value(same)) }))
	t.check("MulElem", a.MulElem(same), dense(func(d *mat.Dense) { d.MulElem(va, t.value(same)) }))
	t.check("Kron", a.Kron(right), dense(func(d *mat.Dense) { d.Kronecker(va, t.value(right)) }))
	t.check("underflow in Mul", a.Scale(1e-300).Mul(c.Scale(1e-300)), mat.NewDense(m, n, nil))
}

func TestKnownOnTheLeft(t *testing.T) {
	trials(t, func(t *trial) {
		n, k := t.side(), t.IntN(5)
		p, square, e := t.poly(t.side(), n), t.poly(n, n), t.expr(n, t.side())
		t.check("MulExpr", p.MulExpr(e), dense(func(d *mat.Dense) { d.Mul(t.value(p), t.value(e)) }))
		t.check("KronExpr", p.KronExpr(e), dense(func(d *mat.Dense) { d.Kronecker(t.value(p), t.value(e)) }))
		t.check("Pow", square.Pow(k), dense(func(d *mat.Dense) { d.Pow(t.value(square), k) }))

		// A matrix inequality needs AᵀP + PA to be symmetric to the last bit.
		a, sym := square.Scale(0.1).Add(t.poly(n, n).Scale(math.Pi)), e.Mul(Ones(e.m.cols, n))
		sym = sym.Add(sym.T())
		if l := a.T().MulExpr(sym).Add(sym.Mul(a)); !l.Equal(l.T()) {
			t.Errorf("%v is not symmetric", l)
		}
	})
}

func TestArrangement(t *testing.T) {
	trials(t, func(t *trial) { arrangement(t, t.expr); arrangement(t, t.poly) })
}

func arrangement[M algebra[M]](t *trial, random func(rows, cols int) M) {
	m, n := t.side(), t.side()
	a, beside, below, square := random(m, n), random(m, t.side()), random(t.side(), n), random(n, n)
	va, vs := t.value(a), t.value(square)
	i, j, k := t.IntN(m), t.IntN(n), t.IntN(5)-2
	only := func(keep bool, v float64) float64 {
		if keep {
			return v
		}
		return 0
	}
	t.check("T", a.T(), va.T())
	t.check("Reshape", a.Reshape(n, m), mat.NewDense(n, m, va.RawMatrix().Data))
	t.check("At", a.At(i, j), scalar(va.At(i, j)))
	t.check("Slice", a.Slice(i, m, 0, j+1), va.Slice(i, m, 0, j+1))
	t.check("Trace", square.Trace(), scalar(mat.Trace(vs)))
	t.check("Diag", square.Diag(), table(n, 1, func(i, _ int) float64 { return vs.At(i, i) }))
	t.check("Diag of a column", square.Diag().Diag(), vs.DiagView())
	t.check("Tril", a.Tril(k), table(m, n, func(i, j int) float64 { return only(j-i <= k, va.At(i, j)) }))
	t.check("Triu", a.Triu(k), table(m, n, func(i, j int) float64 { return only(j-i >= k, va.At(i, j)) }))
	t.check("HCat", HCat(a, a.Slice(0, m, 0, 0), beside), dense(func(d *mat.Dense) { d.Augment(va, t.value(beside)) }))
	t.check("VCat", VCat(a.Slice(0, 0, 0, n), a, below), dense(func(d *mat.Dense) { d.Stack(va, t.value(below)) }))

	place := func(d *mat.Dense, i, j int, block *mat.Dense) *mat.Dense {
		rows, cols := block.Dims()
		d.Slice(i, i+rows, j, j+cols).(*mat.Dense).Copy(block)
		return d
	}
	t.check("BlockDiag", BlockDiag(a, square), place(place(mat.NewDense(m+n, 2*n, nil), 0, 0, va), m, n, vs))
	block := random(1+t.IntN(m-i), 1+t.IntN(n-j))
	t.check("Set", a.Set(i, j, block), place(mat.DenseCopyOf(va), i, j, t.value(block)))
}

func TestCalculus(t *testing.T) {
	trials(t, func(t *trial) { calculus(t, t.expr); calculus(t, t.poly) })
}

// slope differentiates element (i,j) by a formula that is exact up to degree 4.
func (t *trial) slope(a operand, i, j int, x monomial.Var) float64 {
	formula := fd.Formula{Stencil: []fd.Point{{Loc: -2, Coeff: 1.0 / 12}, {Loc: -1, Coeff: -2.0 / 3}, {Loc: 1, Coeff: 2.0 / 3}, {Loc: 2, Coeff: -1.0 / 12}}, Derivative: 1, Step: 1}
	return fd.Derivative(func(c float64) float64 { return t.valueWith(a, x, c).At(i, j) }, t.at[x], &fd.Settings{Formula: formula})
}

func calculus[M algebra[M]](t *trial, random func(rows, cols int) M) {
	m, n, vars := t.side(), 1+t.IntN(2), t.vars()
	a, f, x := random(m, n), random(m, 1), vars[0]
	t.check("Diff", a.Diff(x), table(m, n, func(i, j int) float64 { return t.slope(a, i, j, x) }))
	t.check("Jacobian", f.Jacobian(vars), table(m, len(vars), func(i, j int) float64 { return t.slope(f, i, 0, vars[j]) }))

	integral := func(lo, hi float64) *mat.Dense {
		return table(m, n, func(i, j int) float64 {
			along := func(s float64) float64 { return t.valueWith(a, x, lo+s*(hi-lo)).At(i, j) }
			return (hi - lo) * quad.Fixed(along, 0, 1, 2, quad.Legendre{}, 0)
		})
	}
	lo, hi := t.poly(1, 1).Scale(0.25), t.poly(1, 1).Scale(0.25)
	t.check("Antiderivative", a.Antiderivative(x), integral(0, t.at[x]))
	t.check("Integrate", a.Integrate(x, lo, hi), integral(t.value(lo).At(0, 0), t.value(hi).At(0, 0)))

	for _, values := range []Poly{t.poly(len(vars), 1), FromMatrix(t.value(t.poly(len(vars), 1)))} {
		moved := maps.Clone(t.at)
		for k, v := range vars {
			moved[v] = t.value(values).At(k, 0)
		}
		t.check("Subs", a.Subs(vars, values), valueAt(Expr{a.get()}, moved, t.xi))
	}
	y, swapped := names[t.IntN(len(names))], maps.Clone(t.at)
	swapped[x], swapped[y] = t.at[y], t.at[x]
	t.check("Swap", a.Swap(x, y), valueAt(Expr{a.get()}, swapped, t.xi))
}

func TestDecisions(t *testing.T) {
	trials(t, func(t *trial) {
		e := t.expr(t.side(), t.side())
		t.check("Resolve", e.Resolve(t.xi), t.value(e))

		var used []Decision
		for _, d := range e.m.dec {
			if d != 0 {
				used = append(used, d)
			}
		}
		slices.Sort(used)
		if used = slices.Compact(used); !slices.Equal(e.Decisions(), used) {
			t.Errorf("%v has the decisions %v", e, e.Decisions())
		}
		if len(used) == 0 {
			return
		}
		t.Shuffle(len(used), func(i, j int) { used[i], used[j] = used[j], used[i] })
		used = used[:1+t.IntN(min(len(used), 8))]
		values, xi := t.expr(len(used), 1), slices.Clone(t.xi)
		for k, d := range used {
			xi[d-1] = t.value(values).At(k, 0)
		}
		t.check("SubsDecisions", e.SubsDecisions(used, values), valueAt(e, t.at, xi))
	})
}

func TestConstructors(t *testing.T) {
	trials(t, func(t *trial) {
		z, w, m, n, first := t.basis(), t.basis(), t.side(), t.side(), 1+t.IntN(9)
		t.xi = make([]float64, 2000)
		for k := range t.xi {
			t.xi[k] = t.NormFloat64()
		}
		xi, vz := t.xi[first-1:], t.value(Monomials(z))
		upper := func(a, b int) int { return max(a, b)*(max(a, b)+1)/2 + min(a, b) }
		linear := func(own int) float64 {
			return mat.Dot(vz.ColView(0), mat.NewVecDense(z.Len(), xi[own*z.Len():][:z.Len()]))
		}
		general := table(m, n, func(i, j int) float64 { return linear(i*n + j) })
		t.check("Linear", Linear(Decision(first), z, m, n, false), general)
		t.check("symmetric Linear", Linear(Decision(first), z, n, n, true), table(n, n, func(i, j int) float64 { return linear(upper(i, j)) }))
		t.check("FromCoefficients", FromCoefficients(z, m, n, xi[:m*n*z.Len()]), general)

		form := func(right monomial.Basis, n int, place func(a, b int) int) *mat.Dense {
			l := dense(func(d *mat.Dense) { d.Kronecker(t.value(Eye(m)), vz) })
			r := dense(func(d *mat.Dense) { d.Kronecker(t.value(Eye(n)), t.value(Monomials(right))) })
			q := table(m*z.Len(), n*right.Len(), func(a, b int) float64 { return xi[place(a, b)] })
			return dense(func(d *mat.Dense) { d.Product(l.T(), q, r) })
		}
		t.check("Gram", Gram(Decision(first), z, m), form(z, m, upper))
		for _, place := range []func(a, b int) int{upper, func(a, b int) int { return 40*a + b }, func(a, b int) int { return a * b % 3 }} {
			q := Quadratic(z, w, m, n, func(a, b int) Decision { return Decision(first + place(a, b)) })
			t.check("Quadratic", q, form(w, n, place))
		}
		if !Linear(Decision(first), unit, n, n, true).Equal(Gram(Decision(first), unit, n)) {
			t.Error("Linear and Gram number a symmetric matrix differently")
		}

		p := t.poly(m, n)
		wider, _, _ := monomial.Merge(p.Basis(), z)
		if c, err := p.Coefficients(wider); err != nil || !FromCoefficients(wider, m, n, c).Equal(p) {
			t.Errorf("%v has the coefficients %v, %v", p, c, err)
		}
		vars := t.vars()
		t.check("Variables", Variables(vars...), table(len(vars), 1, func(i, _ int) float64 { return t.at[vars[i]] }))
	})
	if _, err := parse(t, "1 + x*y").Coefficients(monomial.Degrees(names, 0, 1)); err == nil || !strings.Contains(err.Error(), "x*y") {
		t.Errorf("a monomial outside the basis gave %v", err)
	}
}

// Large operands outgrow the first guess at the size of a result.
func TestLarge(t *testing.T) {
	tr := &trial{T: t, at: point{"x": 0.6, "y": -0.7}, xi: make([]float64, 20000)}
	for k := range tr.xi {
		tr.xi[k] = math.Sin(float64(k))
	}
	s := Gram(1, monomial.Degrees(names[:2], 0, 9), 3)
	g := parse(t, "[(1-x^2)*(1-y^2), 0, x; 1, (1+x+y)^3, 0; 2, y, 1]")
	want := dense(func(d *mat.Dense) { d.Mul(tr.value(s), tr.value(g)) })
	tr.check("product", s.Mul(g), want)
	tr.check("total", s.Mul(g).Sum(), scalar(mat.Sum(want)))
	tr.check("Subs", s.Subs(names[:1], parse(t, "y^2 - 0.5")), tr.valueWith(s, "x", -0.01))
}

// Long columns that interleave at random take several windows to add.
func TestLongColumns(t *testing.T) {
	tr := &trial{T: t, Rand: rand.New(rand.NewPCG(1, 1)), at: point{"x": 0.6, "y": -0.7}, xi: make([]float64, 3*windowSize+5)}
	for k := range tr.xi {
		tr.xi[k] = tr.NormFloat64()
	}
	e := Quadratic(monomial.Degrees(names[:2], 0, 3), unit, 1, 700, func(_, _ int) Decision { return Decision(1 + tr.IntN(len(tr.xi))) }).Sum()
	for _, c := range []float64{-1, 0.3} {
		tr.check("Subs", e.Subs(names[:1], Const(c)), tr.valueWith(e, "x", c))
	}
}

// Columns this long are shared between two cores, and some sums cancel.
func TestVeryLongColumns(t *testing.T) {
	const n = sharedFrom
	sumOf := func(first, step int) Expr {
		return Quadratic(unit, unit, 1, n/step, func(_, b int) Decision { return Decision(first + 3*step*b) }).Sum()
	}
	got := Sum(sumOf(1, 1), sumOf(2, 1).Scale(2), sumOf(1, 2).Neg())
	k := 0
	for term := range got.Terms(0, 0) {
		for d := 1; d <= 3*n; d++ {
			want := map[int]float64{2: 2, 4: 1, 5: 2}[d%6]
			if want == 0 {
				continue
			}
			if k >= len(term.Values) || int(term.Decisions[k]) != d || term.Values[k] != want {
				t.Fatalf("entry %d is not %v times decision %d", k, want, d)
			}
			k++
		}
	}
	if k != 3*n/2 || got.Nonzeros() != k {
		t.Errorf("got %d entries, want %d", got.Nonzeros(), 3*n/2)
	}
}

func TestSmallPartOfLargeMatrix(t *testing.T) {
	x := Variables(numbered("x", 300)...)
	large := Sum(x, x.MulElem(x).Mul(Variable("y")), Ones(300, 1))
	got, want := large.Slice(9, 11, 0, 1), parse(t, "[1 + x[9] + x[9]^2*y; 1 + x[10] + x[10]^2*y]")
	if !got.Equal(want) || got.Degree() != 3 || !slices.Equal(got.Vars(), []monomial.Var{"x[9]", "x[10]", "y"}) {
		t.Errorf("got %v in %v, want %v", got, got.Vars(), want)
	}
	if Variable("x").Pow(2).Add(Variable("y")).Equal(Variable("y").Pow(2).Add(Variable("x"))) {
		t.Error("polynomials that differ only in their monomials are equal")
	}
}

func TestHighDegree(t *testing.T) {
	p := parse(t, "x^1000000 + y").Pow(2).Subs(names[:1], parse(t, "-z^1000"))
	if want := "y^2 + 2*y*z^1000000000 + z^2000000000"; p.String() != want {
		t.Errorf("got %v, want %s", p, want)
	}
}

func TestZeroValue(t *testing.T) {
	var p Poly
	var e Expr
	if c, ok := p.Float(); !ok || c != 0 || e.String() != "0" || !p.Add(Eye(2)).Equal(Eye(2)) || !e.Mul(Eye(2)).Equal(Zeros(2, 2).Expr()) {
		t.Error("the zero value is not a 1×1 zero")
	}
}

func TestEmpty(t *testing.T) {
	var none monomial.Basis
	x, zeros := Variable("x"), Zeros(2, 2).Expr()
	for k, c := range [][2]Expr{
		{Gram(1, none, 2), zeros},
		{Gram(1, unit, 0), Zeros(0, 0).Expr()},
		{Linear(1, none, 2, 2, true), zeros},
		{Quadratic(none, unit, 2, 2, nil), zeros},
		{Zeros(2, 0).Mul(Zeros(0, 2)).Expr(), zeros},
		{zeros.Integrate("x", x, Const(1)).Subs(names[:1], x).Antiderivative("x").Diff("x").Mul(x), zeros},
		{zeros.SubsDecisions(nil, Variables().Expr()), zeros},
		{x.Jacobian(nil).Expr(), Zeros(1, 0).Expr()},
		{HCat[Expr]().Trace(), {}},
		{Sum[Expr](), {}},
	} {
		if !c[0].Equal(c[1]) {
			t.Errorf("case %d is %v, want %v", k, c[0], c[1])
		}
	}
}

// Inner sizes beyond a word of bits, with bands of zeros.
func TestSparseProduct(t *testing.T) {
	trials(t, func(t *trial) {
		n := 60 + t.IntN(100)
		banded := func() *mat.Dense {
			lo, hi := t.IntN(n), t.IntN(2*n)
			return table(3, n, func(i, k int) float64 { return float64(t.IntN(2) * max(min(k-lo+20*i, hi-k), 0)) })
		}
		a, b := banded(), banded().T()
		t.check("Mul", FromMatrix(a).Mul(FromMatrix(b)), dense(func(d *mat.Dense) { d.Mul(a, b) }))
	})
}

func TestMisuse(t *testing.T) {
	x, wide, e := Variable("x"), Ones(2, 3), Linear(1, unit, 2, 1, false)
	for want, f := range map[string]func(){
		"cannot add a 2×3":      func() { wide.Add(x) },
		"cannot multiply a 2×3": func() { wide.Mul(wide) },
		"cannot pair":           func() { wide.MulElem(wide.T()) },
		"and its transpose":     func() { wide.PlusTranspose(wide) },
		"no trace":              func() { wide.Trace() },
		"no Jacobian":           func() { wide.Jacobian(names) },
		"(2,0) is outside":      func() { wide.At(2, 0) },
		"is not a part":         func() { wide.Slice(0, 1, 2, 4) },
		"does not fit":          func() { wide.Set(1, 0, wide) },
		"cannot reshape":        func() { wide.Reshape(4, 2) },
		"cannot take Diag":      func() { wide.Diag() },
		"one height":            func() { HCat(wide, x) },
		"one width":             func() { VCat(wide, x) },
		"power -1":              func() { x.Pow(-1) },
		"exponent 2147483648":   func() { x.Pow(1 << 30).Pow(2) },
		"listed twice":          func() { x.Subs([]monomial.Var{"x", "x"}, Ones(2, 1)) },
		"for 5 variables":       func() { x.Subs(names, x) },
		"two scalars":           func() { x.Integrate("x", wide, x) },
		"x has no value":        func() { x.Eval(nil) },
		"x is not listed":       func() { x.Evaluator("y") },
		"2 values for 1":        func() { x.Evaluator().Value([]float64{1, 2}) },
		"the result has 6":      func() { wide.Evaluator().Value(nil) },
		"decision 2 has no":     func() { e.Resolve([]float64{1}) },
		"for decision 1":        func() { e.SubsDecisions([]Decision{1, 1}, e) },
		"start at 0":            func() { Gram(0, unit, 1) },
		"decisions, over":       func() { Gram(math.MaxInt32-2, unit, 2) },
		"cannot be decision 0":  func() { Quadratic(unit, unit, 1, 1, func(_, _ int) Decision { return 0 }) },
		"cannot be symmetric":   func() { Linear(1, unit, 2, 3, true) },
		"do not fill":           func() { FromCoefficients(unit, 2, 2, nil) },
		"cannot be -1×2":        func() { Zeros(-1, 2) },
		"1e+12 elements":        func() { Zeros(1e6, 1e6) },
	} {
		func() {
			defer func() {
				if err, _ := recover().(Error); !strings.Contains(string(err), want) {
					t.Errorf("got the panic %q, want %q", err, want)
				}
			}()
			f()
		}()
	}
}

func TestTermsDoesNotAllocate(t *testing.T) {
	e, n := Gram(1, monomial.Degrees(names, 0, 1), 2), 0
	if allocs := testing.AllocsPerRun(5, func() {
		for term := range e.Terms(0, 1) {
			n += len(term.Values)
		}
	}); allocs != 0 || n != 6*36 {
		t.Errorf("%v allocations, %d entries", allocs, n)
	}
}
