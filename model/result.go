package model

import (
	"errors"
	"fmt"
	"maps"
	"math"
	"reflect"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/sosgen/sosgen/dpvar"
	"github.com/sosgen/sosgen/internal/engine"
	"github.com/sosgen/sosgen/internal/plan"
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
	// ErrInaccurate means that the solver's answer failed the check, or is not shown
	// to be optimal, or under [Strict] is not verified.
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
	// Verified is set if it is proved, with every rounding counted, that the model as
	// written has an exact solution whose decisions lie within Distance of those
	// returned, and whose objective is no worse than Objective.
	Verified bool
	// Objective is 0 for a solved model that has none.
	Objective float64
	// Reason says, unless the answer is verified, what went wrong and what to try. It also says
	// if an optimum is local, or lies at the end of the range of a bisection.
	Reason string
	// Iterations counts those of the solver, over all its attempts.
	Iterations int
	// Residual is the largest error of a constraint's identity on its domain,
	// relative to the size of its known part there.
	Residual float64
	// Gap is how much better than Objective the SDP's optimum may be, in its units.
	Gap float64
	// Distance bounds the error of each number that the decisions are made of: a
	// coefficient, or an entry of a Gram matrix. It is NaN unless the answer is verified.
	Distance float64
	// Local is set if the optimum was found by turns, so that another start may do better. Gap is then that of the last turn.
	Local bool

	model *compiled
	point *engine.Point
	cost  engine.Cost
	// storage is nil, unless the result is from SolveInto.
	storage *storage
	// counterexample is a pointer so that Results can be compared.
	counterexample *map[monomial.Var]float64
}

func (r Result) result() Result { return r }

func (w *workspace) newResult(turn int, a engine.Answer) Result {
	r := Result{
		Status: a.Status, Verified: a.Verified, Objective: a.Objective, Reason: a.Reason, Iterations: a.Iterations,
		Residual: a.Residual, Gap: a.Gap, Distance: a.Distance, Local: a.Local, point: a.Point, cost: a.Cost,
	}
	if w.compiled != nil {
		r.model = w.turns[turn]
	}
	if a.Counterexample != nil {
		r.counterexample = new(a.Counterexample)
	}
	return r
}

// Counterexample returns a point of its domain at which a constraint with no decisions
// is proved false, or nil if none was found. Reason names the constraint. Each value
// stands for its shortest decimal; on a domain with equalities it may be rounded.
func (r Result) Counterexample() map[monomial.Var]float64 {
	if r.counterexample == nil {
		return nil
	}
	return withAngles(r.model.plan, maps.Clone(*r.counterexample))
}

// withAngles adds to a point each angle whose cosine and sine it has, from −π to π.
func withAngles(p *plan.Plan, point map[monomial.Var]float64) map[monomial.Var]float64 {
	for _, v := range p.Source.Angles() {
		if cos, ok := point[monomial.Cos(v)]; ok {
			point[v] = math.Atan2(point[monomial.Sin(v)], cos)
		}
	}
	return point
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

// field returns the place of the decision with the given name.
func (r Result) field(name string) int {
	k, ok := r.model.fields[name]
	if !ok {
		var names []string
		for _, f := range r.model.plan.Outputs() {
			names = append(names, f.Name)
		}
		panic(dpvar.Error(fmt.Sprintf("model: there is no decision %s; %s", name, choices(name, names))))
	}
	return k
}

// Poly returns the decision with the given name.
func (r Result) Poly(name string) dpvar.Poly {
	switch {
	case r.model == nil:
		return unknown(1, 1)
	case r.storage != nil && r.point != nil:
		return r.storage.polys[r.field(name)]
	}
	return r.resolve(r.field(name), dpvar.Poly{})
}

// resolve returns decision k, in the storage of old if it fits.
func (r Result) resolve(k int, old dpvar.Poly) dpvar.Poly {
	switch past := k - len(r.model.exprs); {
	case past >= 0 && r.point == nil:
		return unknown(r.model.held[past].Rows, r.model.held[past].Cols)
	case past >= 0:
		return r.model.held[past].Value(r.point.Terms)
	case r.point == nil:
		return unknown(r.model.plan.Fields[k].Rows, r.model.plan.Fields[k].Cols)
	case r.point.Plan.Fields[k].Chebyshev:
		return r.point.Series(k)
	}
	return r.model.exprs[k]().ResolveInto(old, r.point.Decisions)
}

// Matrix returns a decision that is a matrix of numbers.
func (r Result) Matrix(name string) *mat.Dense {
	p := r.Poly(name)
	if p.Degree() > 0 {
		panic(dpvar.Error(fmt.Sprintf("model: the decision %s is a polynomial; use Poly", name)))
	}
	if r.storage != nil && r.point != nil {
		return r.storage.matrices[r.field(name)]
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
	if r.model.plan.Turn != "" {
		panic(dpvar.Error("model: an expression belongs to one turn, so it has no value; read the decisions by name"))
	}
	p := x.Resolve(r.point.InPowers())
	var vars []monomial.Var
	var values []float64
	for k, t := range r.model.plan.Terms {
		if _, ok := slices.BinarySearchFunc(p.Vars(), monomial.Var(t.Name), monomial.Compare); ok {
			vars, values = append(vars, monomial.Var(t.Name)), append(values, r.point.Terms[k])
		}
	}
	if len(vars) == 0 {
		return p
	}
	return p.Subs(vars, dpvar.FromMatrix(mat.NewVecDense(len(values), values)))
}
