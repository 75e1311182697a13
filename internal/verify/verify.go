// Package verify proves, in float64, that an SDP with uncertain data has an exact
// solution near a given point. It has no tolerance, and knows nothing of solvers
// or of scaling: a poor point or a poor choice of pivots can only make it say no.
//
// The argument, which docs/verification.md gives in full, has three steps.
//
//  1. Bound the residual of each row, for all data within the radii.
//  2. Bound a correction that removes it. A row is solved for a column that no row
//     before it holds; the few rows with no such column are solved together.
//  3. Prove by a shifted Cholesky factorisation that each matrix stays
//     semidefinite under every change within those bounds (Rump, 2006).
//
// The idea is that of Löfberg (2009) and of Roux, Voronin and Sankaranarayanan (2016).
package verify

import (
	"math"

	"github.com/sosgen/sosgen/internal/conic"
	"github.com/sosgen/sosgen/internal/conic/layout"
	"github.com/sosgen/sosgen/internal/exact/ball"
	"github.com/sosgen/sosgen/internal/linalg/dense"
	"github.com/sosgen/sosgen/internal/plan"
)

// Verifier holds the workspace. The zero value works, and serves one goroutine.
// Once it has seen a problem, it allocates nothing for another of that shape.
type Verifier struct {
	p *Problem
	x []float64

	// room is, by column, the size beside which a change must be small. It is 0 for
	// a column that must not change.
	room []float64
	// moves bounds, by column, the distance from x to the exact solution.
	moves []float64
	// strayError is what the strays can add to each row.
	strayError []float64

	order
	core core
	definite
}

// Verdict is what Verify has shown.
type Verdict struct {
	// Proved is set if, for all data within the radii, there is a solution within
	// Moves of the point. The next call overwrites Moves.
	Proved bool
	Moves  []float64
	// Objective is at least the objective at that solution.
	Objective float64

	// Unless it is proved, Row is one that no column could take up, or else it is −1,
	// and Column is the first of a matrix, or a number, that may leave its cone.
	Row, Column int
}

// Verify moves x onto p's equations, to within rounding, and then tries to prove
// that an exact solution lies near it. It changes no zero on a diagonal.
func (v *Verifier) Verify(p *Problem, x []float64) Verdict {
	v.p, v.x = p, x
	v.moves, v.strayError = resize(v.moves, len(x)), resize(v.strayError, len(p.B))
	const rounds = 3
	for round := 0; round == 0 || round < rounds && v.core.groups() > 0 && v.clearForcedZeros(); round++ {
		v.measureRoom()
		v.chooseOrder()
		v.project()
	}
	if r, ok := v.boundMoves(); !ok {
		return Verdict{Row: r, Column: -1}
	}
	if column, ok := v.staysInCone(); !ok {
		return Verdict{Row: -1, Column: column}
	}
	objective := v.objective()
	return Verdict{Proved: objective-objective == 0, Moves: v.moves, Objective: objective, Row: -1, Column: -1}
}

// measureRoom sets room to √(X[i,i]·X[j,j]) in a matrix, and elsewhere to |x|, or
// to 1 for a free column at zero.
func (v *Verifier) measureRoom() {
	v.room = conic.Sizes(resize(v.room, len(v.x)), v.p.Cone, v.x)
	for k, x := range v.x[:v.p.Cone.Free] {
		if x == 0 {
			v.room[k] = 1
		}
	}
}

// project removes the residual of each row, in the order of elimination. Nothing
// in the proof rests on how well it does.
func (v *Verifier) project() {
	for k := range v.core.groups() {
		v.projectGroup(v.core.group(k))
	}
	for k := len(v.pivots) - 1; k >= 0; k-- {
		pivot := v.pivots[k]
		columns, slots := v.p.row(pivot.row)
		residual := pivot.residual
		if v.core.groups() > 0 || pivot.level < v.lastLevel {
			residual = v.p.residual(pivot.row, v.x).Mid
		}
		// The least change, with each column measured against its room, is shared
		// among all that the row has to itself at its level.
		share := func(i int) float64 {
			if v.level[columns[i]] != pivot.level {
				return 0
			}
			return v.p.Values.At(slots[i]) * v.room[columns[i]] / pivot.reach
		}
		total := 0.0
		for i := range columns {
			total += share(i) * share(i)
		}
		step := residual / pivot.reach / total
		for i, column := range columns {
			v.x[column] += step * share(i) * v.room[column]
		}
	}
}

// clearForcedZeros sets to zero each free column that the projection has all but cancelled, and
// reports whether there was one. Rows that force columns to zero often outnumber them, and
// dependent rows can be shown to hold only where all their terms vanish.
func (v *Verifier) clearForcedZeros() (cleared bool) {
	const cancelled = 1e-9
	for k, x := range v.x[:v.p.Cone.Free] {
		if x != 0 && math.Abs(x) < cancelled*v.room[k] {
			v.x[k], cleared = 0, true
		}
	}
	return cleared
}

// boundMoves sets moves, or returns a row that it cannot bound.
func (v *Verifier) boundMoves() (row int, ok bool) {
	p := v.p
	// A stray is bounded for columns that at most double, which is checked last.
	for _, s := range p.Strays {
		if size := v.strayBound(s); s.Row >= 0 {
			v.strayError[s.Row] = ball.Up(v.strayError[s.Row] + size)
		} else if s.Row == plan.InNoRow && size != 0 {
			return -1, false
		}
	}
	for _, r := range v.idle {
		if v.strayError[r] != 0 {
			return r, false
		}
	}
	for k := range v.core.groups() {
		if rows := v.core.group(k); !v.boundGroup(rows) {
			return rows[0], false
		}
	}
	for k := len(v.pivots) - 1; k >= 0; k-- {
		pivot := v.pivots[k]
		columns, slots := p.row(pivot.row)
		sum := v.rowError(pivot.row)
		for i, column := range columns {
			if move := v.moves[column]; move != 0 {
				sum += ball.Product(p.At(slots[i]).Magnitude(), move)
			}
		}
		a := p.At(slots[pivot.place])
		v.moves[columns[pivot.place]] = ball.Product(upSum(sum, len(columns)), ball.Up(1/(math.Abs(a.Mid)-a.Rad)))
	}
	for _, s := range p.Strays {
		if s.Column != plan.Constant && !(v.moves[s.Column] <= math.Abs(v.x[s.Column])) {
			return max(int(s.Row), -1), false
		}
	}
	return 0, true
}

// rowError bounds the size of row r's exact residual at x.
func (v *Verifier) rowError(r int) float64 {
	return ball.Up(v.p.residual(r, v.x).Magnitude() + v.strayError[r])
}

func (v *Verifier) strayBound(s Stray) float64 {
	if s.Column == plan.Constant {
		return s.Size
	}
	return ball.Product(s.Size, 2*math.Abs(v.x[s.Column]))
}

// staysInCone reports whether every point within moves of x lies in the cone, or
// returns the first column of a part that may not.
func (v *Verifier) staysInCone() (column int, ok bool) {
	cone := v.p.Cone
	for ; column < cone.Free+cone.Nonneg; column++ {
		x, move := v.x[column], v.moves[column]
		if !(math.Abs(x)+move < math.MaxFloat64) || column >= cone.Free && x < move {
			return column, false
		}
	}
	for b := range layout.Cone(cone).Blocks() {
		if !v.withstands(b.Order, b.Of(v.x), b.Of(v.moves), 0) {
			return b.First, false
		}
	}
	return 0, true
}

// objective bounds the objective from above, over all points within moves of x.
func (v *Verifier) objective() float64 {
	p := v.p
	sum := p.At(p.Offset)
	for k, column := range p.CIndex {
		sum = sum.Add(p.At(p.C[k]).Mul(ball.Ball{Mid: v.x[column], Rad: v.moves[column]}))
	}
	for _, s := range p.Strays {
		if s.Row == plan.InObjective {
			sum = sum.Add(ball.Ball{Rad: v.strayBound(s)})
		}
	}
	if sum.Rad == 0 {
		return sum.Mid
	}
	return math.Nextafter(sum.Mid+sum.Rad, math.Inf(1))
}

// Shortfall estimates the share by which the diagonal of the part that starts at
// column would have to grow, for the last call of Verify to have passed it.
func (v *Verifier) Shortfall(column int) float64 {
	part := layout.Block{Kind: layout.PSD, Order: 1, First: column}
	for b := range layout.Cone(v.p.Cone).Blocks() {
		if b.First == column {
			part = b
		}
	}
	for share := 1e-15; share < 1; share *= 10 {
		if v.withstands(part.Order, part.Of(v.x), part.Of(v.moves), share) {
			return share
		}
	}
	return 1
}

// SetDone sets a signal that makes long factorisations give up, as dense.Context's does.
func (v *Verifier) SetDone(done <-chan struct{}) { v.context().SetDone(done) }

func (d *definite) context() *dense.Context {
	if d.la == nil {
		d.la = dense.NewContext(1)
	}
	return d.la
}
