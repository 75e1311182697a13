package plan

import (
	"math"

	"github.com/sosgen/sosgen/internal/linalg/control"
	"github.com/sosgen/sosgen/internal/linalg/dense"
)

// Slot names a value. One that is not negative is a place in Constants; a
// negative s is the form ^s, which depends on parameters.
type Slot = int32

// Zero is the slot of the constant 0.
const Zero Slot = 0

// Coefficients maps parameters to the values of slots. Terms are computed in
// order, each from earlier ones; a form is a linear combination of terms.
type Coefficients struct {
	// Constants starts with 0.
	Constants []float64
	// Terms starts with One.
	Terms []Term
	// Form f is the sum of FormCoef[k]·term FormTerm[k] over k from FormPtr[f] to
	// before FormPtr[f+1], in that order, with each product rounded.
	FormPtr, FormTerm []int32
	FormCoef          []float64
}

// Term is one step from parameters to values.
type Term struct {
	Op Op
	// Mul multiplies the terms A and B. A later Op applies to the form A.
	A, B int32
	// Name is that of the variable that stands for the term in the algebra. It
	// is empty for One and Mul.
	Name string
}

// Op says how a term is computed.
type Op uint8

// The operations. Tables store these numbers, so new ones go at the end.
const (
	One Op = iota
	Input
	Mul
	Same
	Inv
	// InvOrZero is Inv, but 0 at 0.
	InvOrZero
	Sqrt
	Exp
	Log
	Sin
	Cos
	Abs
	// Pi is the constant, whatever its form.
	Pi
	// Solve and Riccati give element B of the solution of a matrix equation, as package control has
	// them. The elements are consecutive terms. Each product of the form A is an operand of its
	// own: two sizes, and then the data.
	Solve
	Riccati
	ops
)

// Apply returns op of x, for an op after Mul.
func (op Op) Apply(x float64) float64 {
	switch op {
	case Inv:
		return 1 / x
	case InvOrZero:
		if x == 0 {
			return 0
		}
		return 1 / x
	case Sqrt:
		return math.Sqrt(x)
	case Exp:
		return math.Exp(x)
	case Log:
		return dense.Log(x)
	case Sin:
		return math.Sin(x)
	case Cos:
		return math.Cos(x)
	case Abs:
		return math.Abs(x)
	case Pi:
		return math.Pi
	default:
		return x
	}
}

// Forms returns the number of forms.
func (c *Coefficients) Forms() int { return max(len(c.FormPtr)-1, 0) }

// Form returns the terms and coefficients of form f.
func (c *Coefficients) Form(f int32) (terms []int32, coefs []float64) {
	lo, hi := c.FormPtr[f], c.FormPtr[f+1]
	return c.FormTerm[lo:hi], c.FormCoef[lo:hi]
}

func (c *Coefficients) sum(f int32, t []float64) float64 {
	terms, coefs := c.Form(f)
	sum := 0.0
	for k, term := range terms {
		// The conversion forbids a fused multiply-add, so all machines agree.
		sum += float64(coefs[k] * t[term])
	}
	return sum
}

// Derive computes the terms of t that are not inputs.
func (c *Coefficients) Derive(t []float64) {
	for k := range c.Terms {
		switch term := &c.Terms[k]; term.Op {
		case Input:
		case One:
			t[k] = 1
		case Mul:
			t[k] = t[term.A] * t[term.B]
		case Solve, Riccati:
			if term.B == 0 {
				c.solve(term, t, t[k:])
			}
		default:
			t[k] = term.Op.Apply(c.sum(term.A, t))
		}
	}
}

// solve writes the solution of a matrix equation to out, or NaN if there is none.
func (c *Coefficients) solve(equation *Term, t, out []float64) {
	terms, coefs := c.Form(equation.A)
	n, m := int(coefs[0]), int(coefs[1])
	operands := func(data []float64) []float64 {
		for k := 2; k < len(terms); k++ {
			data = append(data, coefs[k]*t[terms[k]])
		}
		return data
	}
	var solution []float64
	if equation.Op == Riccati {
		solution = control.Riccati(n, m, operands(nil))
	} else {
		var onStack [256]float64
		solution = control.Solve(control.Floats, n, operands(onStack[:0]))
	}
	if copy(out, solution) == 0 {
		out[0] = math.NaN()
	}
}

// At returns the value of a slot, given the terms.
func (c *Coefficients) At(s Slot, t []float64) float64 {
	if s >= 0 {
		return c.Constants[s]
	}
	return c.sum(^s, t)
}

// Values holds the value of every slot.
type Values struct {
	// Slot s is Data[Base+s].
	Data []float64
	Base int32
}

// At returns the value of s.
func (v Values) At(s Slot) float64 { return v.Data[v.Base+s] }

// NewValues returns the constants, with room for the forms.
func (c *Coefficients) NewValues() Values {
	n := c.Forms()
	data := make([]float64, n+len(c.Constants))
	copy(data[n:], c.Constants)
	return Values{data, int32(n)}
}

// Combine sets the forms of v from the terms t.
func (c *Coefficients) Combine(v Values, t []float64) {
	for f := range v.Base {
		v.Data[v.Base+^f] = c.sum(f, t)
	}
}

// Magnitude returns the sum of the sizes of what s adds up, which bounds its
// rounding error once multiplied by a few units in the last place.
func (c *Coefficients) Magnitude(s Slot, t []float64) float64 {
	if s >= 0 {
		return math.Abs(c.Constants[s])
	}
	terms, coefs := c.Form(^s)
	sum := 0.0
	for k, term := range terms {
		sum += math.Abs(coefs[k] * t[term])
	}
	return sum
}
