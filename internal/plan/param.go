package plan

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/sosgen/sosgen/dpvar"
	"github.com/sosgen/sosgen/internal/conic/layout"
	"github.com/sosgen/sosgen/internal/front/decl"
	"github.com/sosgen/sosgen/monomial"
)

// Shape describes a parameter or a decision as the user sees it.
type Shape struct {
	Name, Doc  string
	Type       decl.Type
	Rows, Cols int
}

// Element returns the name of element (i, j), as an expression writes it.
func (s *Shape) Element(i, j int) string {
	switch {
	case s.Type.Form == decl.Number || s.Type.Form == decl.Poly && s.Rows*s.Cols == 1:
		return s.Name
	case s.Cols == 1:
		return fmt.Sprintf("%s[%d]", s.Name, i)
	}
	return fmt.Sprintf("%s[%d,%d]", s.Name, i, j)
}

// Param is a matrix of numbers or polynomials given at each solve.
type Param struct {
	Shape
	Sym bool
	// Basis is {1} for numbers.
	Basis monomial.Basis
	// First is the first of its Inputs consecutive terms: a coefficient for each
	// monomial of each element, row by row, or, if Sym, of the upper triangle,
	// column by column.
	First int
	// Default holds every element's coefficients, row by row, even if Sym.
	Default []float64

	// Held is set for a decision that this plan holds fixed. One that waits for its turn may have a
	// Start, laid out as Default. One that is found by bisection has a Range: its easy end, and then the other.
	Held  bool
	Start []Slot
	Range []float64
}

// Inputs returns the number of terms that p sets.
func (p *Param) Inputs() int {
	if p.Sym {
		return layout.Triangle(p.Rows) * p.Basis.Len()
	}
	return p.Rows * p.Cols * p.Basis.Len()
}

// Input returns the term of element (i, j)'s first coefficient.
func (p *Param) Input(i, j int) int {
	if p.Sym {
		return p.First + layout.Packed(i, j)*p.Basis.Len()
	}
	return p.First + (i*p.Cols+j)*p.Basis.Len()
}

// Value returns p, given the terms.
func (p *Param) Value(terms []float64) dpvar.Poly {
	var c []float64
	for k := range p.Rows * p.Cols {
		c = append(c, terms[p.Input(k/p.Cols, k%p.Cols):][:p.Basis.Len()]...)
	}
	return dpvar.FromCoefficients(p.Basis, p.Rows, p.Cols, c)
}

// Coefficients returns v laid out as Default. A scalar spreads over a row or a
// column, zero over any matrix, and a row may stand for a column. Like those of
// Check, its errors complete a sentence whose subject is the value.
func (p *Param) Coefficients(v dpvar.Poly) ([]float64, error) {
	switch rows, cols := v.Dims(); {
	case rows == p.Rows && cols == p.Cols:
	case rows == 1 && cols == 1 && (p.Rows == 1 || p.Cols == 1 || v.IsZero()):
		v = dpvar.Ones(p.Rows, p.Cols).Mul(v)
	case rows == p.Cols && cols == p.Rows && min(rows, cols) == 1:
		v = v.T()
	case rows == 1 && cols == p.Rows*p.Cols:
		return nil, fmt.Errorf("%w, with semicolons between its rows, as in [1, 2; 3, 4]", p.WrongShape(rows, cols))
	default:
		return nil, p.WrongShape(rows, cols)
	}
	c, err := v.Coefficients(p.Basis)
	if err != nil {
		return nil, p.Outside(v)
	}
	return c, p.Check(c)
}

// WrongShape returns the error for a value of another shape.
func (p *Param) WrongShape(rows, cols int) error {
	return fmt.Errorf("is %d×%d; give a value that is %d×%d", rows, cols, p.Rows, p.Cols)
}

// Outside returns the error for a v that has a monomial outside the basis.
func (p *Param) Outside(v dpvar.Poly) error {
	z := v.Basis()
	for k := range z.Len() {
		if _, ok := p.Basis.Index(z.At(k)); ok {
			continue
		}
		if p.Type.Form != decl.Poly {
			return fmt.Errorf("holds %v; give numbers alone", z.At(k))
		}
		return fmt.Errorf("has a term in %v, outside the declared basis; drop the term, or widen the field's vars, deg or basis", z.At(k))
	}
	return nil
}

// Check returns an error unless c, laid out as Default, is finite and, where it
// must be, symmetric up to rounding.
func (p *Param) Check(c []float64) error {
	n := p.Basis.Len()
	for k, x := range c {
		if x-x == 0 {
			continue
		}
		if name := p.Element(k/n/p.Cols, k/n%p.Cols); name != p.Name {
			return fmt.Errorf("has %v in %s; give finite numbers", x, name)
		}
		return fmt.Errorf("holds %v; give a finite value", x)
	}
	if !p.Sym {
		return nil
	}
	for k, x := range c {
		i, j := k/n/p.Cols, k/n%p.Cols
		at := func(i, j int) float64 { return c[(i*p.Cols+j)*n+k%n] }
		size := max(math.Abs(x), math.Sqrt(math.Abs(at(i, i)))*math.Sqrt(math.Abs(at(j, j))))
		if math.Abs(x-at(j, i)) > Asymmetry*size {
			return fmt.Errorf("is not symmetric: %s has %v, and %s has %v; make them equal", p.Element(i, j), x, p.Element(j, i), at(j, i))
		}
	}
	return nil
}

// Asymmetry is the relative difference between mirrored elements that counts as
// rounding. The upper one is used.
const Asymmetry = 1e-13

// Behind names, with commas, the parameters that the given terms depend on.
func (p *Plan) Behind(terms ...int32) string {
	used := make([]bool, len(p.Terms))
	for _, t := range terms {
		used[t] = true
	}
	for k, t := range slices.Backward(p.Terms) {
		switch {
		case !used[k] || t.Op < Mul:
		case t.Op == Mul:
			used[t.A], used[t.B] = true, true
		default:
			arguments, _ := p.Form(t.A)
			for _, a := range arguments {
				used[a] = true
			}
		}
	}
	var names []string
	for k := range p.Params {
		if param := &p.Params[k]; slices.Contains(used[param.First:][:param.Inputs()], true) {
			names = append(names, param.Name)
		}
	}
	return strings.Join(names, ", ")
}
