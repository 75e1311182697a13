package algebra

import (
	"math/big"
	"slices"
	"strconv"

	"github.com/sosgen/sosgen/internal/exact/rational"
)

// Past the model's own variables come two more kinds of indeterminate. From FirstDivisor on, each
// stands for one over a polynomial. From firstReal on, each stands for a number that is not known to
// be rational, and has an interval that holds it.
const (
	FirstDivisor rational.Var = 1 << 29
	firstReal    rational.Var = 1 << 30
)

// A constant is a real number, as a function of a polynomial in the earlier ones.
type constant struct {
	function string
	argument Poly
	Interval
}

// HasReals reports whether any number so far has been irrational, as far as is known.
func (a *Arith) HasReals() bool { return len(a.reals) > 0 }

// Describe names an indeterminate past the model's variables.
func (a *Arith) Describe(v rational.Var) string {
	if v < firstReal {
		return "(a fraction)"
	}
	return a.reals[v-firstReal].function + "#" + strconv.Itoa(int(v-firstReal))
}

// Enclose returns an interval for the coefficient of each monomial of p in the variables.
func (a *Arith) Enclose(p Poly) map[rational.Monomial]Interval {
	sums := make(map[rational.Monomial]Interval)
	for _, m := range p.Monomials() {
		variables, reals := m.Split(firstReal)
		x := point(p[m])
		for v, k := range reals.Factors() {
			x = a.times(x, repeat(ratio(1, 1), a.reals[v-firstReal].Interval, k, a.times))
		}
		if sum, ok := sums[variables]; ok {
			x = a.plus(sum, x)
		}
		sums[variables] = x
	}
	return sums
}

// IsNumber reports whether p holds no variable, though it may be irrational.
func (p Poly) IsNumber() bool {
	for m := range p {
		if variables, _ := m.Split(firstReal); variables != "" {
			return false
		}
	}
	return true
}

// Value returns an interval that holds p, which must be a number.
func (a *Arith) Value(p Poly) Interval {
	if !p.IsNumber() {
		rational.Fail("only numbers and parameters may stand here")
	} else if len(p) == 0 {
		return ratio(0, 1)
	}
	return a.Enclose(p)[""]
}

// Pi returns π.
func (a *Arith) Pi() Poly { return a.ofNumber("pi", nil) }

// ofNumber returns a function of the number p. Equal calls give the same indeterminate. The function "" is
// p itself, which keeps a long calculation from growing.
func (a *Arith) ofNumber(function string, p Poly) Poly {
	if y := a.rationalValue(function, p); y != nil {
		return Const(y)
	}
	a.Spend(len(a.reals), 20)
	k := slices.IndexFunc(a.reals, func(c constant) bool { return c.function == function && c.argument.Equal(p) })
	if k < 0 {
		k, a.reals = len(a.reals), append(a.reals, constant{function, p, a.encloseCall(function, a.Value(p))})
	}
	return MonomialPoly(rational.Power(firstReal+rational.Var(k), 1))
}

func (a *Arith) encloseCall(function string, x Interval) (y Interval) {
	switch function {
	case "pi":
		y = a.machin()
	case "inv":
		y = a.over(x)
	case "sqrt":
		y = a.root(x)
	case "log":
		y = a.log(x)
	case "exp", "cos":
		y, _ = a.exponential(x, function == "cos")
	case "sin":
		_, y = a.exponential(x, true)
	case "abs":
		y = Interval{larger(new(big.Rat), larger(x.Lo, x.neg().Lo)), x.Magnitude()}
	default:
		y = x
	}
	return y
}

// rationalValue returns a function of p if that is plainly rational, and else nil.
func (a *Arith) rationalValue(function string, p Poly) *big.Rat {
	x, isRational := p.Constant()
	if function == "sin" || function == "cos" {
		return a.atQuarterTurn(p, function == "cos")
	}
	switch {
	case !isRational:
	case function == "":
		return x
	case function == "inv":
		a.Spend(1, rational.BitCost(rational.Bits(x)))
		return rational.Inverse(x)
	case function == "abs":
		return new(big.Rat).Abs(x)
	case function == "sqrt" && x.Sign() >= 0:
		return a.Root(x, 2)
	case function == "exp" && x.Sign() == 0:
		return one
	case function == "log" && x.Cmp(one) == 0:
		return new(big.Rat)
	}
	return nil
}

// atQuarterTurn returns the sine or the cosine of a whole multiple of π/2, or nil for any other p.
func (a *Arith) atQuarterTurn(p Poly, cosine bool) *big.Rat {
	quarters := new(big.Rat)
	for m, c := range p {
		v, isOne := MonomialPoly(m).Variable()
		if quarters.Add(c, c); len(p) > 1 || !isOne || v < firstReal || a.reals[v-firstReal].function != "pi" || !quarters.IsInt() {
			return nil
		}
	}
	k := new(big.Int).Mod(quarters.Num(), big.NewInt(4)).Int64()
	if cosine {
		k++
	}
	return big.NewRat(k%2*(2-k%4), 1)
}

// eliminate turns [A, B], of n rows of numbers, into [I, A⁻¹B], and returns the pivots. With
// exchange set it takes the largest of each column, and else the diagonal.
func (a *Arith) eliminate(m Matrix, exchange bool) (pivots []Poly) {
	row := func(i int) []Poly { return m.Data[i*m.Cols:][:m.Cols] }
	for k := range m.Rows {
		for i := k + 1; i < m.Rows && exchange; i++ {
			if a.Value(m.At(i, k)).Magnitude().Cmp(a.Value(m.At(k, k)).Magnitude()) > 0 {
				upper := slices.Clone(row(k))
				copy(row(k), row(i))
				copy(row(i), upper)
			}
		}
		if pivots = append(pivots, m.At(k, k)); a.Value(m.At(k, k)).hasZero() {
			rational.Fail("the matrix is singular")
		}
		inverse := a.ofNumber("inv", m.At(k, k))
		for j := k + 1; j < m.Cols; j++ {
			row(k)[j] = a.ofNumber("", a.Mul(inverse, m.At(k, j)))
			for i := range m.Rows {
				if a.Spend(1, elementCost); i != k && len(m.At(i, k)) > 0 {
					row(i)[j] = a.ofNumber("", a.Sub(m.At(i, j), a.Mul(m.At(i, k), m.At(k, j))))
				}
			}
		}
	}
	return pivots
}

func (a *Arith) isSymmetric(m Matrix) bool {
	return m.Rows == m.Cols && slices.EqualFunc(m.Data, a.transpose(m).Data, Poly.Equal)
}

func inverse(a *Arith, args []Matrix) Matrix {
	m := args[0]
	if m.IsScalar() {
		return Scalar(a.function("inv", m.Data[0]))
	}
	a.diagonal(m) // which must be square
	both, symmetric := a.join([][]Matrix{{m, a.identity(m.Rows)}}), a.isSymmetric(m)
	a.eliminate(both, true)
	return a.Build(m.Rows, m.Cols, func(i, j int) Poly {
		if symmetric {
			i, j = min(i, j), max(i, j)
		}
		return both.At(i, m.Cols+j)
	})
}

// lyap solves AᵀP + PA = −Q for the lower triangle of P.
func lyap(a *Arith, args []Matrix) Matrix {
	m, q := args[0], args[1]
	if m.Rows != m.Cols || !m.sameShape(q) {
		rational.Fail("the arguments must be square and of one size, not %s and %s", m.Shape(), q.Shape())
	}
	place := func(i, j int) int { return max(i, j)*(max(i, j)+1)/2 + min(i, j) }
	size := place(0, m.Rows)
	system := a.Build(size, size+1, func(int, int) Poly { return Poly{} })
	for i := range m.Rows {
		for j := range i + 1 {
			for k := range m.Rows {
				a.Add(system.At(place(i, j), place(k, j)), m.At(k, i))
				a.Add(system.At(place(i, j), place(i, k)), m.At(k, j))
			}
			if a.AddProduct(system.At(place(i, j), size), Int(-1), q.At(i, j)); !q.At(i, j).Equal(q.At(j, i)) {
				rational.Fail("the second argument is not symmetric")
			}
		}
	}
	a.eliminate(system, true)
	return a.Build(m.Rows, m.Cols, func(i, j int) Poly { return system.At(place(i, j), size) })
}

func norm(a *Arith, args []Matrix) Matrix {
	if !args[0].IsVector() {
		rational.Fail("the argument must be a column, not %s", args[0].Shape())
	}
	return Scalar(a.ofNumber("sqrt", dot(a, []Matrix{args[0], args[0]}).Data[0]))
}

// logdet adds the logarithms of the pivots, which are positive just if the matrix is definite.
func logdet(a *Arith, args []Matrix) Matrix {
	if !a.isSymmetric(args[0]) {
		rational.Fail("the argument is not symmetric")
	}
	sum := Poly{}
	for _, pivot := range a.eliminate(a.Map(args[0], func(p Poly) Poly { return p }), false) {
		a.Add(sum, a.ofNumber("log", pivot))
	}
	return Scalar(sum)
}
