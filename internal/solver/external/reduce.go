package external

import (
	"cmp"
	"context"
	"math"
	"slices"

	"github.com/sosgen/sosgen/csc"
	"github.com/sosgen/sosgen/solverio"
)

// reduction relates a problem to one without its free variables (Kobayashi,
// Nakata and Kojima, 2007) and its dependent rows. Writing a free variable as a
// difference would leave the dual with no interior, which costs digits. What is
// too costly to eliminate stays.
type reduction struct {
	// reduced has the same elements, but no row or cost uses an eliminated one.
	reduced *solverio.Problem
	// conflict, if not nil, combines the rows into 0 = 1.
	conflict []float64
	// ray, if not nil, moves only free variables and lowers the objective.
	ray []float64

	rows   []equation // after the steps
	kept   []int32    // the rows of reduced
	solved []pivot    // the eliminated variables, in order
	steps  []step
}

type pivot struct{ row, column int32 }

func reduce(ctx context.Context, p *solverio.Problem) *reduction {
	e := newElimination(p)
	r := &reduction{}
	unused := r.eliminateFree(ctx, e, p.Cone.Free)
	r.rows, r.steps = slices.Clone(e.rows), e.steps[:len(e.steps):len(e.steps)]
	r.keepIndependent(ctx, e)
	r.build(p)
	for _, k := range unused {
		if cost := r.reduced.C[k]; cost != 0 {
			r.reduced.C[k] = 0
			r.ray = make([]float64, len(p.C))
			r.ray[k] = -1 / cost
			r.substitute(r.ray, 0)
		}
	}
	return r
}

func newElimination(p *solverio.Problem) *elimination {
	m := len(p.B)
	e := &elimination{
		rows:    make([]equation, m+1),
		pivoted: make([]bool, m+1),
		users:   make([][]int32, len(p.C)),
		budget:  1<<24 + 16*len(p.At.Values),
	}
	add := func(row int, column int32, v float64) {
		if v != 0 {
			e.rows[row].terms = append(e.rows[row].terms, term{column, v, math.Abs(v)})
			e.users[column] = append(e.users[column], int32(row))
		}
	}
	for j, b := range p.B {
		rows, values := p.At.Column(j)
		for k, i := range rows {
			add(j, i, values[k])
		}
		e.rows[j].right = term{value: b, size: math.Abs(b)}
	}
	for k, c := range p.C {
		add(m, int32(k), c)
	}
	return e
}

// eliminateFree returns the free variables that no equality is left to hold.
func (r *reduction) eliminateFree(ctx context.Context, e *elimination, free int) (unused []int32) {
	order := make([]int32, free)
	for k := range order {
		order[k] = int32(k)
	}
	slices.SortStableFunc(order, func(a, b int32) int { return cmp.Compare(len(e.users[a]), len(e.users[b])) })
	for _, column := range order {
		if row := e.pivotRow(column); row < 0 {
			unused = append(unused, column)
		} else if e.pivot(ctx, row, column) {
			r.solved = append(r.solved, pivot{row, column})
		}
	}
	return unused
}

// keepIndependent goes on with the elimination, only to see which rows vanish.
func (r *reduction) keepIndependent(ctx context.Context, e *elimination) {
	m := int32(len(e.rows) - 1)
	e.pivoted[m] = true
	for column := range e.users {
		e.live(int32(column))
	}
	worst := 0.0
	for row := range m {
		switch eq := e.rows[row]; {
		case e.pivoted[row]:
		case len(eq.terms) > 0:
			r.kept = append(r.kept, row)
			e.pivot(ctx, row, e.pivotColumn(row))
		case math.Abs(eq.right.value) > worst*eq.right.size:
			worst = math.Abs(eq.right.value) / eq.right.size
			r.conflict = make([]float64, m+1)
			r.conflict[row] = 1 / eq.right.value
		}
	}
	if r.conflict != nil {
		combine(r.conflict, e.steps)
		r.conflict = r.conflict[:m]
	}
}

func (r *reduction) build(p *solverio.Problem) {
	q := &solverio.Problem{Cone: p.Cone, C: make([]float64, len(p.C))}
	q.At = csc.Matrix{Rows: len(p.C), Cols: len(r.kept), ColPtr: []int32{0}}
	for _, row := range r.kept {
		for _, t := range r.rows[row].terms {
			q.At.RowIdx, q.At.Values = append(q.At.RowIdx, t.column), append(q.At.Values, t.value)
		}
		q.At.ColPtr = append(q.At.ColPtr, int32(len(q.At.Values)))
		q.B = append(q.B, r.rows[row].right.value)
	}
	for _, t := range r.rows[len(p.B)].terms {
		q.C[t.column] = t.value
	}
	r.reduced = q
}

// substitute sets the eliminated variables of x, for right sides times weight.
func (r *reduction) substitute(x []float64, weight float64) {
	for _, p := range slices.Backward(r.solved) {
		eq := r.rows[p.row]
		x[p.column] = 0
		rest := weight * eq.right.value
		for _, t := range eq.terms {
			rest -= t.value * x[t.column]
		}
		x[p.column] = rest / eq.at(p.column)
	}
}

// undo returns the point of the whole problem for one of the reduced problem.
// The weight of the right sides and the objective is 1, or 0 for a ray.
func (r *reduction) undo(at *solverio.Solution, weight float64) *solverio.Solution {
	m := len(r.rows) - 1
	out := &solverio.Solution{X: slices.Clone(at.X), Y: make([]float64, m+1), Z: slices.Clone(at.Z)}
	r.substitute(out.X, weight)
	for k, row := range r.kept {
		out.Y[row] = at.Y[k]
	}
	out.Y[m] = -weight
	combine(out.Y, r.steps)
	out.Y = out.Y[:m]
	return out
}
