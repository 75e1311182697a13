package engine

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/sosgen/sosgen/internal/conic"
	"github.com/sosgen/sosgen/internal/conic/layout"
	"github.com/sosgen/sosgen/internal/exact/ball"
	"github.com/sosgen/sosgen/internal/exact/expand"
	"github.com/sosgen/sosgen/internal/plan"
	"github.com/sosgen/sosgen/internal/verify"
	"github.com/sosgen/sosgen/solverio"
)

// Evidence says that the model is infeasible or unbounded. With the status Unsolved
// there is none.
type evidence struct {
	status solverio.Status
	// proved is set if it holds for the model as written, and not only for one nearby.
	proved         bool
	reason         func() string
	counterexample expand.Point
	// balanced is set for a ray in which every identity is an inequality, and has a part. Where one has none, the
	// others may conflict only to within rounding, as a stiff matrix seems to have an
	// eigenvalue of zero.
	balanced bool
	// unmatched describes the term of the given identity that no point can meet, if that is the cause.
	unmatched string
	identity  int
}

// accuse records e, unless what is known is stronger.
func (s *search) accuse(e evidence) {
	if !s.against.proved && (e.proved || s.against.status != solverio.Infeasible) {
		s.against = e
	}
}

// findContradiction looks for a row that no point can meet on its own, since its squares
// cannot give the sign of its right-hand side, and reports whether there is one.
func (s *search) findContradiction() bool {
	f, p := s.frame, s.problem()
	for r, b := range p.B {
		columns, values := p.At.Column(r)
		row := r
		if s.face != nil {
			row = int(s.face.rows[r])
		}
		possible := b == 0 || math.IsNaN(f.enclosed.Sign(f.Plan.B[row]))
		for k := 0; k < len(values) && !possible; k++ {
			column := columns[k]
			if s.face != nil {
				column = s.face.columns[column]
			}
			possible = values[k] != 0 && (int(column) < f.Plan.Cone.Free || (values[k] > 0) == (b > 0) || !f.isLeader(column))
		}
		if possible {
			continue
		}
		if !s.isGuess() {
			s.accuse(evidence{
				status: solverio.Infeasible, proved: f.signsAreCertain(), reason: func() string { return unreachable(f.Tables, row) },
				unmatched: termOf(f.Tables, row), identity: int(f.Analysis.Identity[row]),
			})
		}
		return true
	}
	return false
}

// signsAreCertain reports whether the exact SDP has the pattern and the signs of the frame's.
func (f *frame) signsAreCertain() bool {
	uncertain := func(slot plan.Slot) bool { return math.IsNaN(f.enclosed.Sign(slot)) }
	return len(f.enclosed.Strays) == 0 && !slices.ContainsFunc(f.Plan.B, uncertain) && !slices.ContainsFunc(f.Plan.Slots, uncertain)
}

// isGuess reports whether the view may lack solutions that the model has: on a guessed face,
// or about a centre where irrational terms have cancelled.
func (s *search) isGuess() bool {
	return len(s.zero) > 0 || s.frame != &s.home && len(s.frame.enclosed.Strays) > 0
}

// isMoot reports whether the ray y of the view says nothing of the model: because the view
// is only a guess, or because the rounding of the right-hand side may be all that it sees.
func (s *search) isMoot(y []float64) bool {
	rounding := 0.0
	for r, weight := range s.liftDual(y) {
		if radius := s.frame.enclosed.At(s.frame.Plan.B[r]).Rad; radius > 0 && !math.IsNaN(weight) {
			rounding += math.Ldexp(math.Abs(weight)*radius, int(s.frame.Scaler.RowExp[r]))
		}
	}
	gain := floats.Dot(s.view.B, y)
	return s.isGuess() || gain > 0 && rounding >= gain
}

// judgeInfeasible records what the ray y of the view shows.
func (s *search) judgeInfeasible(y []float64) {
	f := s.frame
	whole := s.liftDual(y)
	e := evidence{status: solverio.Infeasible, reason: func() string { return infeasible(f.Plan, f.conflict(whole)) }}
	s.contested, e.balanced = true, len(f.identitiesOf(whole, balancedShare)) == len(f.Plan.Identities) && len(f.Plan.Identities) > 1 &&
		!slices.ContainsFunc(f.Plan.Identities, func(id plan.Identity) bool { return id.Equality })
	for _, speck := range specks {
		ray := withoutSpecks(y, speck)
		z, ok := s.slackOfRay(ray)
		if s.face == nil && s.Margin == 0 {
			for column, exp := range f.Scaler.ColExp {
				z[column] = math.Ldexp(z[column], -int(exp))
			}
			e.proved = s.verifier.Refutes(&f.enclosed, f.UnscaleDual(ray), z)
			// That has moved the ray onto its equations, which may be all that it lacked.
			for r, exp := range f.Scaler.RowExp {
				ray[r] = math.Ldexp(ray[r], -int(exp))
			}
			_, moved := s.slackOfRay(ray)
			ok = ok || moved || e.proved
		}
		// A margin is given in the scaled units, so only this scale can judge it.
		if e.proved = e.proved || ok && s.Margin > 0; ok {
			s.accuse(e)
		}
		// Dropping the least specks may prove a ray that counts already, and more will not.
		if e.proved || ok && speck > 0 {
			break
		}
	}
}

// withoutSpecks returns a copy of x with zero for each entry up to the given share of the largest.
func withoutSpecks(x []float64, share float64) []float64 {
	x, least := slices.Clone(x), share*floats.Norm(x, math.Inf(1))
	for k, value := range x {
		if math.Abs(value) <= least {
			x[k] = 0
		}
	}
	return x
}

// slackOfRay returns −Aᵀy laid out as a point, and reports whether y proves infeasible a
// problem whose entries each differ from the view's by the share rayError. That does not
// depend on the scale, so it rules out large points as well as small.
func (s *search) slackOfRay(y []float64) (z []float64, ok bool) {
	v := &s.view
	z, terms, gain := make([]float64, len(v.C)), s.scratch(0, len(v.C)), 0.0
	for r, weight := range y {
		gain += v.B[r]*weight - rayError*math.Abs(v.B[r]*weight)
		columns, values := v.At.Column(r)
		for k, column := range columns {
			z[column] -= values[k] * weight / 2
			terms[column] += math.Abs(values[k] * weight)
		}
	}
	// Off the diagonal, a coefficient is twice the entry. On it, the error may help.
	helped := slices.Clone(z)
	ok, noise := gain > 0, rayNoise*floats.Norm(terms, math.Inf(1))
	for column := range layout.Cone(v.Cone).Leaders() {
		z[column] *= 2
		allowed := min(rayError*terms[column]+noise, smallRayError*terms[column])
		helped[column] = z[column] + allowed
		ok = ok && (column >= v.Cone.Free || math.Abs(z[column]) <= allowed)
	}
	return z, ok && s.verifier.InCone(v.Cone, helped, rayError)
}

// judgeUnbounded records what the ray x of the view shows. It must be exact for data within
// the share rayError of the view's, since an optimum may be any number of times the data,
// as the leading coefficient of a Chebyshev polynomial is.
func (s *search) judgeUnbounded(x []float64) {
	v, p := &s.view, s.frame.Plan
	// A dual point that bounds the objective outweighs it, and another centre may be far worse.
	if s.floor > math.Inf(-1) || s.frame != &s.home {
		return
	}
	for _, speck := range specks {
		ray := withoutSpecks(x, speck)
		for column, size := range conic.Sizes(s.scratch(0, len(ray)), v.Cone, ray) {
			if size == 0 {
				ray[column] = 0
			}
		}
		if s.escapes(ray) {
			s.accuse(evidence{status: solverio.Unbounded, reason: func() string { return unbounded(p) }})
			return
		}
	}
}

// escapes moves x onto A·x = 0, and reports whether it then is a ray of the view.
func (s *search) escapes(x []float64) bool {
	v := &s.view
	b := verify.NewBuilder(plan.SDP{Cone: v.Cone})
	for r := range v.B {
		columns, values := v.At.Column(r)
		for k, column := range columns {
			b.Add(int(column), ball.Ball{Mid: values[k]})
		}
		b.Equals(ball.Ball{})
	}
	s.verifier.Verify(&b.Problem, x)
	loss := 0.0
	for k, cost := range v.C {
		loss += cost*x[k] + rayError*math.Abs(cost*x[k])
	}
	return loss < 0 && conic.HoldsByRow(v, x, x, 0, rayError) && s.verifier.InCone(v.Cone, x, rayError)
}

// identitiesOf returns those in which the scaled ray y has the given share of its largest
// entry, in order. With no ray, that is all.
func (f *frame) identitiesOf(y []float64, share float64) (identities []int) {
	least := 0.0
	for _, value := range y {
		if !math.IsNaN(value) {
			least = max(least, share*math.Abs(value))
		}
	}
	for r, identity := range f.Analysis.Identity {
		if y == nil || math.Abs(y[r]) > least {
			identities = append(identities, int(identity))
		}
	}
	return slices.Compact(identities)
}

// conflict returns the constraints that the scaled ray y rests on, in order.
func (f *frame) conflict(y []float64) (constraints []int) {
	for _, k := range f.identitiesOf(y, conflictShare) {
		constraints = append(constraints, f.Plan.Identities[k].Constraint)
	}
	return slices.Compact(constraints)
}
