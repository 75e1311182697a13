// Package kernel lays out an SDP's values for the kernels of package dpvar, which write
// them. Nothing here parses, sorts or hashes.
package kernel

import "math"

// MaxExp bounds an exponent, so that two add up to that of a normal number.
const MaxExp = 510

// Pow2 returns 2ⁿ for n within ±2·MaxExp.
func Pow2(n int) float64 { return math.Float64frombits(uint64(n+1023) << 52) }

// Matrix is a sparse matrix by rows whose entry at k, in row r, is
//
//	Values[k] = Forms[Base+Slots[k]] · 2^(RowExp[r] + ColExp[Index[k]]).
//
// Each exponent lies within ±MaxExp, so scaling rounds nothing. An entry depends on
// parameters if its slot is negative.
type Matrix struct {
	Values            []float64
	Ptr, Index, Slots []int32
	Forms             []float64
	Base              int32
	RowExp, ColExp    []int16

	// Current is set if Values is up to date, so that a kernel has nothing to do.
	Current bool
	// While the scale stays, few pairs of a slot and an exponent occur. Entry k is
	// Scaled[Pairs[k]], if a Run covers it.
	Pairs  []int32
	Scaled []float64
	pairs  []pair
	// latest holds, for each slot, its last pair counted from 1. numbered is set if Pairs fits the scale.
	latest   []int32
	numbered bool
}

// A pair is a place in Forms with a power of two. earlier is the slot's pair before it, counted from 1.
type pair struct {
	form, earlier int32
	factor        float64
}

// Run is the entries of a Matrix from From to before To.
type Run struct{ From, To int32 }

// Product is the entries that one known polynomial gives to one block of decisions. Its
// runs cover those that depend on parameters.
type Product struct {
	matrix *Matrix
	runs   []Run
}

// Parts returns the matrix and the runs.
func (p *Product) Parts() (*Matrix, []Run) { return p.matrix, p.runs }

// Table is the rows of a Matrix that one constraint has.
type Table struct {
	matrix   *Matrix
	first    int
	products []Product
}

// NewTable returns the table whose rows start at first, with the runs of each of its products.
func NewTable(m *Matrix, first int, runs [][]Run) Table {
	t := Table{m, first, make([]Product, len(runs))}
	for k := range runs {
		t.products[k] = Product{m, runs[k]}
	}
	return t
}

// Parts returns the matrix, the first row and the products.
func (t *Table) Parts() (*Matrix, int, []Product) { return t.matrix, t.first, t.products }

// Extend returns runs with entry k, which follows them. It bridges a gap that is cheaper to write than to skip.
func Extend(runs []Run, k int32) []Run {
	const gap = 16
	if n := len(runs); n > 0 && k < runs[n-1].To+gap {
		runs[n-1].To = k + 1
		return runs
	}
	return append(runs, Run{k, k + 1})
}

// Rescale writes every entry, as a change of the exponents needs.
func (m *Matrix) Rescale() {
	forms, base, colExp := m.Forms, int(m.Base), m.ColExp
	// Rows are often short, and neighbours often share their exponent.
	for r, end := 0, 0; r < len(m.RowExp); r = end {
		for end < len(m.RowExp) && m.RowExp[end] == m.RowExp[r] {
			end++
		}
		values, exp := m.Values[m.Ptr[r]:m.Ptr[end]], int(m.RowExp[r])
		index, slots := m.Index[m.Ptr[r]:][:len(values)], m.Slots[m.Ptr[r]:][:len(values)]
		for k := range values {
			values[k] = forms[base+int(slots[k])] * Pow2(exp+int(colExp[index[k]]))
		}
	}
	m.Current, m.numbered = true, false
}

// Refresh computes Scaled from new Forms, at the scale of the last Rescale.
func (m *Matrix) Refresh(tables []Table) {
	if m.Current = m.Base == 0; m.Current {
		return
	}
	if !m.numbered {
		m.number(tables)
	}
	m.Scaled = m.Scaled[:0]
	for _, p := range m.pairs {
		m.Scaled = append(m.Scaled, m.Forms[p.form]*p.factor)
	}
}

// number sets Pairs for the runs of the tables.
func (m *Matrix) number(tables []Table) {
	if m.latest == nil {
		m.Pairs, m.latest = make([]int32, len(m.Values)), make([]int32, len(m.Forms))
	}
	clear(m.latest)
	m.pairs, m.numbered = m.pairs[:0], true
	for _, t := range tables {
		for _, product := range t.products {
			row := t.first
			for _, run := range product.runs {
				for k := run.From; k < run.To; k++ {
					for m.Ptr[row+1] <= k {
						row++
					}
					m.Pairs[k] = m.pairOf(m.Base+m.Slots[k], Pow2(int(m.RowExp[row])+int(m.ColExp[m.Index[k]])))
				}
			}
		}
	}
}

func (m *Matrix) pairOf(form int32, factor float64) int32 {
	for at := m.latest[form]; at > 0; at = m.pairs[at-1].earlier {
		if m.pairs[at-1].factor == factor {
			return at - 1
		}
	}
	m.pairs = append(m.pairs, pair{form, m.latest[form], factor})
	m.latest[form] = int32(len(m.pairs))
	return m.latest[form] - 1
}
