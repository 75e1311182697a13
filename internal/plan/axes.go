package plan

import (
	"slices"

	"github.com/sosgen/sosgen/internal/conic/layout"
	"github.com/sosgen/sosgen/monomial"
)

// IsAxis reports whether v is one of p's Axes.
func (p *Plan) IsAxis(v monomial.Var) bool {
	return slices.ContainsFunc(p.Axes, func(a Axis) bool { return a.Var == v })
}

// AxesOf returns the axes of identity k's constraint.
func (p *Plan) AxesOf(k int) []Axis { return p.Constraints[p.Identities[k].Constraint].Axes }

// Starts returns the first decision of each polynomial of a Linear piece of the given shape, or
// of each matrix of a Gram one.
func (p *Piece) Starts(shape Shape) (starts []int) {
	count, stride := shape.Rows*shape.Cols, p.Basis.Len()
	switch {
	case p.Kind == Gram:
		count = 1
	case p.Kind == GramElements:
		stride = layout.Triangle(stride)
	case p.Sym:
		count = layout.Triangle(shape.Rows)
	}
	for k := range count {
		starts = append(starts, p.First+k*stride)
	}
	return starts
}

// WithoutAxes returns p with its bases read as plain powers, about the centres of its axes. Each
// Gram matrix is one part, since the change of basis joins them. The SDP is not that of the result.
func (p *Plan) WithoutAxes() *Plan {
	if len(p.Axes) == 0 {
		return p
	}
	q := *p
	q.Axes, q.Fields, q.Constraints, q.Blocks = nil, slices.Clone(p.Fields), slices.Clone(p.Constraints), slices.Clone(p.Blocks)
	for k := range q.Fields {
		q.Fields[k].Chebyshev = false
	}
	for k := range q.Blocks {
		all := make([]int32, q.Blocks[k].Order)
		for i := range all {
			all[i] = int32(i)
		}
		q.Blocks[k].Parts = []Part{{Elements: all}}
	}
	for k := range q.Constraints {
		con := &q.Constraints[k]
		for _, a := range con.Axes {
			q.Constants = append(slices.Clip(q.Constants), a.Centre)
			con.Centred, con.Centre = append(slices.Clip(con.Centred), a.Var), append(slices.Clip(con.Centre), Slot(len(q.Constants)-1))
		}
		con.Axes = nil
	}
	return &q
}
