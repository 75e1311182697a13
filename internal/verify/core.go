package verify

import (
	"cmp"
	"math"
	"slices"

	"github.com/sosgen/sosgen/internal/conic/layout"
	"github.com/sosgen/sosgen/internal/exact/ball"
	"github.com/sosgen/sosgen/internal/linalg/dense"
)

// A core is the rows that have no pivot, in groups that share no column that may
// change. A group M·δ = r has a solution with ‖δ‖₂ ≤ ‖r‖₂/σ if the least singular
// value of M is at least σ, which a Cholesky factorisation of M·Mᵀ − σ²·I proves.
type core struct {
	// Group k is rows[ptr[k]:ptr[k+1]].
	rows, ptr []int
	// parent is a forest over the places in order.open, and seen holds, by column,
	// one more than the place of a row that has it.
	parent, seen []int32

	// The loaded group, with its rows and columns scaled by powers of two: its
	// entries by column, each row's factor, and the lower triangle of M·Mᵀ.
	entries        []cell
	factors, gram  []float64
	norm2, radius2 float64
	longest        int
	work, vector   []float64
}

type cell struct {
	column, row int32
	value       float64
}

// largestGroup bounds a group's rows, whose dense matrices take 12 bytes a pair.
const largestGroup = 4000

func (c *core) groups() int       { return max(len(c.ptr)-1, 0) }
func (c *core) group(k int) []int { return c.rows[c.ptr[k]:c.ptr[k+1]] }

func (c *core) root(k int32) int32 {
	for c.parent[k] != k {
		c.parent[k] = c.parent[c.parent[k]]
		k = c.parent[k]
	}
	return k
}

// groupCore splits the open rows into groups.
func (v *Verifier) groupCore() {
	c := &v.core
	if c.rows, c.ptr = c.rows[:0], c.ptr[:0]; len(v.open) == 0 {
		return
	}
	c.parent, c.seen = resize(c.parent, len(v.open)), resize(c.seen, len(v.x))
	for k, row := range v.open {
		c.parent[k], c.rows = int32(k), append(c.rows, k)
		v.eachEntry(row.row, func(column int32, _ ball.Ball) {
			if other := c.seen[column]; other > 0 && v.room[column] > 0 {
				c.parent[c.root(int32(k))] = c.root(other - 1)
			}
			c.seen[column] = int32(k) + 1
		})
	}
	slices.SortStableFunc(c.rows, func(a, b int) int { return cmp.Compare(c.root(int32(a)), c.root(int32(b))) })
	last := int32(-1)
	for i, k := range c.rows {
		if root := c.root(int32(k)); root != last {
			last, c.ptr = root, append(c.ptr, i)
		}
		c.rows[i] = v.open[k].row
	}
	c.ptr = append(c.ptr, len(c.rows))
}

// weight returns the power of two that a column of the core is scaled by.
func (v *Verifier) weight(column int32) float64 { return powerOfTwo(v.room[column]) }

// load scales a group, and reports whether M·Mᵀ could be formed.
func (v *Verifier) load(rows []int) bool {
	c := &v.core
	if len(rows) > largestGroup {
		return false
	}
	c.entries, c.factors, c.norm2, c.radius2, c.longest = c.entries[:0], c.factors[:0], 0, 0, 0
	for i, r := range rows {
		largest, start := 0.0, len(c.entries)
		v.eachEntry(r, func(column int32, a ball.Ball) { largest = max(largest, math.Abs(a.Mid)*v.weight(column)) })
		if !(largest > minScale && largest < maxScale) {
			return false
		}
		factor := 1 / powerOfTwo(largest)
		v.eachEntry(r, func(column int32, a ball.Ball) {
			if weight := v.weight(column); weight > 0 {
				// Scaling is exact but for underflow, which negligible covers.
				value, radius := a.Mid*weight*factor, a.Rad*weight*factor+negligible
				c.entries = append(c.entries, cell{column, int32(i), value})
				c.norm2, c.radius2 = c.norm2+value*value, c.radius2+radius*radius
			}
		})
		c.factors, c.longest = append(c.factors, factor), max(c.longest, len(c.entries)-start)
	}
	slices.SortFunc(c.entries, func(a, b cell) int { return cmp.Or(cmp.Compare(a.column, b.column), cmp.Compare(a.row, b.row)) })
	c.gram = resize(c.gram, layout.Triangle(len(rows)))
	for k, a := range c.entries {
		line := c.gram[layout.Triangle(int(a.row)):]
		for j := k; j >= 0 && c.entries[j].column == a.column; j-- {
			line[c.entries[j].row] += a.value * c.entries[j].value
		}
	}
	return true
}

// factorGroup returns the Cholesky factor of the loaded M·Mᵀ, in which a row that
// depends on earlier ones is dropped.
func (v *Verifier) factorGroup(n int) dense.Matrix {
	const dependent, dropped = 1e-14, 1e128
	c := &v.core
	c.work, c.vector = resize(c.work, n*n), resize(c.vector, n)
	l := dense.Of(n, n, c.work)
	for i := range n {
		copy(l.Row(i), c.gram[layout.Triangle(i):layout.Triangle(i+1)])
		c.vector[i] = dependent * l.At(i, i)
	}
	v.context().CholeskyFloor(l, c.vector, dropped)
	return l
}

// projectGroup makes the least change that solves a group, and refines it.
func (v *Verifier) projectGroup(rows []int) {
	if !v.load(rows) {
		return
	}
	const rounds = 3
	c, l := &v.core, v.factorGroup(len(rows))
	for range rounds {
		for i, r := range rows {
			c.vector[i] = v.p.residual(r, v.x).Mid * c.factors[i]
		}
		v.context().CholeskySolve(l, c.vector)
		for _, e := range c.entries {
			v.x[e.column] += v.weight(e.column) * e.value * c.vector[e.row]
		}
	}
}

// boundGroup sets the moves of a group's columns, and reports whether it could.
func (v *Verifier) boundGroup(rows []int) bool {
	if !slices.ContainsFunc(rows, func(r int) bool { return v.rowError(r) != 0 }) {
		return true
	}
	if !v.load(rows) {
		return false
	}
	c, n := &v.core, len(rows)
	// With M·Mᵀ = G + E for the computed G, ‖E‖₂ ≤ γ·‖M‖²_F.
	sigma2 := v.guessLeastEigenvalue(n) / 4
	shift := ball.Up(sigma2 + gamma(c.longest+1)*upSum(c.norm2, len(c.entries)))
	for i := range n {
		diagonal := &c.gram[layout.Packed(i, i)]
		*diagonal = math.Nextafter(*diagonal-shift, math.Inf(-1))
	}
	// The radii lower each singular value by at most their Frobenius norm.
	sigma := math.Sqrt(sigma2)
	if !(sigma > 4*math.Sqrt(upSum(c.radius2, len(c.entries)))) || !v.withstands(n, c.gram, nil, 0) {
		return false
	}
	residual := 0.0
	for i, r := range rows {
		residual += ball.Product(v.rowError(r), c.factors[i]) // the 1-norm bounds the 2-norm
	}
	length := upSum(residual, n) / (sigma / 2)
	for _, e := range c.entries {
		v.moves[e.column] = ball.Product(v.weight(e.column), length)
	}
	return true
}

// guessLeastEigenvalue estimates that of the loaded M·Mᵀ by inverse iteration.
func (v *Verifier) guessLeastEigenvalue(n int) (least float64) {
	const rounds = 5
	l, u := v.factorGroup(n), v.core.vector
	for i := range u {
		u[i] = math.Sin(float64(i + 1)) // no symmetry of a model is orthogonal to this
	}
	for range rounds {
		dense.Scale(1/math.Sqrt(dense.Dot(u, u)), u)
		v.context().CholeskySolve(l, u)
		least = 1 / math.Sqrt(dense.Dot(u, u))
	}
	return least
}
