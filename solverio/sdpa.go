package solverio

import (
	"bufio"
	"bytes"
	"fmt"
	"io"
	"math"
	"strconv"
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

// readSDPAEitherForm reads a file whose name does not say that it is sparse. It is dense if it
// is not valid as sparse. If it is neither, the error is from the form that got further.
func readSDPAEitherForm(name string, in *bufio.Reader, limits Limits) ([]*File, error) {
	var seen bytes.Buffer
	sparse := newScanner(name, bufio.NewReader(io.TeeReader(in, &seen)), limits)
	files, sparseErr := readSDPA(sparse, readSparseMatrices)
	if sparseErr == nil {
		return files, nil
	}
	dense := newScanner(name, bufio.NewReader(io.MultiReader(&seen, in)), limits)
	files, err := readSDPA(dense, readDenseMatrices)
	if ext, _ := extension(name); err == nil || dense.line > sparse.line || dense.line == sparse.line && ext == ".dat" {
		return files, err
	}
	return nil, sparseErr
}

// readSDPA reads min cᵀx subject to ΣxᵢFᵢ − F₀ ⪰ 0, and returns its dual as the
// Problem min ⟨−F₀,Y⟩ subject to ⟨Fᵢ,Y⟩ = cᵢ. Its two forms differ in how they list the matrices.
func readSDPA(s *scanner, matrices func(*scanner, *File, []sdpaBlock) []entry) ([]*File, error) {
	refuseExtensions(s)
	s.need("the number of variables")
	dropLabel(s)
	m := s.count("the number of variables", 0)
	if ext, _ := extension(s.name); s.err != nil && ext != ".dat-s" {
		s.err = fmt.Errorf("%w (the file was read as SDPA; the other formats are CBF, named .cbf, and SeDuMi, named .mat)", s.err)
	}
	s.need("the number of blocks")
	dropLabel(s)
	blocks, cone := readSDPABlocks(s, s.count("the number of blocks", 1))
	p := &Problem{Cone: cone, B: readSDPACosts(s, m)}
	f := &File{Problem: p, Dual: true, Negated: true, scalars: []stretch{{0, m, -1}}}
	entries := s.distinct(matrices(s, f, blocks))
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

// sdpaExtensions gives the sections that SCIP-SDP adds in the guise of comments, and what each asks for.
var sdpaExtensions = map[string]string{"INTEGER": "whole-number variables", "RANK1": "blocks of rank one"}

// refuseExtensions makes s fail at a section that changes the problem: a comment with its
// keyword, then comments that list indices. An empty one changes nothing.
func refuseExtensions(s *scanner) {
	section, line := "", 0
	s.comment = func(text string) {
		words := strings.FieldsFunc(strings.ToUpper(text), func(r rune) bool { return r == '*' || isSeparator(r) })
		if len(words) > 0 && sdpaExtensions[words[0]] != "" {
			section, line, words = words[0], s.line, words[1:]
		}
		if len(words) == 0 || section == "" {
			return
		}
		if _, err := strconv.Atoi(words[0]); err == nil {
			s.failAt(line, "the *%s section asks for %s, which are not supported; remove the section to solve the relaxation", section, sdpaExtensions[section])
		}
	}
}

// readSparseMatrices reads an entry from each line.
func readSparseMatrices(s *scanner, f *File, blocks []sdpaBlock) []entry {
	var entries []entry
	m, last := len(f.Problem.B), 0
	for s.next() {
		e := readSDPAEntry(s, m, blocks)
		last = max(last, int(e.equality)+1)
		entries = append(entries, e)
	}
	// The format has no end mark: only missing matrices show a cut between lines.
	switch {
	case last == m:
	case last == m-1 && last > 0 && !s.unended:
		f.Warnings = append(f.Warnings, s.at(s.line)+"the last matrix has no entries; check that the file is not truncated")
	default:
		s.failf("the file ends with no entry of matrix %d of %d, so it looks truncated; if the last matrix is meant to be empty, list a zero in it", last+1, m)
	}
	return entries
}

// readDenseMatrices reads every entry of every block, row by row. A diagonal block lists its diagonal.
func readDenseMatrices(s *scanner, f *File, blocks []sdpaBlock) []entry {
	var entries []entry
	var values []float64
	for matrix := 0; matrix <= len(f.Problem.B) && s.err == nil; matrix++ {
		what := fmt.Sprintf("the end of the dense matrix %d", matrix)
		for _, b := range blocks {
			n := b.order
			if !b.linear {
				n *= b.order
			}
			for values = values[:0]; len(values) < n && s.err == nil; {
				k, v := len(values), nextNumber(s, "an entry of a dense matrix", what)
				values = append(values, v)
				e := entry{equality: int32(matrix - 1), line: int32(s.line), value: v}
				if i, j := k/b.order, k%b.order; !b.linear {
					k, e.side = place(i, j)
					if e.side == lower && values[j*b.order+i] != v {
						s.failf("the dense matrix %d is not symmetric: entry (%d, %d) is %v, but its mirror image is %v", matrix, i+1, j+1, v, values[j*b.order+i])
					}
				}
				if e.element = int32(b.start + k); v != 0 && e.side != lower {
					entries = append(entries, e)
				}
			}
		}
	}
	if len(s.fields) > 0 || s.next() {
		s.failf("unexpected %.40q after the last dense matrix; check the number of variables and the block sizes", s.fields[0])
	}
	return entries
}

// nextNumber takes a number from this line or the next, and any label after it.
func nextNumber(s *scanner, what, end string) float64 {
	if len(s.fields) == 0 {
		s.need(end)
	}
	labelled := len(s.fields) > 0 && strings.Contains(s.fields[0], "=") || len(s.fields) > 1 && strings.HasPrefix(s.fields[1], "=")
	dropLabel(s)
	v := s.number(what)
	if labelled {
		s.fields = nil
	}
	return v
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
		c = append(c, nextNumber(s, "an element of c", "the end of the vector c"))
	}
	// SDPA ignores the rest of the line, so a word there is a label.
	if len(s.fields) > 0 {
		if _, ok := parseNumber(s.fields[0]); ok {
			s.failf("unexpected %.40q after the %d elements of c; check the length of c, and write decimals with a point", s.fields[0], m)
		}
	}
	s.fields = nil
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
