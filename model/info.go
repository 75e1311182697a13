package model

import (
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/sosgen/sosgen/dpvar"
	"github.com/sosgen/sosgen/internal/front/decl"
	"github.com/sosgen/sosgen/internal/plan"
)

// Info describes a compiled model. Only generated code has the doc comments.
type Info struct {
	Name, Doc               string
	Ints, Params, Decisions []FieldInfo
	Constraints             []string
	// Sense is "min", "max", or empty if there is no objective.
	Sense string
	// Full and Reduced are the SDP before and after reduction.
	Full, Reduced Size
}

// FieldInfo describes an int, a parameter or a decision.
type FieldInfo struct {
	Name, Doc string
	// Default is an int's value or a parameter's default, as an expression.
	Default    string
	Rows, Cols int
	Polynomial bool
}

// Size counts the parts of an SDP.
type Size struct {
	Rows, Free, Nonneg, Nonzeros int
	// PSD holds the order of each matrix.
	PSD []int
}

// String formats s on one line, with the matrices counted by order.
func (s Size) String() string {
	orders := slices.Sorted(slices.Values(s.PSD))
	var blocks []string
	for len(orders) > 0 {
		n, _ := slices.BinarySearch(orders, orders[0]+1)
		if blocks = append(blocks, strconv.Itoa(orders[0])); n > 1 {
			blocks[len(blocks)-1] += fmt.Sprintf(" (×%d)", n)
		}
		orders = orders[n:]
	}
	if blocks == nil {
		blocks = []string{"none"}
	}
	return fmt.Sprintf("%d rows, %d free, %d nonnegative, %d nonzeros, PSD blocks %s", s.Rows, s.Free, s.Nonneg, s.Nonzeros, strings.Join(blocks, ", "))
}

// Info describes the model. It is empty if the Program cannot be used.
func (p *Program[P, S]) Info() Info {
	if p.usable() != nil {
		return Info{}
	}
	size := func(s plan.Size) Size {
		return Size{Rows: s.Rows, Free: s.Cone.Free, Nonneg: s.Cone.Nonneg, Nonzeros: s.Nonzeros, PSD: slices.Clone(s.Cone.PSD)}
	}
	field := func(s plan.Shape) FieldInfo {
		return FieldInfo{Name: s.Name, Doc: s.Doc, Rows: s.Rows, Cols: s.Cols, Polynomial: s.Type.Form == decl.Poly}
	}
	info := Info{Name: p.plan.Name, Doc: p.plan.Doc, Full: size(p.plan.Full), Reduced: size(p.plan.Size())}
	info.Sense = [...]string{plan.Minimize: "min", plan.Maximize: "max"}[p.plan.Sense]
	for _, n := range p.plan.Ints {
		info.Ints = append(info.Ints, FieldInfo{Name: n.Name, Default: strconv.Itoa(n.Value), Rows: 1, Cols: 1})
	}
	for _, param := range p.plan.Params {
		f := field(param.Shape)
		f.Default = dpvar.FromCoefficients(param.Basis, param.Rows, param.Cols, param.Default).String()
		info.Params = append(info.Params, f)
	}
	for _, f := range p.plan.Fields {
		info.Decisions = append(info.Decisions, field(f.Shape))
	}
	for _, c := range p.plan.Constraints {
		info.Constraints = append(info.Constraints, c.Name)
	}
	return info
}
