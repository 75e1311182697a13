package monomial

// align rewrites a and b over the union of their variables.
func align(a, b Basis) (Basis, Basis) {
	if len(a.vars) == 0 || equal(a.vars, b.vars) {
		a.vars = b.vars
		return a, b
	}
	if len(b.vars) == 0 {
		b.vars = a.vars
		return a, b
	}
	na, nb := len(a.vars), len(b.vars)
	vars := make([]Var, 0, na+nb)
	pa, pb := make([]int32, na), make([]int32, nb)
	for i, j := 0, 0; i < na || j < nb; {
		c := -1
		if i == na {
			c = 1
		} else if j < nb {
			c = Compare(a.vars[i], b.vars[j])
		}
		var v Var
		if c <= 0 {
			v, pa[i] = a.vars[i], int32(len(vars))
			i++
		}
		if c >= 0 {
			v, pb[j] = b.vars[j], int32(len(vars))
			j++
		}
		vars = append(vars, v)
	}
	// Sharing a slice makes the next comparison of variables immediate.
	switch len(vars) {
	case na:
		vars = a.vars
	case nb:
		vars = b.vars
	}
	return a.over(vars, pa), b.over(vars, pb)
}

// Merge returns the union of a and b, and the places of their monomials in it.
// Both lists of places increase. It takes linear time.
func Merge(a, b Basis) (m Basis, ia, ib []int32) {
	a, b = align(a, b)
	na, nb := a.Len(), b.Len()
	if identical(a, b) {
		return a, identity(na), identity(nb)
	}
	checkSize(float64(na) + float64(nb))
	ia, ib = make([]int32, na), make([]int32, nb)
	if min(na, nb) >= radixMin {
		if p := newPacking(len(a.vars), max(a.highest(), b.highest())); p != nil {
			return mergePacked(p, a, b, ia, ib), ia, ib
		}
	}
	n, factors := 0, 0
	for i, j := 0, 0; i < na || j < nb; n++ {
		c := -1
		if i == na {
			c = 1
		} else if j < nb {
			c = compareGraded(a.row(i), b.row(j))
		}
		var fs []Factor
		if c <= 0 {
			fs, ia[i] = a.row(i), int32(n)
			i++
		}
		if c >= 0 {
			fs, ib[j] = b.row(j), int32(n)
			j++
		}
		factors += len(fs)
	}
	switch n {
	case na:
		return a, ia, ib
	case nb:
		return b, ia, ib
	}
	m = newBasis(a.vars, n, factors)
	for k, i, j := int32(0), 0, 0; int(k) < n; k++ {
		var fs []Factor
		if i < na && ia[i] == k {
			fs = a.row(i)
			i++
		}
		if j < nb && ib[j] == k {
			fs = b.row(j)
			j++
		}
		m.push(fs)
	}
	return m, ia, ib
}

// mergePacked is Merge for aligned bases that p can pack. It fills ia and ib.
func mergePacked(p *packing, a, b Basis, ia, ib []int32) Basis {
	ka, kb := p.keys(&a), p.keys(&b)
	i, j, n := 0, 0, int32(0)
	for ; i < len(ka) && j < len(kb); n++ {
		x, y := ka[i], kb[j]
		if ia[i], ib[j] = n, n; x <= y {
			i++
		}
		if y <= x {
			j++
		}
	}
	for ; i < len(ka); i, n = i+1, n+1 {
		ia[i] = n
	}
	for ; j < len(kb); j, n = j+1, n+1 {
		ib[j] = n
	}
	switch int(n) {
	case len(ka):
		return a
	case len(kb):
		return b
	}
	keys := make([]uint64, n)
	for i, key := range ka {
		keys[ia[i]] = key
	}
	for j, key := range kb {
		keys[ib[j]] = key
	}
	return p.basis(a.vars, keys)
}

// Union is [Merge] for any number of bases, in one pass: places[k][i] is the
// place of monomial i of bases[k]. The lists of places may share storage.
func Union(bases ...Basis) (u Basis, places [][]int32) {
	places = make([][]int32, len(bases))
	if len(bases) == 2 {
		u, places[0], places[1] = Merge(bases[0], bases[1])
		return u, places
	}
	// Neighbours often share their variables or their whole basis.
	newVars := func(k int) bool { return k == 0 || !equal(bases[k].vars, bases[k-1].vars) }
	repeats := func(k int) bool { return k > 0 && identical(bases[k], bases[k-1]) }

	var vars []Var
	index := make(map[Var]int32)
	n, factors := 0, 0
	for k, b := range bases {
		if !repeats(k) {
			n, factors = n+b.Len(), factors+len(b.factors)
		}
		if !newVars(k) {
			continue
		}
		for _, v := range b.vars {
			if _, ok := index[v]; !ok {
				index[v] = 0
				vars = append(vars, v)
			}
		}
	}
	vars = sortedVars(vars)
	for i, v := range vars {
		index[v] = int32(i)
	}

	all := newBasis(vars, n, factors)
	var moved []int32
	for k, b := range bases {
		if repeats(k) {
			continue
		}
		if newVars(k) {
			moved = moved[:0]
			for _, v := range b.vars {
				moved = append(moved, index[v])
			}
		}
		for i := range b.Len() {
			all.ptr = append(all.ptr, int32(len(all.factors))+b.ptr[i+1])
		}
		for _, f := range b.factors {
			all.factors = append(all.factors, Factor{moved[f.Index], f.Exp})
		}
	}
	u, place := all.sorted()
	for k, b := range bases {
		if repeats(k) {
			places[k] = places[k-1]
			continue
		}
		places[k], place = place[:b.Len():b.Len()], place[b.Len():]
	}
	return u, places
}
