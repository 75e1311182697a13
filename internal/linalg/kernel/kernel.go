// Package kernel writes an SDP's values from a plan's tables. It does no
// parsing, sorting or hashing, and allocates nothing.
package kernel

import "math"

// Matrix is a sparse matrix by rows whose entry at k, in row r, is
//
//	Values[k] = Forms[Base+Slots[k]] · 2^(RowExp[r] + ColExp[Index[k]]).
//
// Each exponent lies within ±MaxExp, so scaling rounds nothing.
type Matrix struct {
	Values            []float64
	Ptr, Index, Slots []int32
	Forms             []float64
	Base              int32
	RowExp, ColExp    []int16
	// Stale is set when the exponents have changed, so that every value must be
	// written, and not just those that depend on parameters.
	Stale bool
}

// MaxExp bounds an exponent, so that two add up to that of a normal number.
const MaxExp = 510

// Run is the entries from From to before To, which lie in one row.
type Run struct{ Row, From, To int32 }

// Table is the rows of a Matrix that one constraint has.
type Table struct {
	matrix     *Matrix
	first, end int
	runs       []Run
}

// NewTable returns the table of the rows from first to before end, in which
// runs covers every entry that depends on parameters.
func NewTable(m *Matrix, first, end int, runs []Run) Table { return Table{m, first, end, runs} }

// Runs covers the negative slots of the rows from first to before end. It
// bridges gaps that are cheaper to write than to skip.
func Runs(ptr, slots []int32, first, end int) []Run {
	const gap = 8
	var runs []Run
	for r := first; r < end; r++ {
		for k, stop := ptr[r], ptr[r+1]; k < stop; k++ {
			if slots[k] >= 0 {
				continue
			}
			run := Run{int32(r), k, k + 1}
			for ; k < stop && k < run.To+gap; k++ {
				if slots[k] < 0 {
					run.To = k + 1
				}
			}
			runs, k = append(runs, run), k-1
		}
	}
	return runs
}

// Pow2 returns 2ⁿ for n within ±2·MaxExp.
func Pow2(n int) float64 { return math.Float64frombits(uint64(n+1023) << 52) }

// Gather brings the values of t up to date.
func Gather(t *Table) {
	m := t.matrix
	if !m.Stale {
		for _, run := range t.runs {
			m.write(run.From, run.To, m.RowExp[run.Row])
		}
		return
	}
	// Rows are often short, and neighbours often share their exponent.
	for r, end := t.first, t.first; r < t.end; r = end {
		for end < t.end && m.RowExp[end] == m.RowExp[r] {
			end++
		}
		m.write(m.Ptr[r], m.Ptr[end], m.RowExp[r])
	}
}

func (m *Matrix) write(from, to int32, rowExp int16) {
	values := m.Values[from:to]
	index, slots := m.Index[from:][:len(values)], m.Slots[from:][:len(values)]
	forms, base, colExp, exp := m.Forms, int(m.Base), m.ColExp, int(rowExp)
	for k := range values {
		values[k] = forms[base+int(slots[k])] * Pow2(exp+int(colExp[index[k]]))
	}
}
