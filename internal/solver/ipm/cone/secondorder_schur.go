package cone

import (
	"math"

	"github.com/sosgen/sosgen/internal/conic/layout"
	"github.com/sosgen/sosgen/internal/linalg/dense"
)

// tail returns the coefficients of row j past the head, with their places in the support.
func (c *secondOrder) tail(j int) (places []int32, values []float64) {
	lo, hi := c.spans[j].lo, c.spans[j].hi
	for lo < hi && int(c.data.Index[lo]) < c.Offset+headSize {
		lo++
	}
	return c.data.Index[lo:hi], c.data.Values[lo:hi]
}

func (c *secondOrder) Load() {
	for j, part := range c.spans {
		var head, lorentz [headSize]float64
		for e := part.lo; e < part.hi && int(c.data.Index[e]) < c.Offset+headSize; e++ {
			head[int(c.data.Index[e])-c.Offset] = c.data.Values[e]
		}
		c.toLorentz(lorentz[:], head[:], 1/c.skew, rootHalf)
		c.heads[0][j], c.heads[1][j], c.heads[2][j] = lorentz[0], lorentz[1], lorentz[2]
	}
}

// rowDot returns the product of row j with a primal vector in Lorentz coordinates.
func (c *secondOrder) rowDot(j int, v []float64) (sum float64) {
	for k, value := range v[:min(len(v), headSize)] {
		sum += c.heads[k][j] * value
	}
	if len(v) > headSize {
		places, values := c.tail(j)
		for e, k := range places {
			sum += values[e] * v[int(k)-c.Offset]
		}
	}
	return sum
}

// spread sets v to row j, and returns it.
func (c *secondOrder) spread(v []float64, j int) []float64 {
	clear(v)
	for k := range min(len(v), headSize) {
		v[k] = c.heads[k][j]
	}
	if len(v) <= headSize {
		return v
	}
	places, values := c.tail(j)
	for e, k := range places {
		v[int(k)-c.Offset] = values[e]
	}
	return v
}

func (c *secondOrder) AddSchurRow(_ *dense.Context, s *Scratch, out []float64) {
	j := len(out) - 1
	rest := c.spread(s.factors[:c.Places], j)
	up, down := c.lambda*(rest[0]+c.along[j])/2, (rest[0]-c.along[j])/2/c.lambda
	for k, a := range c.axis {
		rest[k] -= c.along[j] * a
	}
	rest[0] = 0
	if len(out) > vectorRows && len(rest) <= headSize {
		dense.Axpy(c.eta2*up, c.up[:j+1], out)
		dense.Axpy(c.eta2*down, c.down[:j+1], out)
		for k := 1; k < len(rest); k++ {
			dense.Axpy(c.eta2*rest[k], c.heads[k][:j+1], out)
		}
		return
	}
	for i := range out {
		out[i] += c.eta2 * (up*c.up[i] + down*c.down[i] + c.rowDot(i, rest))
	}
}

// Past vectorRows, a row of a short cone's clique is worth the calls of vector kernels.
const vectorRows = 12

// A sparseColumn is one Lorentz coordinate of the rows. Each source is a place in heads or, past
// the head, in Data.Values.
type sparseColumn struct{ rows, sources []int32 }

// A cone is long if more rows than this touch it. Below that its clique is cheap.
const longRows = 100

// findColumns lists the columns of a long cone, if their cliques are far smaller than its own.
func (c *secondOrder) findColumns() {
	if len(c.rows) <= longRows || c.Places <= headSize {
		return
	}
	columns, entries := make([]sparseColumn, c.Places), 0
	add := func(k int, row, source int32) {
		column := &columns[k]
		if n := len(column.rows); n == 0 || column.rows[n-1] != row {
			column.rows, column.sources, entries = append(column.rows, row), append(column.sources, source), entries+2*n+1
		}
	}
	for j, part := range c.spans {
		for e := part.lo; e < part.hi; e++ {
			switch k := int(c.data.Index[e]) - c.Offset; {
			case k >= headSize:
				add(k, part.row, e)
			case k < 2 && c.Kind == layout.Rotated:
				add(0, part.row, int32(j))
				add(1, part.row, int32(j))
			default:
				add(k, part.row, int32(j))
			}
		}
	}
	if 4*entries < len(c.rows)*len(c.rows) {
		c.columns = columns
	}
}

func (c *secondOrder) Columns() int { return len(c.columns) }

func (c *secondOrder) ColumnRows(k int) []int32 { return c.columns[k].rows }

// With unit vectors u along (1, a) and v along (1, −a), H/η² = I + (λ − 1)·uuᵀ − (1 − 1/λ)·vvᵀ.

func (c *secondOrder) Column(k int, dst []float64) {
	values, eta := c.data.Values, math.Sqrt(c.eta2)
	if k < headSize {
		values = c.heads[k]
	}
	for i, source := range c.columns[k].sources {
		dst[i] = eta * values[source]
	}
}

func (c *secondOrder) RankTwo(j int) (added, removed float64) {
	excess := c.eta2 * max(c.lambda-1, 0) / 2
	return math.Sqrt(excess) * c.up[j], math.Sqrt(excess/c.lambda) * c.down[j]
}
