package model

import (
	"errors"
	"fmt"
	"math"
	"reflect"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/sosgen/sosgen/dpvar"
	"github.com/sosgen/sosgen/monomial"
	"github.com/sosgen/sosgen/solverio"
)

// The outcomes of a solve other than solved.
var (
	// ErrInfeasible means that no certificate of the chosen degree and shape
	// exists. The statement itself may still be true.
	ErrInfeasible = errors.New("infeasible")
	// ErrUnbounded means that the objective has no finite optimum.
	ErrUnbounded = errors.New("unbounded")
	// ErrInaccurate means that the solver's answer failed the check, and so
	// proves nothing either way.
	ErrInaccurate = errors.New("inaccurate")
	// ErrUnsolved means that the solver stopped with no answer.
	ErrUnsolved = errors.New("unsolved")
)

// Solution is a [Result], or a generated type that embeds one.
type Solution interface{ result() Result }

// ResultOf returns the Result in s, even if a decision's name hides part of it.
func ResultOf[S Solution](s S) Result { return s.result() }

// Result is the outcome of a solve, in the user's units. It owns its data. Unless
// the status is solved, every value in it is NaN.
//
// A method that takes the name of a decision panics with a dpvar.Error if the
// model has none of that name and shape.
type Result struct {
	Status solverio.Status
	// Objective is 0 for a solved model that has none.
	Objective float64
	// Reason says, unless the status is solved, what went wrong and what to try.
	Reason string
	// Iterations counts those of the solver, over all its attempts.
	Iterations int
	// Residual is the largest error of a constraint's identity on its domain,
	// relative to the size of its known part there.
	Residual float64
	// Gap estimates how far Objective may be from the SDP's optimum, in its units.
	Gap float64

	model *compiled
	point *point
}

// A point is a solution of the SDP, unscaled, with what it was solved for.
type point struct {
	x, y, terms []float64
	// decisions holds the user's decisions.
	decisions []float64
	// widths holds the scale of each variable of each identity.
	widths [][]float64
	// units holds the exponent that each column was scaled by.
	units []int16
}

func (r Result) result() Result { return r }

func (e *engine) failure(status solverio.Status, reason string) Result {
	nan := math.NaN()
	return Result{Status: status, Objective: nan, Reason: reason, Residual: nan, Gap: nan, model: e.compiled}
}

// unusable returns the solution of a Program that has no tables to read it by.
func unusable[S Solution](r Result) (s S) {
	var spoil func(v reflect.Value)
	spoil = func(v reflect.Value) {
		switch {
		case v.Type() == reflect.TypeFor[Result]():
			v.Set(reflect.ValueOf(r))
		case v.Type() == reflect.TypeFor[dpvar.Poly]():
			v.Set(reflect.ValueOf(dpvar.Const(math.NaN())))
		case v.CanFloat():
			v.SetFloat(math.NaN())
		case v.Kind() == reflect.Array:
			for i := range v.Len() {
				spoil(v.Index(i))
			}
		case v.Kind() == reflect.Struct:
			for i := range v.NumField() {
				spoil(v.Field(i))
			}
		}
	}
	spoil(reflect.ValueOf(&s).Elem())
	return s
}

func (r Result) err() error {
	outcome := ErrUnsolved
	switch r.Status {
	case solverio.Solved:
		return nil
	case solverio.Infeasible:
		outcome = ErrInfeasible
	case solverio.Unbounded:
		outcome = ErrUnbounded
	case solverio.Inaccurate:
		outcome = ErrInaccurate
	}
	return fmt.Errorf("%w: %s", outcome, r.Reason)
}

func unknown(rows, cols int) dpvar.Poly {
	return dpvar.FromCoefficients(monomial.List(nil), rows, cols, slices.Repeat([]float64{math.NaN()}, rows*cols))
}

// Poly returns the decision with the given name.
func (r Result) Poly(name string) dpvar.Poly {
	if r.model == nil {
		return unknown(1, 1)
	}
	k, ok := r.model.fields[name]
	if !ok {
		var names []string
		for _, f := range r.model.plan.Fields {
			names = append(names, f.Name)
		}
		panic(dpvar.Error(fmt.Sprintf("model: there is no decision %s; %s", name, choices(name, names))))
	}
	if r.point == nil {
		return unknown(r.model.plan.Fields[k].Rows, r.model.plan.Fields[k].Cols)
	}
	return r.model.exprs[k]().Resolve(r.point.decisions)
}

// Matrix returns a decision that is a matrix of numbers.
func (r Result) Matrix(name string) *mat.Dense {
	p := r.Poly(name)
	if p.Degree() > 0 {
		panic(dpvar.Error(fmt.Sprintf("model: the decision %s is a polynomial; use Poly", name)))
	}
	return p.Eval(nil)
}

// Column returns a decision that is a column of numbers.
func (r Result) Column(name string) []float64 {
	m := r.Matrix(name).RawMatrix()
	if m.Cols != 1 {
		panic(dpvar.Error(fmt.Sprintf("model: the decision %s is %d×%d; use Matrix", name, m.Rows, m.Cols)))
	}
	return m.Data
}

// Float returns a decision that is one number.
func (r Result) Float(name string) float64 {
	x := r.Column(name)
	if len(x) != 1 {
		panic(dpvar.Error(fmt.Sprintf("model: the decision %s has %d elements; use Column", name, len(x))))
	}
	return x[0]
}

// Value returns x, an expression from this model's [Builder], with its decisions
// and parameters replaced by their values.
func (r Result) Value(x dpvar.Expr) dpvar.Poly {
	if r.point == nil {
		return unknown(x.Dims())
	}
	p := x.Resolve(r.point.decisions)
	var vars []monomial.Var
	var values []float64
	for k, t := range r.model.plan.Terms {
		if _, ok := slices.BinarySearchFunc(p.Vars(), monomial.Var(t.Name), monomial.Compare); ok {
			vars, values = append(vars, monomial.Var(t.Name)), append(values, r.point.terms[k])
		}
	}
	if len(vars) == 0 {
		return p
	}
	return p.Subs(vars, dpvar.FromMatrix(mat.NewVecDense(len(values), values)))
}
