package compile

import (
	"errors"
	"fmt"

	"github.com/sosgen/sosgen/dpvar"
	"github.com/sosgen/sosgen/internal/conic/layout"
	"github.com/sosgen/sosgen/internal/front/decl"
	"github.com/sosgen/sosgen/internal/plan"
	"github.com/sosgen/sosgen/monomial"
)

// Free declares a decision.
func (c *Compiler) Free(at Place, s Shape) (dpvar.Expr, error) {
	return c.define(at, decl.Free, func() (dpvar.Expr, error) { return c.addDecision(at, s, false) })
}

// SOS declares a nonnegative decision.
func (c *Compiler) SOS(at Place, s Shape) (dpvar.Expr, error) {
	return c.define(at, decl.SOS, func() (dpvar.Expr, error) { return c.addDecision(at, s, true) })
}

func coneOf(word string) (plan.Cone, error) {
	switch word {
	case "", "sos":
		return plan.PSD, nil
	case "sdsos":
		return plan.SDD, nil
	case "dsos":
		return plan.DD, nil
	}
	return 0, fmt.Errorf("unknown cone %q; use sos, sdsos or dsos", word)
}

// newFree numbers n free decisions and returns the first.
func (c *Compiler) newFree(n int) int {
	first := c.plan.Decisions + 1
	for k := range n {
		c.plan.Free = append(c.plan.Free, int32(first+k))
	}
	c.plan.Decisions += n
	return first
}

// newBlock numbers the decisions of a Gram matrix and returns the first.
func (c *Compiler) newBlock(order int, cone plan.Cone) int {
	first := c.plan.Decisions + 1
	c.plan.Blocks = append(c.plan.Blocks, plan.Block{First: first, Order: order, Cone: cone})
	c.plan.Decisions += layout.Triangle(order)
	return first
}

func (c *Compiler) addField(f plan.Field) dpvar.Expr {
	c.plan.Fields = append(c.plan.Fields, f)
	return f.Expr()
}

func (c *Compiler) addFree(name string, s Shape) (dpvar.Expr, error) {
	if err := c.check(s); err != nil {
		return dpvar.Expr{}, err
	}
	if s.Cone != "" {
		return dpvar.Expr{}, errors.New("a free decision has no cone; declare it with SOS, or drop the cone")
	}
	z, elements := s.Bases[0], s.Rows*s.Cols
	if len(s.Bases) > 1 {
		// A monomial that two groups share needs one coefficient.
		z, _ = monomial.Union(s.Bases...)
	}
	if s.Sym {
		elements = layout.Triangle(s.Rows)
	}
	if err := c.reserve(float64(elements) * float64(z.Len())); err != nil {
		return dpvar.Expr{}, err
	}
	first := c.newFree(elements * z.Len())
	c.owners = append(c.owners, owner{first, name})
	return c.addField(plan.Field{Shape: s.public(name), Pieces: []plan.Piece{{Kind: plan.Linear, First: first, Sym: s.Sym, Basis: z}}}), nil
}

func (c *Compiler) addSOS(name string, s Shape) (dpvar.Expr, error) {
	cone, err := coneOf(s.Cone)
	if err = errors.Join(err, c.check(s)); err != nil {
		return dpvar.Expr{}, err
	}
	kind, blocks, size := plan.Gram, 1, s.Rows
	if s.Rows != s.Cols {
		if min(s.Rows, s.Cols) > 1 {
			return dpvar.Expr{}, fmt.Errorf("a %d×%d matrix cannot be positive semidefinite; make it square, or a column for nonnegative elements", s.Rows, s.Cols)
		}
		kind, blocks, size = plan.GramElements, s.Rows*s.Cols, 1
		if err := c.checkApart("decision", float64(blocks), "nonnegative elements"); err != nil {
			return dpvar.Expr{}, err
		}
	}
	f := plan.Field{Shape: s.public(name), SOS: true}
	c.owners = append(c.owners, owner{c.plan.Decisions + 1, name})
	for _, z := range s.Bases {
		order := float64(size) * float64(z.Len())
		if err := c.reserve(float64(blocks) * triangle(order)); err != nil {
			return dpvar.Expr{}, err
		}
		f.Pieces = append(f.Pieces, plan.Piece{Kind: kind, First: c.plan.Decisions + 1, Basis: z})
		for range blocks {
			c.newBlock(int(order), cone)
		}
	}
	return c.addField(f), nil
}

// Side is a block of rows or columns of a quadratic decision: I_Size ⊗ Basis.
type Side struct {
	Basis monomial.Basis
	Size  int
}

// Quadratic declares the matrices Pᵢⱼ = leftᵢᵀ Qᵢⱼ rightⱼ, where the Qᵢⱼ are the
// blocks of one matrix of decisions, which may be symmetric or PSD. The name
// stands for all the Pᵢⱼ joined; if there are several, each is also a field
// name[i,j].
func (c *Compiler) Quadratic(at Place, left, right []Side, sym, psd bool) (blocks [][]dpvar.Expr, err error) {
	_, err = c.define(at, decl.Free, func() (dpvar.Expr, error) {
		first, stride, err := c.newQuadratic(left, right, sym, psd)
		if err != nil {
			return dpvar.Expr{}, err
		}
		c.owners = append(c.owners, owner{first, at.Field})
		rows, row := make([]dpvar.Expr, len(left)), 0
		for i, l := range left {
			blocks = append(blocks, nil)
			col := 0
			for j, r := range right {
				shape := plan.Shape{Name: at.Field, Type: decl.Type{Form: decl.Poly}, Rows: l.Size, Cols: r.Size}
				if len(left)*len(right) > 1 {
					shape.Name = fmt.Sprintf("%s[%d,%d]", at.Field, i, j)
				}
				piece := plan.Piece{Kind: plan.Quadratic, First: first, Sym: sym || psd, Basis: l.Basis, Right: r.Basis, Row: row, Col: col, Stride: stride}
				blocks[i] = append(blocks[i], c.addField(plan.Field{Shape: shape, SOS: psd, Pieces: []plan.Piece{piece}}))
				col += r.Size * r.Basis.Len()
			}
			rows[i], row = dpvar.HCat(blocks[i]...), row+l.Size*l.Basis.Len()
		}
		whole := dpvar.VCat(rows...)
		if len(left)*len(right) > 1 {
			c.source.Lets = append(c.source.Lets, Formula{Name: at.Field, Value: whole})
		}
		return whole, nil
	})
	return blocks, err
}

// newQuadratic numbers the matrix Q, and returns its first decision and width.
func (c *Compiler) newQuadratic(left, right []Side, sym, psd bool) (first, width int, err error) {
	var order [2]float64
	for k, sides := range [][]Side{left, right} {
		if len(sides) == 0 {
			return 0, 0, errors.New("a side has no basis; give each at least one")
		}
		for _, s := range sides {
			if err := c.check(Shape{Rows: s.Size, Cols: 1, Bases: []monomial.Basis{s.Basis}}); err != nil {
				return 0, 0, err
			}
			order[k] += float64(s.Size) * float64(s.Basis.Len())
		}
	}
	count := order[0] * order[1]
	if sym || psd {
		count = triangle(order[0])
		alike := len(left) == len(right)
		for k := 0; alike && k < len(left); k++ {
			alike = left[k].Size == right[k].Size && left[k].Basis.Len() == right[k].Basis.Len()
		}
		if !alike {
			return 0, 0, errors.New("a symmetric or PSD matrix needs square blocks on its diagonal; give both sides the same sizes, and bases of the same lengths")
		}
	}
	if err := c.reserve(count); err != nil {
		return 0, 0, err
	}
	if psd {
		return c.newBlock(int(order[0]), plan.PSD), int(order[1]), nil
	}
	return c.newFree(int(count)), int(order[1]), nil
}
