package engine

import (
	"math"
	"slices"

	"github.com/sosgen/sosgen/csc"
	"github.com/sosgen/sosgen/internal/conic/layout"
	"github.com/sosgen/sosgen/internal/lower/reduce"
	"github.com/sosgen/sosgen/solverio"
)

// A face is an SDP with some variables fixed at zero and left out.
type face struct {
	problem solverio.Problem
	// columns and rows hold the places of its own in the whole SDP.
	columns, rows []int32
	// unknownDual is a dual point of the whole SDP that is 0 in each row that symmetry
	// removed, and NaN in the others.
	unknownDual []float64
	wholeWidth  int
}

// newFace returns p with the given leading columns at zero, and all that follows from
// that and from the coefficients that are zero.
func newFace(p *solverio.Problem, zero []int32) *face {
	at := csc.Matrix{Rows: p.At.Rows, ColPtr: []int32{0}}
	for r := range p.B {
		columns, values := p.At.Column(r)
		for k, value := range values {
			if value != 0 {
				at.RowIdx, at.Values = append(at.RowIdx, columns[k]), append(at.Values, value)
			}
		}
		endRow(&at)
	}
	for _, column := range zero {
		at.RowIdx, at.Values = append(at.RowIdx, column), append(at.Values, 1)
		endRow(&at)
	}
	b := append(slices.Clone(p.B), make([]float64, len(zero))...)
	kept := reduce.Reduce(reduce.Input{At: &at, B: b, C: p.C, Cone: p.Cone})

	f := &face{rows: kept.Rows, unknownDual: make([]float64, len(p.B)), wholeWidth: len(p.C)}
	for r := range f.unknownDual {
		if !kept.Zero[r] {
			f.unknownDual[r] = math.NaN()
		}
	}
	f.setColumns(p.Cone, kept)
	to := make([]int32, len(p.C))
	for k, column := range f.columns {
		to[column], f.problem.C = int32(k)+1, append(f.problem.C, p.C[column])
	}
	m := &f.problem.At
	*m, f.problem.Offset = csc.Matrix{Rows: len(f.columns), ColPtr: []int32{0}}, p.Offset
	value := make([]float64, len(f.columns))
	for _, r := range kept.Rows {
		start := len(m.RowIdx)
		columns, values := at.Column(int(r))
		for k, column := range columns {
			if to[column] > 0 {
				m.RowIdx, value[to[column]-1] = append(m.RowIdx, to[column]-1), values[k]
			}
		}
		slices.Sort(m.RowIdx[start:])
		for _, column := range m.RowIdx[start:] {
			m.Values = append(m.Values, value[column])
		}
		endRow(m)
		f.problem.B = append(f.problem.B, b[r])
	}
	return f
}

// endRow ends an equality of an SDP, which is a column of its transposed matrix.
func endRow(at *csc.Matrix) { at.ColPtr, at.Cols = append(at.ColPtr, int32(len(at.RowIdx))), at.Cols+1 }

func (f *face) setColumns(cone solverio.Cone, kept reduce.Result) {
	f.problem.Cone = solverio.Cone{Free: len(kept.Free), Nonneg: len(kept.Nonneg)}
	f.columns = slices.Clone(kept.Free)
	for _, k := range kept.Nonneg {
		f.columns = append(f.columns, int32(cone.Free)+k)
	}
	blocks := slices.Collect(layout.Cone(cone).Blocks())
	for _, part := range kept.Parts {
		f.problem.Cone.PSD = append(f.problem.Cone.PSD, len(part.Elements))
		for b, eb := range part.Elements {
			for _, ea := range part.Elements[:b+1] {
				f.columns = append(f.columns, int32(blocks[part.Block].At(int(ea), int(eb))))
			}
		}
	}
}

// lift returns a copy of a point of the face as one of the whole SDP, which a nil face is.
func (s *search) lift(x []float64) []float64 {
	f := s.face
	if f == nil {
		return s.vectors.clone(x)
	}
	whole := make([]float64, f.wholeWidth)
	for k, column := range f.columns {
		whole[column] = x[k]
	}
	return whole
}

// liftDual does the same for multipliers of the rows.
func (s *search) liftDual(y []float64) []float64 {
	f := s.face
	if f == nil {
		return s.vectors.clone(y)
	}
	whole := slices.Clone(f.unknownDual)
	for k, r := range f.rows {
		if int(r) < len(whole) {
			whole[r] = y[k]
		}
	}
	return whole
}
