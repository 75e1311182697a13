package eval

import (
	"cmp"
	"fmt"
	"math"
	"math/bits"
	"slices"

	"github.com/sosgen/sosgen/dpvar"
	"github.com/sosgen/sosgen/internal/lang/budget"
	"github.com/sosgen/sosgen/internal/lang/expr"
	"github.com/sosgen/sosgen/monomial"
)

// An addend is a term of a sum, with its sign.
type addend struct {
	value
	minus bool
	// twice marks a square matrix that is to be added with its transpose.
	twice bool
}

func (e *evaluator) sum(n *expr.Sum) dpvar.Expr {
	terms := make([]addend, 0, len(n.Terms))
	for _, t := range n.Terms {
		p, ok := t.X.(*expr.Product)
		if !ok {
			terms = append(terms, addend{value: e.eval(t.X), minus: t.Minus})
			continue
		}
		// A factor is cheaper to negate than its product, and the result is the same.
		x, mirrored := e.product(p, t.Minus)
		if k := len(terms) - 1; mirrored && k >= 0 && terms[k].Expr == x && !terms[k].minus && !terms[k].twice && terms[k].isSquare() {
			terms[k].twice = true
			continue
		}
		if mirrored {
			x = x.T()
		}
		terms = append(terms, addend{value: value{x, p}})
	}
	return e.add(n, "add", terms)
}

// add sums terms in one pass; verb says what the user asked for.
func (e *evaluator) add(at expr.Node, verb string, terms []addend) dpvar.Expr {
	wide := terms[0].value
	for _, t := range terms {
		if wide.isScalar() {
			wide = t.value
		}
	}
	m, n := wide.Dims()
	parts := make([]dpvar.Expr, len(terms))
	cost := budget.Cost{Rows: float64(m), Cols: float64(n)}
	for i, term := range terms {
		t := term.value
		switch {
		case t.sameShape(wide):
		case !t.isScalar():
			remedy := "give them the same shape"
			if p, q := t.Dims(); p == n && q == m {
				remedy = "transpose one with '"
			}
			e.fail(t.from, "cannot %s %v, which is %s, and %v, which is %s; %s", verb, wide, wide.shape(), t, t.shape(), remedy)
		case t.IsZero():
		case wide.isVector():
			t = e.multiply(t.from, t, value{dpvar.Ones(m, n).Expr(), t.from})
		default:
			s := expr.Excerpt(e.text, t.from)
			if _, isSum := t.from.(*expr.Sum); isSum {
				s = "(" + s + ")"
			}
			remedy := fmt.Sprintf("%s*ones(%d,%d) for every element", s, m, n)
			if m == n {
				remedy = fmt.Sprintf("%s*eye(%d) for the diagonal, or %s", s, n, remedy)
			}
			e.fail(t.from, "cannot %s the %s matrix %v and the scalar %v; write %s", verb, wide.shape(), wide, t, remedy)
		}
		parts[i] = t.Expr
		cost.Terms += float64(max(t.Nonzeros(), m*n/8))
	}
	e.spend(at, cost)
	if len(terms) == 2 && terms[1].minus && !terms[0].twice {
		return parts[0].Sub(parts[1])
	}
	var doubled []dpvar.Expr
	for i, t := range terms {
		if t.minus {
			parts[i] = parts[i].Neg()
		}
		if t.twice {
			doubled, parts[i] = append(doubled, parts[i]), dpvar.Expr{}
		}
	}
	if doubled != nil {
		return dpvar.Sum(doubled...).PlusTranspose(dpvar.Sum(parts...))
	}
	return dpvar.Sum(parts...)
}

// product returns the value of n, negated if asked. If mirrored is set, it returns
// the transpose of that, which it has from an earlier product.
func (e *evaluator) product(n *expr.Product, negate bool) (_ dpvar.Expr, mirrored bool) {
	x := e.eval(n.Factors[0].X)
	if negate {
		x.Expr = x.Neg()
	}
	for k, f := range n.Factors[1:] {
		at := expr.Span{From: n.From, To: f.X.End()}
		y := e.eval(f.X)
		if f.Divide {
			if !f.ByElement {
				e.scalar(y, "a divisor", "write ./ to divide by element, or inv(…) for an inverse")
			}
			a, aOK := x.number()
			b, bOK := y.number()
			if aOK && bOK && b != 0 {
				// One rounding, so that N/N is exactly 1.
				e.finite(y)
				x = e.finite(value{constant(a / b), at})
				continue
			}
			y = e.reciprocal(y)
		}
		if f.ByElement {
			x = e.multiplyElements(at, x, y)
			continue
		}
		if k == len(n.Factors)-2 {
			if earlier, ok := e.last.mirror(x.Expr, y.Expr); ok {
				return e.copying(at, earlier), true
			}
		}
		x = e.multiply(at, x, y)
	}
	return x.Expr, false
}

// knownFactor returns a factor that is free of decisions, and whether it is b.
func (e *evaluator) knownFactor(at expr.Node, a, b value) (p dpvar.Poly, right bool) {
	if p, ok := b.Known(); ok {
		return p, true
	}
	p, ok := a.Known()
	if !ok {
		left, right := e.owners(a), e.owners(b)
		if left == right {
			e.fail(at, "%v multiplies the decision %s by itself, and a model must be affine in its decisions; %s", at, left, schur)
		}
		e.fail(at, "%v multiplies two decisions, %s and %s; %s", at, left, right, e.separate(a, b))
	}
	return p, false
}

// separate returns the remedy for a product of the decisions in a and in b.
func (e *evaluator) separate(a, b value) string {
	left, right := e.scope.Owner(a.Decisions()[0]), e.scope.Owner(b.Decisions()[0])
	if e.model != nil && cmp.Or(e.model.Turn(left), e.model.Turn(right)) != "" {
		return fmt.Sprintf("both are free in the turn %q, so give them different turns", cmp.Or(e.model.Turn(left), e.model.Turn(right)))
	}
	return fmt.Sprintf(`tag %s with turn:"a" and %s with turn:"b" start:"…", or a number that is the objective with bisect:"lo, hi", or make one a model.Param`, left, right)
}

const schur = "bound a square with a Schur complement, such as [T, A; A, 1] >= 0, or make it a model.Param"

// counts returns the number of coefficients in each row and in each column.
func (v value) counts() (rows, cols []float64) {
	m, n := v.Dims()
	rows, cols = make([]float64, m), make([]float64, n)
	v.each(func(i, j int, t dpvar.Term) {
		rows[i] += float64(len(t.Values))
		cols[j] += float64(len(t.Values))
	})
	return rows, cols
}

// productCost estimates a rows×cols product of a and b that forms the given
// number of coefficients.
func productCost(a, b value, rows, cols, terms float64) budget.Cost {
	c := budget.Cost{
		Rows: rows, Cols: cols, Terms: terms,
		Degree:    float64(a.Degree()) + float64(b.Degree()),
		Monomials: min(terms, float64(a.Basis().Len())*float64(b.Basis().Len())),
		Vars:      float64(len(a.Vars()) + len(b.Vars())),
	}
	// Counting the shared variables is worth its time only for a large product.
	if c.Monomials > c.Vars {
		for _, x := range a.Vars() {
			if _, shared := slices.BinarySearchFunc(b.Vars(), x, monomial.Compare); shared {
				c.Vars--
			}
		}
	}
	return c
}

// kronCost estimates a product in which each term of a meets each term of b.
func kronCost(a, b value) budget.Cost {
	m, n := a.Dims()
	p, q := b.Dims()
	return productCost(a, b, float64(m)*float64(p), float64(n)*float64(q), float64(a.Nonzeros())*float64(b.Nonzeros()))
}

// multiply returns the matrix product, or scales by a scalar on either side.
func (e *evaluator) multiply(at expr.Node, a, b value) value {
	m, n := a.Dims()
	p, q := b.Dims()
	var cost budget.Cost
	if a.isScalar() || b.isScalar() {
		cost = kronCost(a, b)
	} else {
		if n != p {
			remedy := "the left needs as many columns as the right has rows"
			if a.sameShape(b) {
				remedy = "transpose one with ', or write .* to multiply by element"
			}
			e.fail(at, "cannot multiply %v, which is %s, by %v, which is %s; %s", a, a.shape(), b, b.shape(), remedy)
		}
		_, cols := a.counts()
		rows, _ := b.counts()
		terms := 0.0
		for k := range cols {
			terms += cols[k] * rows[k]
		}
		cost = productCost(a, b, float64(m), float64(q), terms)
	}
	known, right := e.knownFactor(at, a, b)
	e.spend(at, cost)
	var x dpvar.Expr
	if right {
		x = a.Mul(known)
	} else {
		x = known.MulExpr(b.Expr)
	}
	// Only a product that dwarfs its factors repays a comparison of them.
	if !a.isScalar() && !b.isScalar() && cost.Terms > 4*float64(a.Nonzeros()+b.Nonzeros()) {
		e.last = lastProduct{a.Expr, b.Expr, x}
	}
	return value{x, at}
}

// A lastProduct remembers a matrix product, since its transpose often follows,
// as in A'*P + P*A.
type lastProduct struct{ left, right, result dpvar.Expr }

// mirror returns (a·b)ᵀ, if that is plus or minus the product.
func (p lastProduct) mirror(a, b dpvar.Expr) (dpvar.Expr, bool) {
	sign := 1.0
	for _, pair := range [][2]dpvar.Expr{{a, p.right}, {b, p.left}} {
		if pair[0].IsZero() || pair[0].Nonzeros() != pair[1].Nonzeros() {
			return dpvar.Expr{}, false
		}
		if t := pair[1].T(); !t.Equal(pair[0]) {
			if sign = -sign; !t.Neg().Equal(pair[0]) {
				return dpvar.Expr{}, false
			}
		}
	}
	return p.result.Scale(sign), true
}

func (e *evaluator) multiplyElements(at expr.Node, a, b value) value {
	if a.isScalar() || b.isScalar() {
		return e.multiply(at, a, b)
	}
	if !a.sameShape(b) {
		e.fail(at, "%v pairs the elements of %v, which is %s, and %v, which is %s; give them the same shape", at, a, a.shape(), b, b.shape())
	}
	known, right := e.knownFactor(at, a, b)
	m, n := a.Dims()
	terms := 0.0
	for i := range m {
		for j := range n {
			terms += a.count(i, j) * b.count(i, j)
		}
	}
	e.spend(at, productCost(a, b, float64(m), float64(n), terms))
	if right {
		return value{a.MulElem(known), at}
	}
	return value{b.MulElem(known), at}
}

func (e *evaluator) power(n *expr.Power) dpvar.Expr {
	base, exp := e.eval(n.Base), e.eval(n.Exp)
	c := e.fixed(exp, "a fixed exponent")
	if b, ok := base.number(); ok {
		e.finite(base)
		switch {
		case b == 0 && c < 0:
			e.fail(n, "%v is a division by zero; change the base or the exponent", n)
		case b < 0 && c != math.Trunc(c):
			e.fail(n, "%v is not a real number; a fractional power needs a base that is not negative", n)
		}
		return e.finite(value{constant(math.Pow(b, c)), n}).Expr
	}
	if c != math.Trunc(c) {
		e.fail(n.Exp, "the exponent of %v is not a whole number; for a root of a parameter, write sqrt", n)
	}
	k := e.integer(exp)
	rows, cols := base.Dims()
	if !n.ByElement && !base.isScalar() {
		if rows != cols {
			e.fail(n, "%v raises a %s matrix to a power; write .^ for each element, or dot(%v, %[3]v) for a sum of squares", n, base.shape(), base)
		}
		if k < 0 {
			e.fail(n, "%v inverts a matrix; write inv(…)", n)
		}
	}
	if k < 0 {
		base, k = e.reciprocal(base), -k
	}
	if k == 1 {
		return base.Expr
	}
	p, ok := base.Known()
	if !ok {
		e.fail(n, "%v is a power of the decision %s, and a model must be affine in its decisions; %s", n, e.owners(base), schur)
	}
	switch {
	case base.isScalar():
		e.spend(n, summary(p).Power(k))
		return p.Pow(k).Expr()
	case !n.ByElement:
		return e.repeat(n, base, k, dpvar.Eye(rows), e.multiply)
	}
	// The squarings pay as they go. The longest element tells at once if they
	// cannot finish.
	li, lj, longest := 0, 0, 0.0
	for i := range rows {
		for j := range cols {
			if c := base.count(i, j); c > longest {
				li, lj, longest = i, j, c
			}
		}
	}
	e.spend(n, summary(p.At(li, lj)).Power(k))
	return e.repeat(n, base, k, dpvar.Ones(rows, cols), e.multiplyElements)
}

// repeat returns the kth power of base under a product whose identity is one.
func (e *evaluator) repeat(at expr.Node, base value, k int, one dpvar.Poly, times func(expr.Node, value, value) value) dpvar.Expr {
	if k == 0 {
		return one.Expr()
	}
	result := base
	for bit := bits.Len(uint(k)) - 2; bit >= 0; bit-- {
		if result = times(at, result, result); k>>bit&1 == 1 {
			result = times(at, result, base)
		}
	}
	return result.Expr
}

// count returns the number of coefficients of element (i,j).
func (v value) count(i, j int) float64 {
	n := 0
	for t := range v.Terms(i, j) {
		n += len(t.Values)
	}
	return float64(n)
}

// summary describes a scalar.
func summary(p dpvar.Poly) budget.Poly {
	return budget.Poly{Terms: p.Basis().Len(), Vars: len(p.Vars()), Degree: p.Degree()}
}

// mapElements applies f to each element of p, row by row.
func (e *evaluator) mapElements(at expr.Node, p dpvar.Poly, f func(dpvar.Poly) dpvar.Poly) dpvar.Expr {
	m, n := p.Dims()
	if m == 1 && n == 1 {
		return f(p).Expr()
	}
	// An element taken on its own costs about as much as this many terms.
	const overhead = 100
	e.spend(at, budget.Cost{Terms: overhead * float64(m) * float64(n)})
	rows, row := make([]dpvar.Poly, m), make([]dpvar.Poly, n)
	for i := range rows {
		for j := range row {
			row[j] = f(p.At(i, j))
		}
		rows[i] = dpvar.HCat(row...)
	}
	return dpvar.VCat(rows...).Expr()
}

// reciprocal returns 1/v, element by element.
func (e *evaluator) reciprocal(v value) value {
	p, known := e.finite(v).Known()
	if !known || e.model == nil {
		p = e.parametric(v, "a divisor", "multiply the whole relation by it, if its sign is known")
	}
	element, text := 0, e.source(v.from)
	_, cols := p.Dims()
	return e.finite(value{e.mapElements(v.from, p, func(q dpvar.Poly) dpvar.Poly {
		d := Divisor{q, text}
		if !v.isScalar() {
			d.Text = fmt.Sprintf("(%s)[%d,%d]", text, element/cols, element%cols)
		}
		if element++; e.series != nil {
			return e.expanded("inv", value{q.Expr(), v.from})
		}
		return e.oneOver(v.from, d)
	}), v.from})
}
