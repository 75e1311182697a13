package monomial

import (
	"cmp"
	"fmt"
	"maps"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
)

func numbered(n int) []Var {
	vars := make([]Var, n)
	for i := range vars {
		vars[i] = Var(fmt.Sprintf("x[%d]", i))
	}
	return vars
}

// exponents is a monomial as a plain map, for reference.
func exponents(ms ...Monomial) map[Var]int {
	e := make(map[Var]int)
	for _, p := range slices.Concat(ms...) {
		if p.Exp != 0 {
			e[p.Var] += p.Exp
		}
	}
	return e
}

// graded is the order of a basis, from its definition.
func graded(a, b Monomial) int {
	ea, eb := exponents(a), exponents(b)
	c := cmp.Compare(a.Degree(), b.Degree())
	for _, v := range slices.SortedFunc(maps.Keys(exponents(a, b)), Compare) {
		c = cmp.Or(c, cmp.Compare(eb[v], ea[v]))
	}
	return c
}

// checkBasis requires that b increases, and holds just the monomials of want,
// each at its place.
func checkBasis(t *testing.T, name string, b Basis, want []Monomial, places []int32) {
	t.Helper()
	for i := 1; i < b.Len(); i++ {
		if graded(b.At(i-1), b.At(i)) >= 0 {
			t.Fatalf("%s has %v before %v", name, b.At(i-1), b.At(i))
		}
	}
	used := make([]bool, b.Len())
	for k, m := range want {
		i, ok := b.Index(m)
		if !ok || !maps.Equal(exponents(b.At(i)), exponents(m)) || b.Degree(i) != m.Degree() || places != nil && int(places[k]) != i {
			t.Fatalf("%s misplaces %v", name, m)
		}
		used[i] = true
	}
	if i := slices.Index(used, false); i >= 0 {
		t.Fatalf("%s has the stray monomial %v", name, b.At(i))
	}
}

func all(b Basis) []Monomial {
	ms := make([]Monomial, b.Len())
	for i := range ms {
		ms[i] = b.At(i)
	}
	return ms
}

func TestAgainstMaps(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 1))
	// The shapes lie on both sides of what a packed key can hold.
	for _, shape := range []struct{ vars, factors, exp int }{
		{1, 2, 9}, {2, 3, 2}, {3, 4, 1}, {5, 3, 1}, {8, 4, 3}, {16, 2, 3}, {21, 3, 1}, {16, 6, 3}, {20, 5, 2}, {30, 3, 1}, {41, 9, 1}, {2000, 12, 2}, {2, 2, 1 << 28}, {3, 2, 1 << 20},
	} {
		vars := numbered(shape.vars)
		random := func() Basis {
			ms := make([]Monomial, r.IntN(30))
			for k := range ms {
				for range r.IntN(shape.factors + 1) {
					ms[k] = append(ms[k], Power{vars[r.IntN(len(vars))], r.IntN(shape.exp + 1)})
				}
			}
			b := List(ms...)
			checkBasis(t, "List", b, ms, nil)
			return b
		}
		for round := range 10 {
			a, b, c := random(), random(), random()
			m, ia, ib := Merge(a, b)
			checkBasis(t, "Merge", m, slices.Concat(all(a), all(b)), slices.Concat(ia, ib))
			u, places := Union(a, b, b, c, a)
			checkBasis(t, "Union", u, slices.Concat(all(a), all(b), all(b), all(c), all(a)), slices.Concat(places...))

			for _, b := range []Basis{a, b} {
				var want []Monomial
				var ia, ib []int32
				for i, x := range all(a) {
					for j, y := range all(b) {
						want, ia, ib = append(want, slices.Concat(x, y)), append(ia, int32(i)), append(ib, int32(j))
					}
				}
				p, index := Product(a, b)
				checkBasis(t, "Product", p, want, index)
				if shape.exp < 1<<28 && round < 3 {
					other, _ := Product(b, c)
					m, ia, ib := Merge(p, other)
					checkBasis(t, "Merge of products", m, slices.Concat(all(p), all(other)), slices.Concat(ia, ib))
				}
				if q, pairs := PairProducts(a, b, ia, ib); !identical(p, q) && p.Len() > 0 || !slices.Equal(index, pairs) {
					t.Fatal("PairProducts differs from Product")
				}
			}

			keep, ptr := r.Perm(u.Len())[:r.IntN(min(u.Len(), 4)+1)], []int32{0}
			var want []Monomial
			var factors []Factor
			for _, i := range keep {
				want, factors = append(want, u.At(i)), append(factors, u.Factors(i)...)
				ptr = append(ptr, int32(len(factors)))
			}
			s := u.Select(keep).Trim()
			checkBasis(t, "Select", s, want, nil)
			if len(s.Vars()) != len(exponents(want...)) {
				t.Fatalf("%v has the variables %v", s, s.Vars())
			}
			f, place := FromFactors(u.Vars(), ptr, factors)
			checkBasis(t, "FromFactors", f, want, place)
		}
	}
}

// The products of all monomials up to two degrees are all those up to their sum.
func TestProductOfDegrees(t *testing.T) {
	for _, c := range [][3]int{{1, 40, 9}, {2, 30, 30}, {5, 3, 4}, {14, 2, 2}, {21, 2, 2}, {22, 2, 1}, {32, 2, 1}, {36, 1, 1}, {64, 1, 1}, {70, 2, 1}} {
		vars := numbered(c[0])
		a, b := Degrees(vars, 0, c[1]), Degrees(vars, 0, c[2])
		p, index := Product(a, b)
		if !identical(p, Degrees(vars, 0, c[1]+c[2])) {
			t.Errorf("%v: the product has %d monomials", c, p.Len())
		}
		for k := 0; k < len(index); k += 37 {
			if !maps.Equal(exponents(p.At(int(index[k]))), exponents(a.At(k/b.Len()), b.At(k%b.Len()))) {
				t.Fatalf("%v: product %d is misplaced", c, k)
			}
		}
	}
}

func TestLargeSparseProduct(t *testing.T) {
	var xs, ys, want []Monomial
	for i := range 100 {
		xs, ys = append(xs, Monomial{{"x", 1000 * i}}), append(ys, Monomial{{"y", 999 * i}})
	}
	for k := range 100 * 100 {
		want = append(want, slices.Concat(xs[k/100], ys[k%100]))
	}
	p, index := Product(List(xs...), List(ys...))
	checkBasis(t, "Product", p, want, index)
}

func TestMergeOfDegrees(t *testing.T) {
	ranges := [][2]int{{0, 9}, {4, 9}, {0, 7}, {8, 11}}
	for _, x := range ranges {
		for _, y := range ranges {
			a, b := Degrees(numbered(3), x[0], x[1]), Degrees(numbered(3), y[0], y[1])
			m, ia, ib := Merge(a, b)
			checkBasis(t, "Merge", m, slices.Concat(all(a), all(b)), slices.Concat(ia, ib))
		}
	}
}

func TestDegrees(t *testing.T) {
	for n := range 4 {
		for lo := -1; lo < 4; lo++ {
			for hi := range 4 {
				var want []Monomial
				for code := range 1 << (2 * n) {
					var m Monomial
					for k, v := range numbered(n) {
						m = append(m, Power{v, code >> (2 * k) & 3})
					}
					if lo <= m.Degree() && m.Degree() <= hi {
						want = append(want, m)
					}
				}
				checkBasis(t, "Degrees", Degrees(numbered(n), lo, hi), want, nil)
				if got := Count(n, lo, hi); got != float64(len(want)) {
					t.Errorf("Count(%d, %d, %d) = %v, want %d", n, lo, hi, got, len(want))
				}
			}
		}
	}
	// C(52, 26), and C(100, 50) less C(99, 49), which is half of it.
	if Count(26, 0, 26) != 495918532948104 || math.Abs(2*Count(50, 50, 50)/100891344545564193334812497256-1) > 1e-14 || !math.IsInf(Count(1e6, 0, 1e6), 1) {
		t.Error("a large count is wrong")
	}
}

func TestCompare(t *testing.T) {
	order := []Var{"", "X", "X1", "X02", "X2", "X2a", "X10", "X[1,9]", "X[1,10]", "X[2]", "X[10]", "Y", "x"}
	for i, a := range order {
		for j, b := range order {
			if Compare(a, b) != cmp.Compare(i, j) {
				t.Errorf("Compare(%q, %q) = %d", a, b, Compare(a, b))
			}
		}
	}
}

func FuzzCompare(f *testing.F) {
	f.Add("x01", "x1", "x1a")
	f.Add("a10", "a9z", "a:")
	f.Fuzz(func(t *testing.T, x, y, z string) {
		a, b, c := Var(x), Var(y), Var(z)
		if Compare(a, b) != -Compare(b, a) || (Compare(a, b) == 0) != (a == b) || Compare(a, b) < 0 && Compare(b, c) < 0 && Compare(a, c) >= 0 {
			t.Error("not a total order")
		}
	})
}

func TestMisuse(t *testing.T) {
	high := List(Monomial{{"x", math.MaxInt32}})
	for want, f := range map[string]func(){
		"exponent -1":         func() { List(Monomial{{"x", -1}}) },
		"exponent 4294967294": func() { Product(high, high) },
		"a basis needs":       func() { Degrees(numbered(30), 0, 200) },
		"outside a basis":     func() { high.Select([]int{1}) },
		"cannot be paired":    func() { PairProducts(high, high, []int32{0}, nil) },
		"has the factor":      func() { FromFactors(numbered(1), []int32{0, 1}, []Factor{{1, 1}}) },
		"spans factors":       func() { FromFactors(numbered(1), []int32{0, 1}, nil) },
	} {
		func() {
			defer func() {
				if err, _ := recover().(Error); !strings.Contains(err.Error(), want) {
					t.Errorf("got the panic %q, want %q", err, want)
				}
			}()
			f()
		}()
	}
}
