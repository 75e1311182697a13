package prove

import (
	"math"
	"math/big"

	"github.com/sosgen/sosgen/csc"
	"github.com/sosgen/sosgen/internal/engine/precise"
	"github.com/sosgen/sosgen/solverio"
)

// An Oracle returns a numerical solution of a System, or nil: an optimum if asked
// for the objective, and otherwise one of the greatest rank.
type Oracle func(s *System, objective bool) *estimate

// An accuracy says what an Oracle's points are good for.
type accuracy struct {
	// bits lists the precisions to round them to.
	bits []int
	// An eigenvalue may stand for a zero if it is below the share zero of the
	// largest, and cannot be told from one below the share noise.
	zero, noise float64
	// relations is set if there are digits enough to find integer relations.
	relations bool
}

var (
	floatAccuracy   = accuracy{bits: []int{52}, zero: 1e-4, noise: 1e-15}
	preciseAccuracy = accuracy{bits: []int{52, 104, 208}, zero: 1e-12, noise: 1e-56, relations: true}
)

// scaled returns s with its unknowns in their units, and each row of about size 1.
// It leaves out the rows that say nothing. Row k of the result is row kept[k] times
// factors[k], and the objective is times the last factor.
func (s *System) scaled(objective bool) (p *precise.Problem, kept []int, factors []float64) {
	scale := func(r row) (entries []precise.Entry, factor *big.Rat) {
		largest := 0.0
		for _, t := range r.terms {
			largest = max(largest, math.Abs(float(t.coef))*s.unit[t.unknown])
		}
		_, exp := math.Frexp(largest)
		factors = append(factors, math.Ldexp(1, -exp))
		for _, t := range r.terms {
			entries = append(entries, precise.Entry{Column: int(t.unknown), Value: s.Times(t.coef, powerOfTwo(math.Ilogb(s.unit[t.unknown])-exp))})
		}
		return entries, powerOfTwo(-exp)
	}
	p = &precise.Problem{Free: s.free, Orders: s.orders}
	for k, r := range s.rows {
		if len(r.terms) > 0 || r.constant.Sign() != 0 {
			entries, factor := scale(r)
			p.A, p.B, kept = append(p.A, entries), append(p.B, s.Times(r.constant, factor.Neg(factor))), append(kept, k)
		}
	}
	if objective {
		p.C, _ = scale(s.goal)
	}
	return p, kept, factors
}

func powerOfTwo(exp int) *big.Rat {
	x := new(big.Rat).SetInt(new(big.Int).Lsh(big.NewInt(1), uint(max(exp, -exp))))
	if exp < 0 {
		return x.Inv(x)
	}
	return x
}

// FloatOracle returns the Oracle of a float64 solver, which returns a point or nil.
func FloatOracle(solve func(*solverio.Problem) []float64) Oracle {
	return func(s *System, objective bool) *estimate {
		exact, _, _ := s.scaled(objective)
		p := &solverio.Problem{At: csc.Matrix{Rows: len(s.unit), Cols: len(exact.A), ColPtr: []int32{0}}, C: make([]float64, len(s.unit))}
		for p.Cone = (solverio.Cone{Free: s.free, PSD: s.orders}); len(p.Cone.PSD) > 0 && p.Cone.PSD[0] == 1; {
			p.Cone.Nonneg, p.Cone.PSD = p.Cone.Nonneg+1, p.Cone.PSD[1:]
		}
		for r, entries := range exact.A {
			for _, e := range entries {
				p.At.RowIdx, p.At.Values = append(p.At.RowIdx, int32(e.Column)), append(p.At.Values, float(e.Value))
			}
			p.At.ColPtr, p.B = append(p.At.ColPtr, int32(len(p.At.RowIdx))), append(p.B, float(exact.B[r]))
		}
		for _, e := range exact.C {
			p.C[e.Column] = float(e.Value)
		}
		if p.Validate() != nil {
			return nil
		}
		scaled := solve(p)
		if scaled == nil {
			return nil
		}
		x := make([]float64, len(scaled))
		for u := range x {
			x[u] = scaled[u] * s.unit[u]
		}
		return s.fromFloats(x)
	}
}

// Precise solves s in high precision, unless that would take more than the work
// that is left. X, Y and Bound are in the units of s, and Y has the rows of s.
func (s *System) Precise(objective bool) precise.Result {
	if objective && s.optimum != nil {
		return *s.optimum
	}
	p, kept, factors := s.scaled(objective)
	if precise.Work(len(p.A)+p.Free, p.Orders) > s.Left() {
		return precise.Result{}
	}
	r := precise.Solve(s.Arith, p)
	for u := range r.X {
		r.X[u].Mul(&r.X[u], big.NewFloat(s.unit[u]))
	}
	if objective && r.X != nil {
		cost, y := big.NewFloat(factors[len(kept)]), make([]big.Float, len(s.rows))
		for k, row := range kept {
			y[row].Quo(r.Y[k].Mul(&r.Y[k], big.NewFloat(factors[k])), cost)
		}
		r.Y = y
		r.Bound.Add(r.Bound.Quo(r.Bound, cost), newFloat().SetRat(s.goal.constant))
	}
	if objective {
		s.optimum = &r
	}
	return r
}

// PreciseOracle returns the Oracle of the high-precision solver. top is its result for
// the whole system s with no objective, which is not computed again.
func PreciseOracle(whole *System, top precise.Result) Oracle {
	return func(s *System, objective bool) *estimate {
		r := top
		if s != whole || objective {
			r = s.Precise(objective)
		}
		// An optimum that is not attained is still approached.
		if r.Outcome == precise.Converged || r.Outcome == precise.Diverged && objective {
			return s.newEstimate(r.X, preciseAccuracy)
		}
		return nil
	}
}
