package plan

import (
	"bytes"
	"encoding/binary"
	"fmt"
	"hash/crc32"

	"github.com/sosgen/sosgen/solverio"
)

// Format is the version of the tables and of the generated code that embeds
// them. A change to either needs a new version, and Decode must still read the
// old ones. Format 2 adds the pivots, the Source, the Enclosure and the turns to the end of format 1.
const Format = 2

// Tables start with magic and a byte for the format, and end with the CRC-32 of
// all before it. The NUL makes git treat them as binary.
const magic = "sosgen\x00"

// IsTables reports whether data starts as tables do.
func IsTables(data []byte) bool { return bytes.HasPrefix(data, []byte(magic)) }

// Encode returns p as tables. Equal plans give equal bytes.
func (p *Plan) Encode() []byte {
	c := &codec{data: append([]byte(magic), Format)}
	p.walk(c, Format)
	return binary.LittleEndian.AppendUint32(c.data, crc32.ChecksumIEEE(c.data))
}

// Decode reads what Encode wrote. It keeps no reference to data.
func Decode(data []byte) (*Plan, error) {
	end := len(data) - crc32.Size
	if end <= len(magic) || !IsTables(data) {
		return nil, errDamaged
	}
	format := int(data[len(magic)])
	if format < 1 || format > Format {
		return nil, fmt.Errorf("the tables have format %d, and this version of sosgen reads formats 1 to %d", format, Format)
	}
	if Checksum(data) != crc32.ChecksumIEEE(data[:end]) {
		return nil, errDamaged
	}
	c, p := &codec{reading: true, data: data[len(magic)+1 : end]}, new(Plan)
	if p.walk(c, format); c.failed || len(c.data) > 0 {
		return nil, errDamaged
	}
	return p, nil
}

func (p *Plan) walk(c *codec, format int) {
	c.label("model")
	number(c, &p.Revision)
	text(c, &p.Name)
	text(c, &p.Doc)
	labelled(c, "ints", &p.Ints, func(c *codec, n *Int) {
		text(c, &n.Name)
		number(c, &n.Value)
	})
	labelled(c, "parameters", &p.Params, param)
	labelled(c, "decisions", &p.Fields, field)
	c.label("options")
	c.flag(&p.NoReduce)
	c.flag(&p.NoScale)

	c.label("constants")
	list(c, &p.Constants, float)
	c.label("terms")
	list(c, &p.Terms, term)
	c.label("forms")
	list(c, &p.FormCoef, float)
	indices(c, &p.FormPtr)
	indices(c, &p.FormTerm)
	for _, part := range []struct {
		label string
		lists []*[]int32
	}{
		{"columns", []*[]int32{&p.Ptr, &p.Index}}, {"slots", []*[]int32{&p.Slots, &p.B}}, {"costs", []*[]int32{&p.CIndex, &p.C}},
		{"rows", []*[]int32{&p.RowEntry, &p.RowMonomial}}, {"free", []*[]int32{&p.Free}}, {"probe", []*[]int32{&p.Probe.Ptr, &p.Probe.Rows, &p.Probe.Slots}},
	} {
		c.label(part.label)
		for _, s := range part.lists {
			indices(c, s)
		}
	}
	c.label("objective")
	number(c, &p.Offset)
	number(c, &p.Sense)
	c.label("sizes")
	cone(c, &p.Cone)
	cone(c, &p.Full.Cone)
	c.ints(&p.Full.Rows, &p.Full.Nonzeros, &p.UserDecisions, &p.Decisions)
	labelled(c, "constraints", &p.Constraints, constraint)
	labelled(c, "identities", &p.Identities, identity)
	labelled(c, "grams", &p.Blocks, block)
	if format >= 2 {
		c.label("pivots")
		for k := range p.Constraints {
			list(c, &p.Constraints[k].Pivots, func(c *codec, pivot *Pivot) {
				number(c, &pivot.Equality)
				text(c, &pivot.Var)
			})
		}
		c.label("source")
		optional(c, &p.Source, source)
		c.label("enclosure")
		optional(c, &p.Enclosure, enclosure)
		c.label("turn")
		text(c, &p.Turn)
		c.flag(&p.Partial)
		for k := range p.Params {
			c.flag(&p.Params[k].Held)
			indices(c, &p.Params[k].Start)
			list(c, &p.Params[k].Range, float)
		}
		optional(c, &p.Next, func(c *codec, next *Plan) { next.walk(c, format) })
	}
}

// labelled is list, with each item on a line of its own in a listing.
func labelled[T any](c *codec, label string, s *[]T, item func(*codec, *T)) {
	c.label(label)
	list(c, s, func(c *codec, x *T) {
		c.label("-")
		item(c, x)
	})
}

func block(c *codec, b *Block) {
	c.ints(&b.First, &b.Order)
	number(c, &b.Cone)
	list(c, &b.Parts, func(c *codec, part *Part) {
		number(c, &part.Column)
		indices(c, &part.Elements)
	})
}

func term(c *codec, t *Term) {
	number(c, &t.Op)
	number(c, &t.A)
	number(c, &t.B)
	text(c, &t.Name)
}

func source(c *codec, s *Source) {
	list(c, &s.Variables, func(c *codec, v *Variables) {
		text(c, &v.Name)
		c.ints(&v.Rows, &v.Cols)
		list(c, &v.Vars, text)
		c.flag(&v.Angle)
	})
	labelled(c, "lets", &s.Lets, formula)
	labelled(c, "relations", &s.Relations, func(c *codec, r *Relation) {
		for _, s := range []*string{&r.Require, &r.On, &r.Closure} {
			text(c, s)
		}
		table(c, &r.Value)
		c.flag(&r.Equality)
		list(c, &r.Inequalities, table)
		list(c, &r.Equalities, table)
		c.ints(&r.Products, &r.Order)
		list(c, &r.Divisors, number)
	})
	c.label("goal")
	formula(c, &s.Objective)
	labelled(c, "epigraphs", &s.Epigraphs, func(c *codec, e *Epigraph) {
		text(c, &e.Call)
		text(c, &e.Name)
		number(c, &e.Relation)
	})
	labelled(c, "designs", &s.Designs, func(c *codec, d *Design) {
		text(c, &d.Call)
		c.ints(&d.First, &d.Rows, &d.Cols)
	})
}

func formula(c *codec, f *Formula) {
	text(c, &f.Name)
	text(c, &f.Text)
	table(c, &f.Value)
}

func table(c *codec, t *Table) {
	if c.ints(&t.Rows, &t.Cols); t.Rows == 0 {
		return
	}
	basis(c, &t.Basis)
	for _, s := range []*[]int32{&t.Ptr, &t.Monomials, &t.Decisions} {
		indices(c, s)
	}
	list(c, &t.Values, float)
}

func enclosure(c *codec, e *Enclosure) {
	text(c, &e.Missing)
	list(c, &e.Terms, term)
	for _, s := range []*[]float64{&e.FormCoef, &e.CoefRadius, &e.ConstantRadius} {
		list(c, s, float)
	}
	for _, s := range []*[]int32{&e.FormPtr, &e.FormTerm, &e.Slots, &e.Exact} {
		indices(c, s)
	}
	list(c, &e.Strays, func(c *codec, s *Stray) {
		number(c, &s.Row)
		number(c, &s.Column)
		number(c, &s.Form)
	})
}

func cone(c *codec, k *solverio.Cone) {
	c.ints(&k.Free, &k.Nonneg)
	list(c, &k.PSD, number)
}

func shape(c *codec, s *Shape) {
	text(c, &s.Name)
	text(c, &s.Doc)
	number(c, &s.Type.Form)
	c.ints(&s.Type.Rows, &s.Type.Cols, &s.Rows, &s.Cols)
}

func param(c *codec, p *Param) {
	shape(c, &p.Shape)
	c.flag(&p.Sym)
	basis(c, &p.Basis)
	number(c, &p.First)
	list(c, &p.Default, float)
}

func field(c *codec, f *Field) {
	shape(c, &f.Shape)
	c.flag(&f.SOS)
	list(c, &f.Pieces, func(c *codec, p *Piece) {
		number(c, &p.Kind)
		c.flag(&p.Sym)
		c.ints(&p.First, &p.Row, &p.Col, &p.Stride)
		basis(c, &p.Basis)
		basis(c, &p.Right)
	})
}

func polynomial(c *codec, p *Polynomial) {
	basis(c, &p.Basis)
	indices(c, &p.Slots)
}

func constraint(c *codec, k *Constraint) {
	for _, s := range []*string{&k.Name, &k.Doc, &k.Cone, &k.Sparsity} {
		text(c, s)
	}
	c.ints(&k.First, &k.End)
	list(c, &k.Inequalities, polynomial)
	list(c, &k.Equalities, polynomial)
	list(c, &k.Factors, indices)
	list(c, &k.Centred, text)
	indices(c, &k.Centre)
}

func identity(c *codec, id *Identity) {
	c.ints(&id.Constraint, &id.Rows, &id.Cols, &id.Degree, &id.First, &id.End)
	c.flag(&id.Equality)
	basis(c, &id.Basis)
	indices(c, &id.Vanishing)
	list(c, &id.Squares, func(c *codec, s *Square) {
		c.ints(&s.Weight, &s.Block)
		basis(c, &s.Basis)
		indices(c, &s.Rows)
		indices(c, &s.Monomials)
	})
	list(c, &id.Multipliers, func(c *codec, m *Multiplier) {
		c.ints(&m.Equality, &m.Row, &m.Col, &m.First)
		basis(c, &m.Basis)
	})
}

// Checksum returns the CRC-32 that tables end with, unverified.
func Checksum(tables []byte) uint32 {
	if len(tables) < crc32.Size {
		return 0
	}
	return binary.LittleEndian.Uint32(tables[len(tables)-crc32.Size:])
}
