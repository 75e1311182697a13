package sparse

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/sosgen/sosgen/internal/linalg/dense"
	"gonum.org/v1/gonum/mat"
)

// problem is a quasi-definite matrix in the pieces that a Factor takes.
type problem struct {
	Pattern
	blocks   []dense.Matrix // NaN above the diagonal
	values   []float64      // of the entries
	diagonal []float64
}

// newProblem fills p with random values. Both diagonal blocks are diagonally
// dominant, which makes the matrix quasi-definite.
func newProblem(rng *rand.Rand, p Pattern) *problem {
	q := &problem{Pattern: p, diagonal: make([]float64, p.order())}
	draw := func(i, j int32) float64 {
		v := rng.NormFloat64()
		if (int(i) < p.Positive) == (int(j) < p.Positive) {
			q.diagonal[i] += math.Abs(v)
			q.diagonal[j] += math.Abs(v)
		}
		return v
	}
	for _, rows := range p.Cliques {
		m := dense.New(len(rows), len(rows))
		for i := range rows {
			for j := range i + 1 {
				m.Set(j, i, math.NaN())
				m.Set(i, j, draw(rows[i], rows[j]))
			}
		}
		q.blocks = append(q.blocks, m)
	}
	for _, e := range p.Entries {
		q.values = append(q.values, draw(e.Row, e.Col))
	}
	for i := range q.diagonal {
		q.diagonal[i]++
		if i >= p.Positive {
			q.diagonal[i] *= -1
		}
	}
	return q
}

func (q *problem) factor(t testing.TB, threads int) *Factor {
	t.Helper()
	a, err := Analyze(t.Context(), q.Pattern)
	if err != nil {
		t.Fatal(err)
	}
	f := NewFactor(a, dense.NewContext(threads))
	q.assemble(f)
	return f
}

func (q *problem) assemble(f *Factor) {
	most := len(q.blocks) - len(q.blocks)/16
	f.SetCliques(q.blocks[:most])
	for c := most; c < len(q.blocks); c++ {
		f.AddClique(c, q.blocks[c])
	}
	for k, v := range q.values {
		f.AddEntry(k, v)
	}
	for i, v := range q.diagonal {
		f.AddDiagonal(i, v)
	}
}

// each visits the terms of one triangle of the matrix.
func (q *problem) each(visit func(i, j int, v float64)) {
	for c, rows := range q.Cliques {
		for i := range rows {
			for j := range i + 1 {
				visit(int(rows[i]), int(rows[j]), q.blocks[c].At(i, j))
			}
		}
	}
	for k, e := range q.Entries {
		visit(int(e.Row), int(e.Col), q.values[k])
	}
	for i, v := range q.diagonal {
		visit(i, i, v)
	}
}

func (q *problem) matrix() *mat.SymDense {
	k := mat.NewSymDense(q.order(), nil)
	q.each(func(i, j int, v float64) { k.SetSym(i, j, k.At(i, j)+v) })
	return k
}

func (q *problem) times(x []float64) []float64 {
	y := make([]float64, len(x))
	q.each(func(i, j int, v float64) {
		y[i] += v * x[j]
		if i != j {
			y[j] += v * x[i]
		}
	})
	return y
}

func randomVector(rng *rand.Rand, n int) []float64 {
	x := make([]float64, n)
	for i := range x {
		x[i] = rng.NormFloat64()
	}
	return x
}

func span(lo, hi int) []int32 {
	var rows []int32
	for i := lo; i < hi; i++ {
		rows = append(rows, int32(i))
	}
	return rows
}

// randomPattern has empty, repeated and unsorted cliques, untouched rows, and
// entries of every kind, repeats and diagonal ones among them.
func randomPattern(rng *rand.Rand, size int) Pattern {
	p := Pattern{Positive: 1 + rng.IntN(size), Negative: rng.IntN(2) * rng.IntN(size/2)}
	largest := 1 + rng.IntN(1+p.Positive/(1+rng.IntN(8)))
	for range rng.IntN(2 + 3*p.Positive/largest) {
		first := rng.IntN(p.Positive)
		rows := span(first, min(p.Positive, first+3*largest))
		if rng.IntN(8) == 0 {
			rows = span(0, p.Positive)
		}
		rng.Shuffle(len(rows), func(i, j int) { rows[i], rows[j] = rows[j], rows[i] })
		rows = rows[:min(len(rows), rng.IntN(largest+1))]
		if rng.IntN(3) > 0 {
			slices.Sort(rows)
		}
		for range 1 + rng.IntN(5)/4 {
			p.Cliques = append(p.Cliques, rows)
		}
	}
	n := int32(p.order())
	for range rng.IntN(2) * rng.IntN(2*int(n)) {
		p.Entries = append(p.Entries, Entry{rng.Int32N(n), rng.Int32N(n)})
	}
	for j := int32(p.Positive); j < n; j++ {
		for range rng.IntN(4) {
			p.Entries = append(p.Entries, Entry{rng.Int32N(int32(p.Positive)), j})
		}
	}
	if rng.IntN(4) == 0 {
		hub := rng.Int32N(n)
		for i := range n {
			p.Entries = append(p.Entries, Entry{hub, i})
		}
	}
	return p
}

// chain is a row of cliques in which neighbours overlap. Each clique has some
// free variables, which touch three of its rows. With hub set, one more row
// lies in every clique, as the constant monomial does.
func chain(cliques, size, overlap, free int, hub bool) Pattern {
	step := size - overlap
	p := Pattern{Positive: cliques*step + overlap, Negative: cliques * free}
	if hub {
		p.Positive++
	}
	for c := range cliques {
		rows := span(c*step, c*step+size)
		for k := range free {
			for _, i := range []int{k, 3*k + 1, 7*k + 2} {
				p.Entries = append(p.Entries, Entry{rows[i%size], int32(p.Positive + c*free + k)})
			}
		}
		if hub {
			rows = append(rows, int32(p.Positive-1))
		}
		p.Cliques = append(p.Cliques, rows)
	}
	return p
}

// grid is a square mesh of points with several rows each, and a clique for
// each cell.
func grid(side, rows int) Pattern {
	p := Pattern{Positive: side * side * rows}
	for i := range side - 1 {
		for j := range side - 1 {
			top, bottom := (i*side+j)*rows, ((i+1)*side+j)*rows
			p.Cliques = append(p.Cliques, append(span(top, top+2*rows), span(bottom, bottom+2*rows)...))
		}
	}
	return p
}

// scattered renumbers the positive rows at random and sorts each clique, as
// when rows follow a monomial order.
func scattered(p Pattern) Pattern {
	to := rand.New(rand.NewPCG(1, 1)).Perm(p.Positive)
	for _, rows := range p.Cliques {
		for k, i := range rows {
			rows[k] = int32(to[i])
		}
		slices.Sort(rows)
	}
	for k, e := range p.Entries {
		p.Entries[k].Row = int32(to[e.Row])
	}
	return p
}
