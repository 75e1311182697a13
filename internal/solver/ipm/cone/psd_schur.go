package cone

import (
	"github.com/sosgen/sosgen/internal/conic"
	"github.com/sosgen/sosgen/internal/linalg/dense"
)

// constraints holds a matrix's share of A, by increasing row.
type constraints struct {
	segments  []segment
	rows      []int32 // of the segments
	entries   []entry
	values    []float64 // of the entries, equilibrated
	flat      []uint32  // r·n + c of each entry
	lines     []int32   // the rows of the matrix that each segment touches
	maxRank   int
	schurCost float64 // the estimated time of its share of M, in nanoseconds
}

// An entry is a coefficient's position in the matrix, and its segment.
type entry struct {
	conic.Cell
	seg int32
}

// A segment is the matrix Aⱼ that one row has in one block.
type segment struct {
	row            int32
	source         int32 // its first place in Data.Index
	lo, hi         int32 // its entries
	lineLo, lineHi int32 // its lines
	hubs           int32 // how many of the first lines meet every entry, if that is under half
	formula        formula
}

// A formula is a way to find ⟨Aᵢ, X·Aⱼ·Z⁻¹⟩ for all i ≤ j. Each segment takes
// the cheapest, as in Fujisawa, Kojima and Nakata (1997).
type formula uint8

const (
	// byPairs sums over the pairs of entries of Aᵢ and Aⱼ.
	byPairs formula = iota
	// byLines writes X·Aⱼ·Z⁻¹ as UᵀV, with a row of U and V for each nonzero
	// line of Aⱼ, and finds only the entries that the Aᵢ touch.
	byLines
	// byProduct forms the lower triangle of UᵀV + VᵀU with a dense kernel. In a
	// sum-of-squares block a row has few lines and each Gram entry is in few
	// rows, so a row of the complement costs one thin product and one sweep.
	byProduct
)

// chooseFormulas plans the block's share of the Schur complement.
func (b *psd) chooseFormulas() {
	b.values = make([]float64, len(b.entries))
	b.flat = make([]uint32, len(b.entries))
	seen, degree := make([]int, b.n), make([]int32, b.n)
	for s := range b.segments {
		seg := &b.segments[s]
		seg.lineLo = int32(len(b.lines))
		for e := seg.lo; e < seg.hi; e++ {
			at := b.entries[e]
			b.flat[e] = uint32(at.R)*uint32(b.n) + uint32(at.C)
			for _, line := range [2]int32{at.R, at.C} {
				if seen[line] != s+1 {
					seen[line] = s + 1
					b.lines = append(b.lines, line)
				}
			}
		}
		seg.lineHi = int32(len(b.lines))
		b.findHubs(seg, degree)
		n, own, all, lines := float64(b.n), float64(seg.hi-seg.lo), float64(seg.hi), float64(seg.rank())
		factors := 2*own*(6+n/10) + lines*(10+n/4)
		costs := [...]float64{
			byPairs:   1.6 * own * all,
			byLines:   factors + 1.2*lines*all,
			byProduct: factors + 150 + n*n*(0.1+lines/35) + 0.5*all + float64(s),
		}
		for f, cost := range costs {
			if cost < costs[seg.formula] {
				seg.formula = formula(f)
			}
		}
		if seg.formula != byPairs {
			b.maxRank = max(b.maxRank, int(lines))
		}
		b.schurCost += costs[seg.formula]
	}
}

// rank returns the number of rows in the factors U and V of a segment.
func (seg *segment) rank() int {
	if seg.hubs > 0 {
		return 2 * int(seg.hubs)
	}
	return int(seg.lineHi - seg.lineLo)
}

// findHubs looks for a few lines that hold all the entries of a segment, as a row
// and a column do in the derivative of a matrix inequality, and moves them first.
// degree is workspace that counts each line's entries; it is all zeros before and after.
func (b *psd) findHubs(seg *segment, degree []int32) {
	const busy = 8 // the entries that make a hub
	lines, entries := b.lines[seg.lineLo:seg.lineHi], b.entries[seg.lo:seg.hi]
	for _, at := range entries {
		degree[at.R]++
		degree[at.C]++
	}
	covered, hubs := true, 0
	for _, at := range entries {
		covered = covered && max(degree[at.R], degree[at.C]) >= busy
	}
	for i, line := range lines {
		if covered && degree[line] >= busy {
			lines[i], lines[hubs] = lines[hubs], line
			hubs++
		}
		degree[line] = 0
	}
	if 2*hubs < len(lines) {
		seg.hubs = int32(hubs)
	}
}

// AddSchurRow adds ⟨Aᵢ, X·Aⱼ·Z⁻¹⟩ to out[i], where j = len(out) − 1.
func (b *psd) AddSchurRow(la *dense.Context, s *Scratch, out []float64) {
	switch seg := &b.segments[len(out)-1]; seg.formula {
	case byPairs:
		b.addPairs(seg, out)
	case byLines:
		b.addLines(seg, b.factor(la, s, seg), out)
	case byProduct:
		b.addProduct(la, s, len(out)-1, out)
	}
}

func (b *psd) addPairs(seg *segment, out []float64) {
	entries := b.entries[:seg.hi]
	values := b.values[:len(entries)]
	x, zinv := b.x.Data, b.zinv.Data
	for e := seg.lo; e < seg.hi; e++ {
		p, q := entries[e].R, entries[e].C
		xp, zp := b.row(x, p), b.row(zinv, p)
		if p == q {
			scale := 0.5 * values[e]
			for f := range entries {
				at := &entries[f]
				out[at.seg] += scale * values[f] * (xp[at.R]*zp[at.C] + xp[at.C]*zp[at.R])
			}
			continue
		}
		xq, zq := b.row(x, q), b.row(zinv, q)
		scale := 0.25 * values[e]
		for f := range entries {
			r, c := entries[f].R, entries[f].C
			out[entries[f].seg] += scale * values[f] * ((xp[r]*zq[c] + xp[c]*zq[r]) + (xq[r]*zp[c] + xq[c]*zp[r]))
		}
	}
}

// factor returns U above V, where X·Aⱼ·Z⁻¹ = UᵀV, with room for a third part.
func (b *psd) factor(la *dense.Context, s *Scratch, seg *segment) dense.Matrix {
	lines := b.lines[seg.lineLo:seg.lineHi]
	k := seg.rank()
	f := dense.Of(3*k, b.n, s.factors)
	for i, line := range lines {
		s.slot[line] = int32(i)
	}
	if seg.hubs > 0 {
		b.factorHubs(la, s, seg, f)
		return f
	}
	for i, line := range lines {
		copy(b.row(f.Data, int32(i)), b.row(b.x.Data, line))
	}
	v := f.View(k, 0, k, b.n)
	if int(seg.hi-seg.lo)*12 > k*b.n {
		a := dense.Of(k, b.n, s.product)
		a.Zero()
		for e := seg.lo; e < seg.hi; e++ {
			at, half := b.entries[e], 0.5*b.values[e]
			a.Data[int(s.slot[at.R])*b.n+int(at.C)] += half
			a.Data[int(s.slot[at.C])*b.n+int(at.R)] += half
		}
		la.Gemm(dense.NoTrans, dense.NoTrans, 1, a, b.zinv, 0, v)
		return f
	}
	clear(f.Data[k*b.n : 2*k*b.n])
	for e := seg.lo; e < seg.hi; e++ {
		at, value := b.entries[e], b.values[e]
		if at.R != at.C {
			value *= 0.5
			dense.Axpy(value, b.row(b.zinv.Data, at.R), b.row(v.Data, s.slot[at.C]))
		}
		dense.Axpy(value, b.row(b.zinv.Data, at.C), b.row(v.Data, s.slot[at.R]))
	}
	return f
}

// factorHubs fills in U and V from Aⱼ = EᵀH + HᵀE, where E picks the hubs.
func (b *psd) factorHubs(la *dense.Context, s *Scratch, seg *segment, f dense.Matrix) {
	k := int(seg.hubs)
	h := dense.Of(k, b.n, s.product)
	h.Zero()
	for e := seg.lo; e < seg.hi; e++ {
		hub, other := b.entries[e].R, b.entries[e].C
		if s.slot[hub] >= seg.hubs {
			hub, other = other, hub
		}
		b.row(h.Data, s.slot[hub])[other] += 0.5 * b.values[e]
	}
	for i, hub := range b.lines[seg.lineLo:][:k] {
		copy(f.Row(i), b.row(b.x.Data, hub))
		copy(f.Row(3*k+i), b.row(b.zinv.Data, hub))
	}
	la.Gemm(dense.NoTrans, dense.NoTrans, 1, h, b.x, 0, f.View(k, 0, k, b.n))
	la.Gemm(dense.NoTrans, dense.NoTrans, 1, h, b.zinv, 0, f.View(2*k, 0, k, b.n))
}

func (b *psd) addLines(seg *segment, f dense.Matrix, out []float64) {
	entries := b.entries[:seg.hi]
	values := b.values[:len(entries)]
	k := f.Rows / 3
	for i := range k {
		u := f.Row(i)
		v := f.Row(k + i)[:len(u)]
		for e, at := range entries {
			out[at.seg] += 0.5 * values[e] * (u[at.R]*v[at.C] + u[at.C]*v[at.R])
		}
	}
}

func (b *psd) addProduct(la *dense.Context, s *Scratch, last int, out []float64) {
	f := b.factor(la, s, &b.segments[last])
	k, n := f.Rows/3, b.n
	copy(f.Data[2*k*n:3*k*n], f.Data[:k*n])
	g := s.product[:n*n]
	la.GemmLower(dense.Trans, dense.NoTrans, 0.5, f.View(0, 0, 2*k, n), f.View(k, 0, 2*k, n), 0, dense.Of(n, n, g))
	for i := range b.segments[:last+1] {
		seg := &b.segments[i]
		out[i] += dense.SparseDot(b.flat[seg.lo:seg.hi], b.values[seg.lo:seg.hi], g)
	}
}
