package monomial

// Product returns the basis of all products of a monomial of a and one of b.
// The product of monomials i and j stands at index[i*b.Len()+j].
func Product(a, b Basis) (p Basis, index []int32) {
	na, nb := a.Len(), b.Len()
	checkSize(float64(na) * float64(nb))
	a, b = align(a, b)
	if min(na, nb) > 1 && na*nb >= radixMin {
		if p := newPacking(len(a.vars), a.highest()+b.highest()); p != nil {
			keys, index := p.sums(p.keys(&a), p.keys(&b))
			return p.basis(a.vars, keys), index
		}
	}
	ia, ib := make([]int32, na*nb), make([]int32, na*nb)
	for i := range na {
		for j := range nb {
			ia[i*nb+j], ib[i*nb+j] = int32(i), int32(j)
		}
	}
	return multiply(&a, &b, ia, ib)
}

// PairProducts is [Product] for chosen pairs: the product of monomial ia[k] of
// a and monomial ib[k] of b stands at index[k].
func PairProducts(a, b Basis, ia, ib []int32) (p Basis, index []int32) {
	if len(ia) != len(ib) {
		fail("%d monomials cannot be paired with %d; give lists of one length", len(ia), len(ib))
	}
	a, b = align(a, b)
	return multiply(&a, &b, ia, ib)
}

// multiply is PairProducts for aligned bases.
func multiply(a, b *Basis, ia, ib []int32) (Basis, []int32) {
	n := 0
	for k, i := range ia {
		n += min(len(a.row(int(i)))+len(b.row(int(ib[k]))), len(a.vars))
	}
	p := newBasis(a.vars, len(ia), n)
	out := p.factors
	for k, i := range ia {
		x, y := a.row(int(i)), b.row(int(ib[k]))
		for len(x) > 0 || len(y) > 0 {
			switch {
			case len(y) == 0 || len(x) > 0 && x[0].Index < y[0].Index:
				out, x = append(out, x[0]), x[1:]
			case len(x) == 0 || y[0].Index < x[0].Index:
				out, y = append(out, y[0]), y[1:]
			default:
				out = append(out, Factor{x[0].Index, exponent(int64(x[0].Exp) + int64(y[0].Exp))})
				x, y = x[1:], y[1:]
			}
		}
		p.ptr = append(p.ptr, int32(len(out)))
	}
	p.factors = out
	return p.sorted()
}
