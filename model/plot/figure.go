// Package plot draws level sets of polynomials, vector fields and trajectories
// in a plane of two variables, as PNG or SVG.
//
// A [Figure] is plain data, and the same figure always gives the same bytes.
// Pictures come from sampling and simulation: they illustrate a certificate and
// prove nothing.
package plot

import (
	"fmt"
	"maps"
	"math"
	"slices"

	"github.com/sosgen/sosgen/dpvar"
	"github.com/sosgen/sosgen/monomial"
)

// Figure is a window on the plane of two variables, and what to draw in it.
// The axes have one scale unless one range is over twice the other.
type Figure struct {
	Title string
	X, Y  Axis

	// Fixed gives every other variable a value, which makes the picture a slice.
	Fixed map[monomial.Var]float64

	// Layers are drawn in order. Each that has a label appears in the legend.
	Layers []Layer
}

// Axis is a variable and the range to show.
type Axis struct {
	Var      monomial.Var
	Min, Max float64
	Label    string // by default, the name of Var
}

// Point holds the values of a figure's X and Y variables.
type Point struct{ X, Y float64 }

func finite(v float64) bool { return math.Abs(v) <= math.MaxFloat64 }

func (p Point) finite() bool { return finite(p.X) && finite(p.Y) }

func (a Axis) span() float64 { return a.Max - a.Min }

// at returns the value a share t of the way along the axis.
func (a Axis) at(t float64) float64 { return a.Min + t*a.span() }

func (a Axis) check(name string) error {
	size := max(math.Abs(a.Min), math.Abs(a.Max))
	switch {
	case a.Var == "":
		return fmt.Errorf("the %s axis has no variable; set its Var", name)
	case !(a.Min < a.Max && size < 1e100):
		return fmt.Errorf("the %s axis runs from %g to %g; give a Min below Max, both between -1e100 and 1e100", name, a.Min, a.Max)
	case a.span() < max(1e-9*size, 1e-100):
		return fmt.Errorf("the %s axis runs from %g to %g, which is too narrow to sample; shift or scale %s", name, a.Min, a.Max, a.Var)
	}
	return nil
}

func (f Figure) check() error {
	if err := f.X.check("X"); err != nil {
		return err
	}
	if err := f.Y.check("Y"); err != nil {
		return err
	}
	if f.X.Var == f.Y.Var {
		return fmt.Errorf("both axes show %s; choose two variables", f.X.Var)
	}
	for _, v := range slices.Sorted(maps.Keys(f.Fixed)) {
		if v == f.X.Var || v == f.Y.Var {
			return fmt.Errorf("%s is both fixed and on an axis; take it out of Fixed", v)
		}
		if !finite(f.Fixed[v]) {
			return fmt.Errorf("%s is fixed at %g; give a finite value", v, f.Fixed[v])
		}
	}
	return nil
}

// restrict returns p as a function on the plane. p has one element, which becomes
// X of the result, or two.
func (f Figure) restrict(p dpvar.Poly, elements int) (func(Point) Point, error) {
	if err := f.check(); err != nil {
		return nil, err
	}
	if rows, cols := p.Dims(); rows*cols != elements {
		if elements == 1 {
			return nil, fmt.Errorf("the polynomial is %d×%d; a level set needs a single element, which At picks", rows, cols)
		}
		return nil, fmt.Errorf("the field is %d×%d; give a column of the rates of %s and %s", rows, cols, f.X.Var, f.Y.Var)
	}
	vars, x := []monomial.Var{f.X.Var, f.Y.Var}, make([]float64, 2)
	for _, v := range p.Vars() {
		if _, fixed := f.Fixed[v]; !fixed && v != f.X.Var && v != f.Y.Var && v.Angle() != "" {
			v = v.Angle()
		}
		if slices.Contains(vars, v) {
			continue
		}
		value, ok := f.Fixed[v]
		if vars, x = append(vars, v), append(x, value); !ok {
			return nil, fmt.Errorf("%s is on neither axis (%s, %s); give it a value in Fixed", v, f.X.Var, f.Y.Var)
		}
	}
	evaluator, out := p.Evaluator(vars...), make([]float64, 2)
	return func(at Point) Point {
		x[0], x[1] = at.X, at.Y
		evaluator.Values(out[:elements], x)
		return Point{out[0], out[1]}
	}, nil
}

func errNotFinite(at Point) error {
	return fmt.Errorf("the value at (%g, %g) is not finite; check the coefficients, or narrow the axes", at.X, at.Y)
}
