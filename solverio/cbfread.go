package solverio

import (
	"math"
	"slices"
	"strings"
)

// domain is a cone of a CBF file.
type domain int8

const (
	free domain = iota
	zero
	nonneg
	nonpos
	secondOrder
	rotated
	psd
)

var cbfDomains = map[string]domain{"F": free, "L=": zero, "L+": nonneg, "L-": nonpos, "Q": secondOrder, "QR": rotated}

// run is a stretch of variables or constraints in one domain.
type run struct {
	domain domain
	order  int // of a matrix
	start  int
	len    int
}

// space lists the variables, or the constraints, of a CBF file. It numbers their
// elements in the order of declaration.
type space struct {
	runs     []run
	scalars  run // all the scalar runs together
	matrices []run
	len      int
}

// constant stands in an entry for the objective, as its equality, and for the
// number 1, as its element.
const constant = -1

// cbf is the content of a CBF file: optimise an affine function of variables in
// cones, with further affine functions in cones. An entry's equality indexes
// cons and its element indexes vars.
type cbf struct {
	vars, cons space
	maximise   bool
	entries    []entry
}

// index says how a section of coordinates names a variable or a constraint.
type index int8

const (
	noIndex index = iota
	scalarIndex
	matrixIndex
)

var cbfStructure = []string{"VER", "OBJSENSE", "VAR", "CON", "PSDVAR", "PSDCON"}

var cbfCoordinates = map[string]struct{ con, variable index }{
	"OBJFCOORD": {noIndex, matrixIndex},
	"OBJACOORD": {noIndex, scalarIndex},
	"OBJBCOORD": {noIndex, noIndex},
	"FCOORD":    {scalarIndex, matrixIndex},
	"ACOORD":    {scalarIndex, scalarIndex},
	"BCOORD":    {scalarIndex, noIndex},
	"HCOORD":    {matrixIndex, scalarIndex},
	"DCOORD":    {matrixIndex, noIndex},
}

// readCBF reads the linear, second-order and semidefinite part of the Conic Benchmark Format.
// Each CHANGE starts another problem: the one before it, with the coefficients that follow replaced.
func readCBF(s *scanner) ([]*File, error) {
	var c cbf
	seen, more := c.readSections(s, true)
	if !slices.Contains(seen, "OBJSENSE") {
		s.failf("the file ends with no OBJSENSE section; it is truncated or incomplete")
	}
	if c.cons.len > 0 && !slices.ContainsFunc(seen, func(k string) bool { return cbfCoordinates[k].con != noIndex }) {
		s.failf("the file ends before the coefficients of its constraints, so it looks truncated; if there are none, add BCOORD with a count of 0")
	}
	var files []*File
	for held := 0.0; s.err == nil; {
		if !more {
			files = append(files, c.file(s))
			break
		}
		files = append(files, c.clone().file(s))
		// A CHANGE takes a few bytes of the file, and makes a whole problem.
		held += problemOverhead + float64(len(c.entries)+c.vars.len+c.cons.len)/storedPerElement
		s.limit("the sequence of changed problems", held)
		old := c.entries
		_, more = c.readSections(s, false)
		c.entries = replaced(old, c.entries)
	}
	return s.finish(files...)
}

// A stored problem takes about the memory of problemOverhead elements in a solver, and of one more
// for every storedPerElement of its numbers.
const problemOverhead, storedPerElement = 8, 4

// readSections reads up to a CHANGE, which it reports, or to the end. It returns the keywords
// that it met, and leaves in c.entries only the coefficients that it read.
func (c *cbf) readSections(s *scanner, first bool) (seen []string, change bool) {
	c.entries = nil
	for !change && s.next() {
		keyword := strings.ToUpper(s.take("a keyword"))
		switch {
		case first && len(seen) == 0 && keyword != "VER":
			s.failf("a CBF file starts with VER, not %.40q", keyword)
		case slices.Contains(seen, keyword):
			s.failf("a second %s section; merge the two", keyword)
		case !first && slices.Contains(cbfStructure, keyword):
			s.failf("%s follows CHANGE, which may change only coefficients; put this problem in a file of its own", keyword)
		case keyword == "CHANGE":
			change = true
			s.endLine(keyword)
		default:
			seen = append(seen, keyword)
			c.readSection(s, keyword)
		}
	}
	c.entries = s.distinct(c.entries)
	return seen, change
}

// clone returns a copy that conversion may change.
func (c cbf) clone() *cbf {
	c.vars.runs, c.cons.runs, c.entries = slices.Clone(c.vars.runs), slices.Clone(c.cons.runs), slices.Clone(c.entries)
	return &c
}

func (c *cbf) readSection(s *scanner, keyword string) {
	if _, ok := cbfCoordinates[keyword]; !ok && !slices.Contains(cbfStructure, keyword) {
		s.failf("%.40q is not a supported keyword; check the count of the section before it, and that the problem is continuous, with only linear, second-order and PSD cones", keyword)
	}
	// The first item may share the keyword's line.
	if len(s.fields) == 0 {
		s.need("the content of " + keyword)
	}
	switch keyword {
	case "VER":
		s.integer("the version", 1, 4)
		s.endLine("the version")
	case "OBJSENSE":
		sense := strings.ToUpper(s.take("the sense"))
		if c.maximise = sense == "MAX"; !c.maximise && sense != "MIN" {
			s.failf("the sense is %.40q; it must be MIN or MAX", sense)
		}
	case "VAR":
		c.vars.readScalars(s, keyword)
	case "CON":
		c.cons.readScalars(s, keyword)
	case "PSDVAR":
		c.vars.readMatrices(s, keyword)
	case "PSDCON":
		c.cons.readMatrices(s, keyword)
	default:
		c.readCoordinates(s, keyword)
	}
}

func (sp *space) readScalars(s *scanner, keyword string) {
	n := s.count("the size of "+keyword, 0)
	s.limit(keyword, float64(sp.len+n))
	cones := s.integer("the number of cones", 0, n)
	s.endLine("the number of cones")
	sp.scalars = run{start: sp.len, len: n}
	for ; cones > 0 && s.err == nil; cones-- {
		s.need("the last cone of " + keyword)
		name := strings.ToUpper(s.take("the cone"))
		d, ok := cbfDomains[name]
		if !ok {
			s.failf("the cone %.40q is not supported; only F, L+, L-, L=, Q, QR and PSD matrices are", name)
		}
		r := run{domain: d, start: sp.len, len: s.integer("the size of the cone", 1, n)}
		s.endLine("the size of the cone")
		if d == rotated && r.len < 2 {
			s.failf("a QR cone has %d element; it needs at least 2", r.len)
		}
		sp.runs = append(sp.runs, r)
		sp.len += r.len
	}
	if got := sp.len - sp.scalars.start; got != n {
		s.failf("the cones of %s hold %d elements, but its header promises %d", keyword, got, n)
	}
}

func (sp *space) readMatrices(s *scanner, keyword string) {
	n := s.count("the number of matrices", 0)
	s.endLine("the number of matrices")
	for ; n > 0 && s.err == nil; n-- {
		s.need("the last order of " + keyword)
		order := s.integer("the order", 1, math.MaxInt>>1)
		s.endLine("the order")
		s.limit(keyword, float64(sp.len)+triangle(order))
		r := run{domain: psd, order: order, start: sp.len, len: order * (order + 1) / 2}
		sp.runs, sp.matrices = append(sp.runs, r), append(sp.matrices, r)
		sp.len += r.len
	}
}

func (c *cbf) readCoordinates(s *scanner, keyword string) {
	kind := cbfCoordinates[keyword]
	n := 1
	if keyword != "OBJBCOORD" {
		n = s.count("the number of entries", 0)
		s.endLine("the number of entries")
	}
	what := "the last entry of " + keyword
	for ; n > 0 && s.err == nil; n-- {
		if len(s.fields) == 0 {
			s.need(what)
		}
		con := c.cons.readIndex(s, kind.con, "the constraint index")
		variable := c.vars.readIndex(s, kind.variable, "the variable index")
		e := entry{line: int32(s.line)}
		for _, r := range []*run{&con, &variable} {
			if r.domain == psd {
				var k int
				k, e.side = place(s.integer("the row index", 0, r.order-1), s.integer("the column index", 0, r.order-1))
				r.start += k
			}
		}
		e.equality, e.element, e.value = int32(con.start), int32(variable.start), s.number("the value")
		s.endLine("the value")
		c.entries = append(c.entries, e)
	}
}

// readIndex returns the matrix that an index names, or a run that starts at the scalar.
func (sp *space) readIndex(s *scanner, kind index, what string) run {
	switch {
	case kind == noIndex:
	case kind == scalarIndex && sp.scalars.len > 0:
		return run{start: sp.scalars.start + s.integer(what, 0, sp.scalars.len-1)}
	case kind == matrixIndex && len(sp.matrices) > 0:
		return sp.matrices[s.integer(what, 0, len(sp.matrices)-1)]
	default:
		s.failf("%s is out of range, since none of that kind is declared; put VAR, PSDVAR, CON and PSDCON before the coefficients", what)
	}
	return run{start: constant}
}
