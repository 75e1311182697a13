package sparsity

import (
	"errors"
	"fmt"
	"math/rand/v2"
	"reflect"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/sosgen/sosgen/monomial"
)

// support reads monomials like "1 x^2*y".
func support(text string) monomial.Basis {
	var ms []monomial.Monomial
	for _, word := range strings.Fields(text) {
		var m monomial.Monomial
		for factor := range strings.SplitSeq(word, "*") {
			name, exp, _ := strings.Cut(factor, "^")
			if e, _ := strconv.Atoi(exp); name != "1" {
				m = append(m, monomial.Power{Var: monomial.Var(name), Exp: max(e, 1)})
			}
		}
		ms = append(ms, m)
	}
	return monomial.List(ms...)
}

// input describes the matrix whose upper triangle is given by columns.
func input(kind Kind, degree int, entries ...string) Input {
	var bases []monomial.Basis
	for _, e := range entries {
		bases = append(bases, support(e))
	}
	z, places := monomial.Union(bases...)
	in := Input{Support: z, Degree: degree, Kind: kind, Prune: true, MaxBasis: 5000}
	for ; len(places) > 0; in.Size++ {
		for row := range in.Size + 1 {
			in.Entries, places = append(in.Entries, Entry{row, in.Size, places[0]}), places[1:]
		}
	}
	return in
}

func (in Input) on(inequalities ...string) Input {
	for _, g := range inequalities {
		if h, ok := strings.CutPrefix(g, "="); ok {
			in.Equalities = append(in.Equalities, support(h))
		} else {
			in.Inequalities = append(in.Inequalities, support(g))
		}
	}
	return in
}

func (in Input) chordal(order int) Input {
	in.Chordal, in.Order = true, order
	return in
}

func choose(t testing.TB, in Input) ([]Block, []Multiplier) {
	t.Helper()
	blocks, multipliers, err := Choose(in)
	if err != nil {
		t.Fatal(err)
	}
	return blocks, multipliers
}

// describe writes a shape like "g0: 1 x | 1 x x^2", with a prime for each row down.
func describe(blocks []Block, multipliers []Multiplier) string {
	var parts []string
	for _, b := range blocks {
		var words []string
		if b.Weight != plain {
			words = append(words, fmt.Sprintf("g%d:", b.Weight))
		}
		for _, e := range b.Elements {
			words = append(words, b.Basis.At(int(e.Monomial)).String()+strings.Repeat("'", int(e.Row)))
		}
		parts = append(parts, strings.Join(words, " "))
	}
	for _, m := range multipliers {
		parts = append(parts, fmt.Sprintf("h%d[%d,%d]: %v", m.Equality, m.Row, m.Col, m.Basis))
	}
	return strings.Join(parts, " | ")
}

func TestShapes(t *testing.T) {
	unpruned := input(None, 4, "x^4 x^2*y^2")
	unpruned.Prune = false
	for _, c := range []struct {
		name string
		in   Input
		want string
	}{
		{"unpruned", unpruned, "1 x y x^2 x*y y^2"},
		{"Motzkin", input(None, 6, "x^4*y^2 x^2*y^4 x^2*y^2 1"), "1 x*y x^2*y x*y^2"},
		{"zero", input(None, 0, ""), ""},
		{"constant", input(Correlative, 0, "1"), "1"},
		{"odd vertices", input(None, 4, "x x*y x*y^2"), ""},
		{"rows apart", input(None, 4, "x^4 x^2", "x", "1"), "x x^2 1'"},
		{"odd degree", input(None, 3, "x^3").on("y", "1 x^2", "x^4", "=1 x^2"), "g0: 1 x y | g1: 1 | 1 x y | h0[0,0]: [1, x, y]"},
		{"matrix equality", input(None, 2, "1", "x", "1").on("=x^2 1"), "1 x 1' x' | h0[0,0]: [1] | h0[0,1]: [1] | h0[1,1]: [1]"},
		{"path", input(Correlative, 2, "1 x^2 y^2 z^2 x*y y*z"), "1 x y | 1 y z"},
		{"path on a domain", input(Correlative, 3, "x*y y*z").on("y", "z", "=1 y^2"), "g0: 1 x y | g0: 1 y z | g1: 1 y z | 1 x y | 1 y z | h0[0,0]: [1, x, y, z]"},
		{"domain joins", input(Correlative, 3, "x y").on("x y"), "g0: 1 x y | 1 x y"},
		{"constant multiplier", input(Correlative, 2, "x y").on("1 x^2 y^2"), "g0: 1 | 1 x | 1 y"},
		{"tridiagonal", input(Correlative, 2, "1 x^2", "x", "1 x^2", "", "x", "1"), "1 x 1' x' | 1' x' 1''"},
		{"rows and variables", input(Correlative, 2, "x", "1", "y").on("1 x^2", "1 y^2"), "g0: 1 | g1: 1' | 1 x | 1' y' | 1 1'"},
		{"domain only", input(Correlative, 1, "x", "", "1").on("x y", "y z", "z"), "g0: 1 | g1: 1 | g2: 1 | 1 | 1 | 1'"},
		{"closure", input(Term, 4, "1 x^4 y^4 x*y"), "1 x^2 x*y y^2 | x y"},
		{"chordal", input(Term, 4, "1 x^4 y^4 x*y").chordal(1), "1 x*y | 1 x^2 y^2 | x y"},
		{"term on a domain", input(Term, 4, "1 x^4").on("1 x^2", "=x^4 1"), "g0: 1 | g0: x | 1 x^2 | x | h0[0,0]: [1]"},
	} {
		if got := describe(choose(t, c.in)); got != c.want {
			t.Errorf("%s:\n got %s\nwant %s", c.name, got, c.want)
		}
	}
}

// each joins format, filled with i and i+1, for i below n.
func each(n int, format, separator string) string {
	words := make([]string, n)
	for i := range words {
		words[i] = strings.NewReplacer("#", strconv.Itoa(i), "+", strconv.Itoa(i+1)).Replace(format)
	}
	return strings.Join(words, separator)
}

func rosenbrock(kind Kind, n int) Input {
	return input(kind, 4, each(n-1, "1 x+ x+^2 x#^2*x+ x#^4", " "))
}

func TestLargeSparseInputs(t *testing.T) {
	boxed := rosenbrock(Term, 1000).on(strings.Fields(each(1000, "x#", " "))...).chordal(2)
	boxed.Cliques = true
	for _, c := range []struct {
		name    string
		in      Input
		largest int
	}{
		{"segment", input(None, 400, "1 "+each(10, "x#^40", "*")), 21},
		{"one quartic variable", input(None, 4, "1 y^4 "+each(1000, "x#^2", " ")), 1003},
		{"biquadratic", input(None, 4, each(500, "x#^2*y^2 x#^2*z^2", " ")), 1000},
		{"correlative", rosenbrock(Correlative, 1000), 6},
		{"term", rosenbrock(Term, 1000).chordal(1), 1000},
		{"term in cliques", boxed, 6},
		{"term at high degree", input(Term, 400, "1 "+each(10, "x#^40", "*")), 21},
	} {
		blocks, _ := choose(t, c.in)
		largest := slices.MaxFunc(blocks, func(a, b Block) int { return len(a.Elements) - len(b.Elements) })
		if n := len(largest.Elements); n > c.largest || c.in.Kind == None && n != c.largest {
			t.Errorf("%s: the largest block has order %d, want %d", c.name, n, c.largest)
		}
	}
}

func TestRefusals(t *testing.T) {
	for _, c := range []struct {
		in       Input
		estimate float64
	}{
		{rosenbrock(None, 1000), 501501},
		{rosenbrock(None, 1000).on("x0"), 501501},
		{input(None, 20, "1 "+each(10, "x#^20", " ")), 184756},
		{rosenbrock(Correlative, 1000).on(each(1000, "x#^2", " ")), 501501},
	} {
		var size *SizeError
		if _, _, err := Choose(c.in); !errors.As(err, &size) || size.Estimate != c.estimate {
			t.Errorf("got %v, want the estimate %v", err, c.estimate)
		}
	}
	if _, _, err := Choose(Input{Size: 1, Entries: []Entry{{Row: 0, Col: 1}}}); err == nil {
		t.Error("an entry outside the matrix was accepted")
	}
}

// Every integer point that is an average of generators lies in their hull.
func TestLatticePointsMissNone(t *testing.T) {
	rng := rand.New(rand.NewPCG(3, 4))
	const n = 4
	pack := func(exps [n]int32) (m power) {
		for v, e := range exps {
			if e > 0 {
				m = append(m, monomial.Factor{Index: int32(v), Exp: e})
			}
		}
		return m
	}
	for range 300 {
		generators := make([][n]int32, 1+rng.IntN(7))
		var points table
		for k := range generators {
			for range rng.IntN(4) {
				generators[k][rng.IntN(n)] = rng.Int32N(7)
			}
			points.id(pack(generators[k]))
		}
		list, err := latticePoints(points.powers, 1e6)
		var found table
		for _, m := range list {
			found.id(m)
		}
		if err != nil || len(found.powers) != len(list) {
			t.Fatalf("%v gave repeats or the error %v", generators, err)
		}
		for range 2000 {
			var sum [n]int32
			count, whole := 1+rng.Int32N(6), true
			for range count {
				for v, e := range generators[rng.IntN(len(generators))] {
					sum[v] += e
				}
			}
			for v := range sum {
				whole, sum[v] = whole && sum[v]%count == 0, sum[v]/count
			}
			if whole && int(found.id(pack(sum))) >= len(list) {
				t.Fatalf("%v is missing from the hull of %v", sum, generators)
			}
		}
	}
}

func TestDeterministic(t *testing.T) {
	for _, kind := range []Kind{Correlative, Term} {
		in := input(kind, 4, "a*b b*c c*d d*a", "a c^2", "1 b^4").on("1 a^2", "=b c").chordal(2)
		blocks, multipliers := choose(t, in)
		for range 5 {
			if b, m := choose(t, in); !reflect.DeepEqual(b, blocks) || !reflect.DeepEqual(m, multipliers) {
				t.Fatalf("kind %d gave two shapes", kind)
			}
		}
	}
}

func BenchmarkChoose(b *testing.B) {
	dense := monomial.Degrees(support(each(14, "x#", " ")).Vars(), 0, 6)
	for name, in := range map[string]Input{
		"dense":            {Size: 1, Support: dense, Entries: []Entry{{0, 0, upTo(dense.Len())}}, Degree: 6, Prune: true},
		"correlative/100":  rosenbrock(Correlative, 100),
		"correlative/1000": rosenbrock(Correlative, 1000),
		"term/100":         rosenbrock(Term, 100).chordal(1),
		"term/1000":        rosenbrock(Term, 1000).chordal(1),
	} {
		b.Run(name, func(b *testing.B) {
			for b.Loop() {
				choose(b, in)
			}
		})
	}
}
