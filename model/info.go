package model

import (
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/sosgen/sosgen/dpvar"
	"github.com/sosgen/sosgen/internal/front/decl"
	"github.com/sosgen/sosgen/internal/plan"
	"github.com/sosgen/sosgen/monomial"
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
	return fmt.Sprintf("%d rows, %d free, %d nonnegative, %d nonzeros, PSD blocks %s", s.Rows, s.Free, s.Nonneg, s.Nonzeros, countOrders(s.PSD))
}

func countOrders(psd []int) string {
	orders := slices.Sorted(slices.Values(psd))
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
	return strings.Join(blocks, ", ")
}

// Summary says, a line each, what sosgen does to the model: the sizes before and after reduction,
// the variables that it eliminates, the centres that it moves to, and the symmetry that it finds.
func (p *Program[P, S]) Summary() string {
	if p.usable() != nil {
		return ""
	}
	info := p.Info()
	lines := []string{fmt.Sprint("before reduction: ", info.Full), fmt.Sprint("after reduction:  ", info.Reduced)}
	for _, con := range p.plan.Constraints {
		var eliminated []monomial.Var
		for _, pivot := range con.Pivots {
			eliminated = append(eliminated, pivot.Var)
		}
		if eliminated != nil {
			lines = append(lines, fmt.Sprintf("%s: linear equalities eliminate %v", con.Name, eliminated))
		}
		if len(con.Equalities) > len(con.Pivots) && !p.plan.NoReduce {
			lines = append(lines, con.Name+": bases are reduced modulo the equalities")
		}
		if len(con.Centred) > 0 {
			lines = append(lines, fmt.Sprintf("%s: centred in %v", con.Name, con.Centred))
		}
	}
	if s := p.model.Symmetry(); s != nil {
		lines = append(lines, fmt.Sprintf("symmetry leaves %d rows, and PSD blocks %s", s.Rows, countOrders(s.Cone.PSD)))
	}
	return strings.Join(lines, "\n") + "\n"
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
	for _, param := range p.plan.Given() {
		f := field(param.Shape)
		f.Default = dpvar.FromCoefficients(param.Basis, param.Rows, param.Cols, param.Default).String()
		info.Params = append(info.Params, f)
	}
	for _, f := range p.plan.Outputs() {
		info.Decisions = append(info.Decisions, field(*f))
	}
	for _, c := range p.plan.Constraints {
		info.Constraints = append(info.Constraints, c.Name)
	}
	return info
}
