// Package conic holds what every solver needs of a conic problem: its data on their
// support, their equilibration, and the errors and verdicts of an answer.
//
// A value here is equilibrated unless its comment says that it is as given. Scaling is by
// powers of two, so it rounds nothing.
package conic

import (
	"cmp"
	"slices"

	"github.com/sosgen/sosgen/internal/conic/layout"
	"github.com/sosgen/sosgen/internal/linalg/dense"
	"github.com/sosgen/sosgen/solverio"
)

// Data is a problem by rows, on its support. The pattern is analysed once, and Load fills in
// the values with no allocation.
//
// The support is every element of x but those entries of a large matrix that neither A, C nor
// the diagonal touch. Z is zero elsewhere, and the rest of X is known only to its cone. A
// primal vector holds entries and a dual one coefficients, as package layout has it.
//
// Rows are ordered by their number of entries, since a Schur complement pairs each row with
// those before it and pays for the sparser of the two.
type Data struct {
	Cone layout.Cone
	// Rows counts the equalities, Free the free elements, and Scalars those and the nonnegative ones.
	Rows, Free, Scalars int
	// Element is that of x for each place of the support, and RowOf the problem's for each row.
	Element, RowOf []int32
	Blocks         []Support

	// Row i of A has the Values from Ptr[i] to before Ptr[i+1], at the places in Index.
	Ptr, Index   []int32
	Values, B, C []float64
	Scaling

	// The scalar columns of A: their rows, their places in Values, and their values.
	scalarPtr, scalarRow, scalarPlace []int32
	scalarValues                      []float64

	// The pattern that was analysed, with the nonzeros of C in the blocks whose support depends on them.
	colPtr, rowIdx, costEntries []int32
}

// Support is the places of one block, from Offset on.
type Support struct {
	layout.Block
	Offset, Places int
	// Cells holds the entry at each place of a matrix. Sparse is set if those are a small share of all.
	Cells  []Cell
	Sparse bool
	// followsCost is set if the support depends on where C is nonzero.
	followsCost bool
}

// Cell is a position in a lower triangle: R ≥ C.
type Cell struct{ R, C int32 }

// Part returns the block's part of a vector on the support.
func (s *Support) Part(v []float64) []float64 { return v[s.Offset : s.Offset+s.Places] }

// sparseShare is the reciprocal of the share of a matrix's entries below which
// products are formed entry by entry; minSparse is the least order for that.
const (
	sparseShare = 24
	minSparse   = 48
)

// NewData analyses the pattern of a valid p.
func NewData(p *solverio.Problem) *Data {
	cone := layout.Cone(p.Cone)
	cone.SecondOrder, cone.Rotated, cone.PSD = slices.Clone(cone.SecondOrder), slices.Clone(cone.Rotated), slices.Clone(cone.PSD)
	d := &Data{Cone: cone, Rows: len(p.B), Free: cone.Free, Scalars: cone.Scalars(), colPtr: slices.Clone(p.At.ColPtr), rowIdx: slices.Clone(p.At.RowIdx)}
	d.orderRows(p, d.findSupport(p))
	d.indexScalars()
	d.Values, d.scalarValues = make([]float64, len(d.Index)), make([]float64, len(d.scalarRow))
	d.B, d.C = make([]float64, d.Rows), make([]float64, len(d.Element))
	d.numberLines()
	return d
}

// findSupport makes the blocks, and returns the place of each element of x.
func (d *Data) findSupport(p *solverio.Problem) []int32 {
	place := make([]int32, len(p.C))
	for _, k := range p.At.RowIdx {
		place[k] = 1
	}
	keep := func(k int) { place[k], d.Element = int32(len(d.Element)), append(d.Element, int32(k)) }
	for k := range d.Scalars {
		keep(k)
	}
	for b := range d.Cone.Blocks() {
		s, inA, inC := Support{Block: b, Offset: len(d.Element)}, 0, 0
		for k := b.First; k < b.First+b.Len(); k++ {
			if place[k] != 0 {
				inA++
			} else if p.C[k] != 0 {
				inC++
			}
		}
		n := b.Order
		s.followsCost = b.Kind == layout.PSD && n >= minSparse && inA*sparseShare < n*n
		s.Sparse = s.followsCost && (inA+inC)*sparseShare < n*n
		for k, at := b.First, (Cell{}); k < b.First+b.Len(); k++ {
			if s.followsCost && p.C[k] != 0 {
				d.costEntries = append(d.costEntries, int32(k))
			}
			if !s.Sparse || at.R == at.C || place[k] != 0 || p.C[k] != 0 {
				if keep(k); b.Kind == layout.PSD {
					s.Cells = append(s.Cells, at)
				}
			}
			if at.C++; at.C > at.R {
				at = Cell{R: at.R + 1}
			}
		}
		s.Places = len(d.Element) - s.Offset
		d.Blocks = append(d.Blocks, s)
	}
	return place
}

func (d *Data) orderRows(p *solverio.Problem, place []int32) {
	d.RowOf = make([]int32, d.Rows)
	for i := range d.RowOf {
		d.RowOf[i] = int32(i)
	}
	slices.SortStableFunc(d.RowOf, func(a, b int32) int {
		return cmp.Compare(d.colPtr[a+1]-d.colPtr[a], d.colPtr[b+1]-d.colPtr[b])
	})
	d.Ptr = make([]int32, 1, d.Rows+1)
	d.Index = make([]int32, 0, len(d.rowIdx))
	for _, i := range d.RowOf {
		rows, _ := p.At.Column(int(i))
		for _, k := range rows {
			d.Index = append(d.Index, place[k])
		}
		d.Ptr = append(d.Ptr, int32(len(d.Index)))
	}
}

func (d *Data) indexScalars() {
	d.scalarPtr = make([]int32, d.Scalars+1)
	for _, k := range d.Index {
		if int(k) < d.Scalars {
			d.scalarPtr[k+1]++
		}
	}
	for k := range d.Scalars {
		d.scalarPtr[k+1] += d.scalarPtr[k]
	}
	d.scalarRow = make([]int32, d.scalarPtr[d.Scalars])
	d.scalarPlace = make([]int32, len(d.scalarRow))
	next := slices.Clone(d.scalarPtr)
	for i := range d.Rows {
		for e := d.Ptr[i]; e < d.Ptr[i+1] && int(d.Index[e]) < d.Scalars; e++ {
			k := d.Index[e]
			d.scalarRow[next[k]], d.scalarPlace[next[k]] = int32(i), e
			next[k]++
		}
	}
}

// Matches reports whether the analysis of p would be this one.
func (d *Data) Matches(p *solverio.Problem) bool {
	a, b := p.Cone, d.Cone
	if a.Free != b.Free || a.Nonneg != b.Nonneg || !slices.Equal(a.SecondOrder, b.SecondOrder) || !slices.Equal(a.Rotated, b.Rotated) ||
		!slices.Equal(a.PSD, b.PSD) || !slices.Equal(p.At.ColPtr, d.colPtr) || !slices.Equal(p.At.RowIdx, d.rowIdx) {
		return false
	}
	rest := d.costEntries
	for i := range d.Blocks {
		s := &d.Blocks[i]
		for k := s.First; s.followsCost && k < s.First+s.Len(); k++ {
			was := len(rest) > 0 && int(rest[0]) == k
			if was {
				rest = rest[1:]
			}
			if was != (p.C[k] != 0) {
				return false
			}
		}
	}
	return true
}

// Row returns the places and the values of row i.
func (d *Data) Row(i int) (places []int32, values []float64) {
	lo, hi := d.Ptr[i], d.Ptr[i+1]
	return d.Index[lo:hi], d.Values[lo:hi]
}

// Column returns the rows and the values of a free or nonnegative column.
func (d *Data) Column(k int) (rows []int32, values []float64) {
	lo, hi := d.scalarPtr[k], d.scalarPtr[k+1]
	return d.scalarRow[lo:hi], d.scalarValues[lo:hi]
}

// AddAx sets out += alpha·A·x.
func (d *Data) AddAx(out []float64, alpha float64, x []float64) {
	for i := range d.Rows {
		places, values := d.Row(i)
		out[i] += alpha * dense.SparseDot(places, values, x)
	}
}

// SubAty sets out −= Aᵀy.
func (d *Data) SubAty(out, y []float64) {
	for i, yi := range y[:d.Rows] {
		places, values := d.Row(i)
		values = values[:len(places)]
		for e, k := range places {
			out[k] -= yi * values[e]
		}
	}
}
