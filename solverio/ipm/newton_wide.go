package ipm

// wideNewton solves the system of [newton] in double-double arithmetic.
//
// The condition of the Schur complement grows as 1/μ² on a degenerate problem,
// so float64 loses the direction near μ = 1e-8, long before it loses the
// iterate. Here X and Z⁻¹ are taken as exact, everything between them and the
// direction is wide, and only the direction is rounded.
type wideNewton struct {
	w       *work
	ldl     *wideLDL
	folded  []bool // of each scalar column, as in sparsePattern
	border  []int32
	scratch []wideScratch

	in, out, hrd    wideVector // on the support
	column, last, u wideVector // as in newton
	pivot           wide
}

// planWide returns the wide method with the given pattern, or with none.
func (w *work) planWide(pattern *sparsePattern) method {
	size := float64(w.m + w.free)
	bytes, count := 16*size*size, size*size*size/6
	if pattern != nil {
		bytes, count = 48*float64(pattern.analysis.Nonzeros), pattern.analysis.Flops/2+30*pattern.added
	}
	var largest float64
	for _, b := range w.blocks {
		n := float64(b.n)
		largest = max(largest, n)
		count += n*n*(8*n+float64(len(b.lines))) + float64(len(b.entries))*(2*n+5*float64(len(b.rows)))
	}
	return method{bytes: bytes + 48*float64(len(w.element)) + 80*largest*largest, flops: count, wide: true}
}

// newWideNewton returns a system with the structure of the given one.
func newWideNewton(w *work, like kkt) *wideNewton {
	size, largest := w.m+w.free, 0
	for _, b := range w.blocks {
		largest = max(largest, b.n)
	}
	n := &wideNewton{w: w, folded: make([]bool, w.scalars)}
	if k, ok := like.(*sparseKKT); ok {
		n.ldl, n.border = newWideLDL(w.m+len(k.border), w.m, k.f), k.border
		for _, col := range k.folded {
			n.folded[col] = true
		}
	} else {
		n.ldl = newWideLDL(size, w.m, nil)
		for col := range w.scalars {
			if n.folded[col] = true; col < w.free {
				n.border = append(n.border, int32(col))
			}
		}
	}
	n.in, n.out, n.hrd = newWideVector(len(w.x)), newWideVector(len(w.x)), newWideVector(len(w.x))
	n.column, n.last, n.u = newWideVector(size), newWideVector(size), newWideVector(size)
	for range w.la.Threads() {
		n.scratch = append(n.scratch, newWideScratch(largest))
	}
	return n
}

// Do forms a row of the lower triangle of M.
func (n *wideNewton) Do(worker, i int) {
	w, s := n.w, &n.scratch[worker]
	j := w.m - 1 - i

	for e := w.ptr[j]; e < w.ptr[j+1] && int(w.idx[e]) < w.scalars; e++ {
		if col := int(w.idx[e]); col >= w.free && n.folded[col] {
			n.addColumn(j, col, w.val[e])
		}
	}
	for _, p := range w.parts[w.partPtr[j]:w.partPtr[j+1]] {
		s.addSchurRow(w.blocks[p.block], p.seg, n.ldl)
	}
}

// addColumn adds to row j of M the term of a column that has the value a there.
func (n *wideNewton) addColumn(j, col int, a float64) {
	scale := widen(a).mul(widen(n.w.weight[col]))
	rows, values := n.w.column(col)
	for e := 0; e < len(rows) && int(rows[e]) <= j; e++ {
		n.ldl.add(int(rows[e]), j, scale.mul(widen(values[e])))
	}
}

// form assembles the reduced system.
func (n *wideNewton) form() {
	w := n.w
	n.ldl.values.zero()
	w.each(w.m, n)
	for i := range w.m {
		w.diagonal[i] = n.ldl.diagonal(i)
		n.ldl.add(i, i, widen(w.prox.rows))
	}
	for j, col := range n.border {
		k, shift := int(col), widen(w.prox.free)
		switch {
		case k >= w.free:
			shift = widen(1).div(widen(w.weight[k]))
		case n.folded[k]:
			w.weighFree(k)
		default:
			w.weight[k] = 0
		}
		n.ldl.add(w.m+j, w.m+j, shift.neg())
		rows, values := w.column(k)
		for e, i := range rows {
			if n.ldl.add(int(i), w.m+j, widen(values[e])); n.folded[k] {
				n.addColumn(int(i), k, values[e])
			}
		}
	}
}

// factor is the wide twin of work.factor.
func (n *wideNewton) factor() {
	w := n.w
	n.form()
	n.ldl.factor(w.la)

	n.in.zero()
	copy(n.in.hi[w.free:], w.rd[w.free:])
	n.scaleCones(n.hrd, false)
	n.out.zero()
	copy(n.out.hi[w.free:], w.x[w.free:])
	for i, r := range w.rp {
		ahrd := n.rowDot(i, n.hrd)
		n.last.set(i, ahrd.neg().add(widen(r)))
		n.column.set(i, ahrd.add(widen(r)).addMul(widen(2), n.rowDot(i, n.out)))
	}
	for k, r := range w.rd[:w.free] {
		n.last.set(w.m+k, widen(-r))
		n.column.set(w.m+k, widen(r))
	}
	n.solveReduced(n.column)
	n.pivot = n.last.dot(n.column).add(widen(w.compl)).addMul(widen(2), n.in.dot(n.out)).add(n.in.dot(n.hrd))
	if least := w.tau * w.kappa; !(n.pivot.hi > least) {
		n.pivot = widen(least)
	}
}

// rowDot returns element i of A·x.
func (n *wideNewton) rowDot(i int, x wideVector) wide {
	w := n.w
	var sum wideSum
	for e := w.ptr[i]; e < w.ptr[i+1]; e++ {
		sum = sum.addMul(w.val[e], x.at(int(w.idx[e])))
	}
	return sum.total()
}

func (n *wideNewton) solveReduced(v wideVector) {
	w := n.w
	for k := range w.free {
		scale := v.at(w.m + k).mul(widen(w.weight[k]))
		rows, values := w.column(k)
		for e, i := range rows {
			v.addMul(int(i), scale, widen(values[e]))
		}
	}
	n.ldl.solve(v)
	for k, gamma := range w.weight[:w.free] {
		v.addMul(w.m+k, v.at(w.m+k), widen(gamma).mul(widen(w.prox.free)))
	}
}

// scaleCones sets out = H(n.in). If advance is set, it also subtracts that and
// w.shift·X from each dX.
func (n *wideNewton) scaleCones(out wideVector, advance bool) {
	w, s := n.w, &n.scratch[0]
	out.zero()
	for k := w.free; k < w.scalars; k++ {
		out.set(k, n.in.at(k).mul(widen(w.weight[k])))
	}
	for _, b := range w.blocks {
		s.product(w.la, b, b.x, n.in)
		for k, at := range b.cells {
			out.set(b.offset+k, s.symmetric(at, b.n))
		}
		if !advance {
			continue
		}
		for r := range b.n {
			for c := range r + 1 {
				step := s.symmetric(cell{int32(r), int32(c)}, b.n).addMul(widen(w.shift), widen(b.x.At(r, c)))
				b.dx.Set(r, c, widen(b.dx.At(r, c)).add(step.neg()).hi)
			}
		}
		b.dx.MirrorLower()
		b.gather(w.dx, b.dx.Data)
	}
}

// aimCentre is the wide twin of block.aimCentre, for all the blocks.
func (n *wideNewton) aimCentre() {
	w, s := n.w, &n.scratch[0]
	n.in.zero()
	copy(n.in.hi, w.dz)
	for _, b := range w.blocks {
		s.product(w.la, b, b.dx, n.in)
		for r := range b.n {
			for c := range r + 1 {
				b.dx.Set(r, c, w.centre*b.zinv.At(r, c)-s.symmetric(cell{int32(r), int32(c)}, b.n).hi-b.x.At(r, c))
			}
		}
		b.dx.MirrorLower()
		b.gather(w.dx, b.dx.Data)
	}
}

// solve is the wide twin of work.solveNewton.
func (n *wideNewton) solve(aim aim) {
	w := n.w
	last := widen(w.rhs[w.m+w.free])
	for k, target := range w.dx {
		n.out.set(k, widen(target).addMul(widen(-aim.dual), n.hrd.at(k)))
		last = last.addMul(widen(w.rd[k]), n.out.at(k))
	}
	for i := range w.m {
		n.u.set(i, widen(w.rhs[i]).add(n.rowDot(i, n.out).neg()))
	}
	for k := w.m; k < w.m+w.free; k++ {
		n.u.set(k, widen(w.rhs[k]))
	}
	n.solveReduced(n.u)
	var t wide
	if !w.frozen {
		t = last.add(n.last.dot(n.u).neg()).div(n.pivot)
	}
	for i := range n.u.hi {
		n.u.addMul(i, t, n.column.at(i))
	}

	share := t.add(widen(aim.dual))
	for k, r := range w.rd {
		n.in.set(k, share.mul(widen(r)))
	}
	for i := range w.m {
		for e := w.ptr[i]; e < w.ptr[i+1]; e++ {
			n.in.addMul(int(w.idx[e]), widen(-w.val[e]), n.u.at(i))
		}
	}
	w.shift = t.hi
	n.scaleCones(n.out, true)
	for k := range w.free {
		w.dx[k] = n.u.at(w.m+k).addMul(t, widen(w.x[k])).hi
	}
	for k := w.free; k < w.scalars; k++ {
		w.dx[k] = widen(w.dx[k]).add(n.out.at(k).addMul(t, widen(w.x[k])).neg()).hi
	}
	copy(w.dz[w.free:], n.in.hi[w.free:])
	copy(w.sum, n.u.hi)
	w.sum[w.m+w.free] = t.hi
}
