package moment

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/sosgen/sosgen/dpvar"
	"github.com/sosgen/sosgen/monomial"
)

// Polish moves x, a point over vars, onto the set where ineq ≥ 0 and eq = 0, and
// then downhill in the scalar f by projected Newton steps. It stays within
// reach·max(1, ‖x‖∞) of x in each coordinate. It returns the new point, f
// there, and the most by which a constraint fails. If a polynomial uses a
// variable outside vars, the value is NaN and the violation infinite.
func Polish(f dpvar.Poly, ineq, eq []dpvar.Poly, vars []monomial.Var, x []float64, reach float64) (point []float64, value, violation float64) {
	index := make(map[monomial.Var]int32, len(vars))
	for i, v := range vars {
		index[v] = int32(i)
	}
	objective, okF := newFunctions(index, f)
	inequalities, okG := newFunctions(index, ineq...)
	equalities, okH := newFunctions(index, eq...)
	point = slices.Clone(x)
	if !okF || !okG || !okH || len(objective) != 1 {
		return point, math.NaN(), math.Inf(1)
	}
	p := polisher{
		f: objective[0], constraints: slices.Concat(equalities, inequalities), equalities: len(equalities),
		start: x, radius: reach * max(1, floats.Norm(x, math.Inf(1))),
	}
	if moved := p.restore(point, nil); p.near(moved) && p.violation(moved, 0) < p.violation(point, 0) {
		point = moved
	}
	const steps = 100
	for range steps {
		next := p.descend(point)
		if next == nil {
			break
		}
		point = next
	}
	for i, v := range point {
		if math.Abs(v) < 1e-15*p.radius {
			point[i] = 0 // what is left is rounding error
		}
	}
	value, _ = p.f.at(point)
	return point, value, p.violation(point, 0)
}

type polisher struct {
	f           function
	constraints []function // the equalities come first
	equalities  int
	start       []float64
	radius      float64
}

func (p *polisher) near(x []float64) bool {
	return !floats.HasNaN(x) && floats.Distance(x, p.start, math.Inf(1)) <= p.radius
}

// violation returns the most by which a constraint fails, less slack times its
// rounding error.
func (p *polisher) violation(x []float64, slack float64) float64 {
	worst := 0.0
	for k, c := range p.constraints {
		v, rounding := c.at(x)
		if k < p.equalities {
			v = -math.Abs(v)
		}
		worst = max(worst, -v-slack*rounding)
	}
	return worst
}

// linearise returns the tangent at x of the equalities and of the inequalities
// that hold chooses, given each one's distance from its boundary.
func (p *polisher) linearise(x []float64, hold func(k int, distance float64) bool) *tangent {
	t := &tangent{n: len(x)}
	for k, c := range p.constraints {
		v, _ := c.at(x)
		g := c.gradient(x)
		norm := g.norm()
		if norm == 0 || k >= p.equalities && !hold(k, v/norm) {
			continue
		}
		for _, e := range g {
			t.jacobian = append(t.jacobian, cell{int32(len(t.constraints)), e.col, e.value / norm})
		}
		t.constraints, t.norms = append(t.constraints, k), append(t.norms, norm)
	}
	return t
}

// restore returns a point near x on the equalities, on the held inequalities and
// on those that it would otherwise violate, by Gauss–Newton steps.
func (p *polisher) restore(x []float64, held []int) []float64 {
	x = slices.Clone(x)
	on := make([]bool, len(p.constraints))
	for _, k := range held {
		on[k] = true
	}
	for range 12 {
		t := p.linearise(x, func(k int, distance float64) bool {
			on[k] = on[k] || distance < 0
			return on[k]
		})
		distances := make([]float64, len(t.constraints))
		for i, k := range t.constraints {
			v, _ := p.constraints[k].at(x)
			distances[i] = v / t.norms[i]
		}
		step := t.jacobian.transposeTimes(t.solve(distances), len(x))
		floats.Sub(x, step)
		if !(floats.Norm(step, math.Inf(1)) > 1e-15*p.radius) {
			break
		}
	}
	return x
}

// direction returns the Newton step from x along the constraints that bind, and
// those constraints.
func (p *polisher) direction(x []float64) (step []float64, held []int) {
	n := len(x)
	gradient := p.f.gradient(x).transposeTimes([]float64{1}, n)
	t := p.linearise(x, func(_ int, distance float64) bool { return distance < 1e-9*p.radius })
	pushes := make([]bool, len(p.constraints))
	for i, lambda := range t.multipliers(gradient) {
		pushes[t.constraints[i]] = lambda > 0
	}
	t = p.linearise(x, func(k int, _ float64) bool { return pushes[k] })

	hessian := p.f.addHessian(nil, 1, x)
	for i, lambda := range t.multipliers(gradient) {
		hessian = p.constraints[t.constraints[i]].addHessian(hessian, -lambda/t.norms[i], x)
	}
	whole := floats.Norm(gradient, 2)
	// The second projection removes what the first leaves of a large normal part.
	floats.Scale(-1, t.project(t.project(gradient)))
	if floats.Norm(gradient, 2) <= 1e-11*whole {
		return nil, nil
	}
	step, flat := conjugateGradients(func(v []float64) []float64 { return t.project(hessian.times(v, n)) }, gradient, 1e-6)
	if flat != nil {
		floats.AddScaled(step, p.radius/floats.Norm(flat, math.Inf(1)), flat)
	}
	if length := floats.Norm(step, math.Inf(1)); length > p.radius {
		floats.Scale(p.radius/length, step)
	}
	return step, t.constraints
}

// descend returns a lower point that is no less feasible than x, or nil.
func (p *polisher) descend(x []float64) []float64 {
	const slack = 16
	step, held := p.direction(x)
	value, rounding := p.f.at(x)
	violation := p.violation(x, slack)
	for range 20 {
		if !(floats.Norm(step, math.Inf(1)) > 1e-13*p.radius) {
			break
		}
		next := p.restore(floats.AddTo(make([]float64, len(x)), x, step), held)
		// Close to a minimum only the full step, not f, can tell the way.
		if v, _ := p.f.at(next); v < value+rounding && p.near(next) && p.violation(next, slack) <= violation {
			return next
		}
		floats.Scale(0.5, step)
		rounding = 0
	}
	return nil
}
