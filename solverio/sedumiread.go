package solverio

import (
	"bufio"
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"
	"sort"
	"strings"

	"github.com/sosgen/sosgen/internal/platform/matfile"
)

// readSeDuMi reads min cᵀx + offset subject to A x = b with x in K from a MAT-file.
func readSeDuMi(in *bufio.Reader, limits Limits) (*File, error) {
	variables, err := matfile.Read(in, matfile.Limits{Size: limits.fileSize(), Memory: limits.memory()}, "A", "At", "AT", "b", "B", "c", "C", "K", "offset")
	if err != nil {
		return nil, err
	}
	a, errA := findVariable(variables, matfile.Real, "A", "At", "AT")
	b, errB := findVariable(variables, matfile.Real, "b", "B")
	c, errC := findVariable(variables, matfile.Real, "c", "C")
	k, errK := findVariable(variables, matfile.Struct, "K")
	if err := cmp.Or(errA, errB, errC, errK); err != nil {
		return nil, err
	}
	p := &Problem{}
	if p.Cone, err = seDuMiCone(k, limits); err != nil {
		return nil, err
	}
	places := newSeDuMiLayout(p.Cone)
	m, transposed, err := orient(a, b, places.len)
	if err = cmp.Or(err, limits.admit(a.Name, float64(m))); err != nil {
		return nil, err
	}
	if c.Len() != int64(places.len) && !isZero(c) {
		return nil, fmt.Errorf("%s has %d elements, but K describes %d; check K", c.Name, c.Len(), places.len)
	}
	p.B, p.C = make([]float64, m), make([]float64, p.Cone.Len())
	for _, e := range b.Nonzeros {
		p.B[b.Index(e)] += e.Value
	}
	for _, e := range c.Nonzeros {
		p.C[places.element(int(c.Index(e)))] += e.Value
	}
	entries := make([]entry, len(a.Nonzeros))
	for i, e := range a.Nonzeros {
		if transposed {
			e.Row, e.Col = e.Col, e.Row
		}
		entries[i] = entry{equality: e.Row, element: int32(places.element(int(e.Col))), value: e.Value}
	}
	p.At = compress(len(p.C), m, summed(entries))
	if p.Offset, err = seDuMiOffset(variables); err != nil {
		return nil, err
	}
	if p.validate() != nil {
		return nil, errors.New("a number is too large to be added to its mirror image; scale the problem")
	}
	return &File{Problem: p, scalars: []stretch{{0, places.scalars, 1}}}, nil
}

// findVariable returns the one variable that has any of the names, which must be of the given kind.
func findVariable(variables []matfile.Array, kind matfile.Kind, names ...string) (*matfile.Array, error) {
	var found *matfile.Array
	var others []string
	for i, v := range variables {
		switch {
		case !slices.Contains(names, v.Name):
			others = append(others, v.Name)
		case found == nil:
			found = &variables[i]
		case !sameMatrix(found, &v):
			return nil, fmt.Errorf("the file holds both %s and %s, and they differ; save one of them", found.Name, v.Name)
		}
	}
	switch {
	case found == nil:
		return nil, fmt.Errorf("the file has no variable %s, only %.100q; it is truncated, or not in SeDuMi's form: save A (or At), b, c and K", names[0], strings.Join(others, " "))
	case found.Kind == matfile.Complex:
		return nil, fmt.Errorf("%s is complex, and only real problems are read; %s", found.Name, complexRemedy)
	case found.Kind != kind && kind == matfile.Struct:
		return nil, fmt.Errorf("%s is not one structure; give it the fields f, l, q, r or s, as SeDuMi does", found.Name)
	case found.Kind != kind:
		return nil, fmt.Errorf("%s is not an array of numbers; if the problem is in SDPT3's cells, convert it to SeDuMi's form", found.Name)
	}
	for _, e := range found.Nonzeros {
		if !finite(e.Value) {
			return nil, fmt.Errorf("%s(%d,%d) is %v; it must be a finite number", found.Name, e.Row+1, e.Col+1, e.Value)
		}
	}
	return found, nil
}

const complexRemedy = "state each Hermitian matrix H as the real one [real(H) -imag(H); imag(H) real(H)], split each complex equality in two, and save that"

// sameMatrix reports whether b is a or, if their names differ in length as A and At do, its transpose.
func sameMatrix(a, b *matfile.Array) bool {
	rows, cols, entries := b.Rows, b.Cols, slices.Clone(b.Nonzeros)
	if len(a.Name) != len(b.Name) {
		rows, cols = cols, rows
		for i, e := range entries {
			entries[i].Row, entries[i].Col = e.Col, e.Row
		}
		slices.SortStableFunc(entries, func(e, f matfile.Entry) int { return cmp.Compare(e.Col, f.Col) })
	}
	return a.Kind == b.Kind && a.Rows == rows && a.Cols == cols && slices.Equal(a.Nonzeros, entries)
}

// isZero reports whether v is 0 or [], which SeDuMi takes for a vector of zeros of any length.
func isZero(v *matfile.Array) bool {
	return v.Kind == matfile.Real && v.Len() <= 1 && len(v.Nonzeros) == 0
}

// orient counts the equalities, and reports whether they are the columns of a. As in SeDuMi, the
// length n of x decides, whatever the matrix is called. The name decides for a square one.
func orient(a, b *matfile.Array, n int) (m int, transposed bool, err error) {
	switch {
	case a.Len() == 0 && b.Len() == 0:
		return 0, false, nil
	case a.Rows == n && (a.Cols != n || a.Name != "A"):
		m, transposed = a.Cols, true
	case a.Cols == n:
		m = a.Rows
	default:
		return 0, false, fmt.Errorf("%s is %d×%d, but K describes %d elements; check K, where a matrix of order s counts s²", a.Name, a.Rows, a.Cols, n)
	}
	if b.Len() != int64(m) && !isZero(b) {
		return 0, false, fmt.Errorf("%s has %d elements, but %s holds %d equalities; check both", b.Name, b.Len(), a.Name, m)
	}
	return m, transposed, nil
}

// seDuMiCone reads the structure K.
func seDuMiCone(k *matfile.Array, limits Limits) (Cone, error) {
	var cone Cone
	var free, nonneg []int
	lists := map[string]*[]int{"f": &free, "l": &nonneg, "q": &cone.SecondOrder, "r": &cone.Rotated, "s": &cone.PSD}
	elements := 0.0
	for _, field := range k.Fields {
		list, known := lists[field.Name]
		switch {
		case field.Kind == matfile.Real && len(field.Nonzeros) == 0:
			continue
		case strings.HasSuffix(field.Name, "complex"), field.Name == "z":
			return cone, fmt.Errorf("the field K.%s makes the problem complex, and only real problems are read; %s", field.Name, complexRemedy)
		case !known:
			return cone, fmt.Errorf("the field K.%s is not supported; only K.f, K.l, K.q, K.r and K.s are, so remove it if it is no part of the problem", field.Name)
		case field.Kind != matfile.Real:
			return cone, fmt.Errorf("the field K.%s is not an array of real numbers; it must list sizes", field.Name)
		}
		for _, e := range field.Nonzeros {
			size := e.Value
			if size < 1 || size != math.Trunc(size) || field.Name == "r" && size < 2 {
				return cone, fmt.Errorf("the field K.%s holds %v; a size is a positive whole number, and at least 2 in K.r", field.Name, size)
			}
			if elements += size; field.Name == "s" {
				elements += size * (size - 1) / 2
			}
			if err := limits.admit("K."+field.Name, elements); err != nil {
				return cone, err
			}
			*list = append(*list, int(size))
		}
	}
	for _, n := range free {
		cone.Free += n
	}
	for _, n := range nonneg {
		cone.Nonneg += n
	}
	return cone, nil
}

// seDuMiOffset returns the constant of the objective, which [WriteFile] saves beside the problem.
func seDuMiOffset(variables []matfile.Array) (float64, error) {
	if !slices.ContainsFunc(variables, func(v matfile.Array) bool { return v.Name == "offset" }) {
		return 0, nil
	}
	switch v, err := findVariable(variables, matfile.Real, "offset"); {
	case err != nil || isZero(v):
		return 0, err
	case v.Len() > 1:
		return 0, errors.New("offset is not one number; it is added to the objective, so rename it if it means something else")
	default:
		return v.Nonzeros[0].Value, nil
	}
}

// element returns the element of x that holds place i of SeDuMi's vector. An entry of a matrix
// shares it with its mirror image, so only the symmetric part of the data counts, as in SeDuMi.
func (l seDuMiLayout) element(i int) int {
	if i < l.scalars {
		return i
	}
	block := sort.SearchInts(l.starts, i+1) - 1
	i -= l.starts[block]
	k, _ := place(i%l.orders[block], i/l.orders[block])
	return l.firsts[block] + k
}
