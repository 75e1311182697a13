package solverio

import (
	"bufio"
	"fmt"
	"math"
	"strings"

	"github.com/sosgen/sosgen/internal/conic/layout"
	"github.com/sosgen/sosgen/internal/conic/standard"
)

// sdpaBlock is one diagonal block of the matrices of an SDPA file.
type sdpaBlock struct {
	order  int
	linear bool // diagonal, so its elements are nonnegative numbers
	start  int  // its first element in x
}

// readSDPA reads min cᵀx subject to ΣxᵢFᵢ − F₀ ⪰ 0, and returns its dual as the
// Problem min ⟨−F₀,Y⟩ subject to ⟨Fᵢ,Y⟩ = cᵢ.
func readSDPA(s *scanner) (*File, error) {
	s.need("the number of variables")
	dropLabel(s)
	m := s.count("the number of variables", 0)
	if ext, _ := extension(s.name); s.err != nil && ext != ".dat-s" {
		s.err = fmt.Errorf("%w (the file was read as SDPA sparse; the other format is CBF, named .cbf)", s.err)
	}
	s.need("the number of blocks")
	dropLabel(s)
	blocks, cone := readSDPABlocks(s, s.count("the number of blocks", 1))
	p := &Problem{Cone: cone, B: readSDPACosts(s, m)}

	var entries []entry
	last := 0
	for s.next() {
		e := readSDPAEntry(s, m, blocks)
		last = max(last, int(e.equality)+1)
		entries = append(entries, e)
	}
	f := &File{Problem: p, Dual: true, Negated: true, scalars: []stretch{{0, m, -1}}}
	// The format has no end mark: only missing matrices show a cut between lines.
	switch {
	case last == m:
	case last == m-1 && last > 0 && !s.unended:
		f.Warnings = append(f.Warnings, s.at(s.line)+"the last matrix has no entries; check that the file is not truncated")
	default:
		s.failf("the file ends with no entry of matrix %d of %d, so it looks truncated; if the last matrix is meant to be empty, list a zero in it", last+1, m)
	}
	entries = s.distinct(entries)
	if s.err != nil {
		return nil, s.err
	}

	for i, e := range entries {
		entries[i].value = s.coefficient(e, e.side != diagonal)
	}
	p.C = make([]float64, cone.Len())
	for ; len(entries) > 0 && entries[0].equality < 0; entries = entries[1:] {
		p.C[entries[0].element] -= entries[0].value
	}
	p.At = compress(len(p.C), m, entries)
	return s.finish(f)
}

// dropLabel cuts the label from a field such as "3=mDIM".
func dropLabel(s *scanner) {
	if len(s.fields) > 0 {
		s.fields[0], _, _ = strings.Cut(s.fields[0], "=")
	}
}

func readSDPABlocks(s *scanner, n int) ([]sdpaBlock, Cone) {
	var blocks []sdpaBlock
	var cone Cone
	var elements float64
	for s.fields = nil; len(blocks) < n && s.err == nil; {
		if len(s.fields) == 0 {
			s.need("the last block size")
		}
		dropLabel(s)
		size := s.integer("a block size", -math.MaxInt>>1, math.MaxInt>>1)
		b := sdpaBlock{order: max(size, -size), linear: size <= 1}
		if size == 0 {
			s.failf("block %d has size 0; remove it", len(blocks)+1)
		}
		if b.linear {
			b.start = cone.Nonneg
			cone.Nonneg += b.order
			elements += float64(b.order)
		} else {
			cone.PSD = append(cone.PSD, b.order)
			elements += triangle(b.order)
		}
		s.limit("the block structure", elements)
		blocks = append(blocks, b)
	}
	if len(s.fields) > 0 {
		if _, ok := parseNumber(s.fields[0]); ok {
			s.failf("there are more block sizes than the %d that the header promises", n)
		}
	}
	start := cone.Nonneg
	for i, b := range blocks {
		if !b.linear {
			blocks[i].start = start
			start += b.order * (b.order + 1) / 2
		}
	}
	return blocks, cone
}

func readSDPACosts(s *scanner, m int) []float64 {
	var c []float64
	for s.fields = nil; len(c) < m && s.err == nil; {
		if len(s.fields) == 0 {
			s.need("the end of the vector c")
		}
		c = append(c, s.number("an element of c"))
	}
	if len(s.fields) > 0 {
		s.failf("unexpected %.40q after the %d elements of c; check the length of c, and write decimals with a point", s.fields[0], m)
	}
	return c
}

// readSDPAEntry reads "matrix block i j value". F₀ is equality −1.
func readSDPAEntry(s *scanner, m int, blocks []sdpaBlock) entry {
	e := entry{line: int32(s.line)}
	e.equality = int32(s.integer("the matrix index", 0, m) - 1)
	b := blocks[s.integer("the block index", 1, len(blocks))-1]
	i := s.integer("the row index", 1, b.order) - 1
	j := s.integer("the column index", 1, b.order) - 1
	e.value = s.number("the value")
	s.endLine("the value")
	k := i
	if !b.linear {
		k, e.side = place(i, j)
	} else if i != j {
		s.failf("entry (%d, %d) is off the diagonal of a diagonal block; give the block a positive size", i+1, j+1)
	}
	e.element = int32(b.start + k)
	return e
}

func writeSDPA(w *bufio.Writer, p *Problem) error {
	p, _ = p.Semidefinite()
	standard.New(&p.At, p.B, p.C, p.Offset, layout.Cone(p.Cone)).WriteSDPA(w)
	return nil
}
