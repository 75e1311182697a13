package dpvar

import (
	"maps"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/sosgen/sosgen/monomial"
)

var names = []monomial.Var{"x", "y", "z", "w[2]", "w[10]"}

type point = map[monomial.Var]float64

// A trial holds a random point and decisions, at which operations are checked
// against gonum's arithmetic on numbers.
type trial struct {
	*testing.T
	*rand.Rand
	at       point
	xi       []float64
	operands [][2]*matrix // each with a copy from before its use
}

// trials runs f many times, and checks that it changes no operand.
func trials(t *testing.T, f func(*trial)) {
	for seed := range uint64(300) {
		tr := &trial{T: t, Rand: rand.New(rand.NewPCG(seed, 1)), at: point{}}
		for _, v := range names {
			tr.at[v] = 2*tr.Float64() - 1
		}
		// Few decisions overlap a lot, and many hardly at all.
		tr.xi = make([]float64, []int{2, 30, 2000}[seed%3])
		for k := range tr.xi {
			tr.xi[k] = tr.NormFloat64()
		}
		f(tr)
		for _, m := range tr.operands {
			if !m[0].equal(m[1]) {
				t.Errorf("an operand changed from %v to %v", Expr{m[1]}, Expr{m[0]})
			}
		}
		if t.Failed() {
			t.Fatalf("seed %d", seed)
		}
	}
}

func (t *trial) side() int { return 1 + t.IntN(3) }

// vars returns at least one of names, in any order.
func (t *trial) vars() []monomial.Var {
	vars := slices.Clone(names)
	t.Shuffle(len(vars), func(i, j int) { vars[i], vars[j] = vars[j], vars[i] })
	return vars[:1+t.IntN(len(vars))]
}

func (t *trial) basis() monomial.Basis {
	ms, vars := make([]monomial.Monomial, 1+t.IntN(12)), t.vars()
	for k := range ms {
		for range t.IntN(4) {
			ms[k] = append(ms[k], monomial.Power{Var: vars[t.IntN(len(vars))], Exp: 1})
		}
	}
	return monomial.List(ms...)
}

// operand has small whole coefficients, so that terms often cancel.
func (t *trial) operand(rows, cols, decisions int) *matrix {
	z, density, entries := t.basis(), 1.3*t.Float64(), []int{1, 4, 25}[t.IntN(3)]
	m := newMatrix(rows, cols, z, 0, 0)
	for e := range m.size() {
		empty := t.IntN(5) == 0
		for k := range int32(z.Len()) {
			var ds []Decision
			for n := 1 + t.IntN(entries); !empty && n > 0 && t.Float64() < density; n-- {
				ds = append(ds, Decision(t.IntN(decisions+1)))
			}
			slices.Sort(ds)
			for _, d := range slices.Compact(ds) {
				m.dec, m.val = append(m.dec, d), append(m.val, []float64{-2, -1, 1, 2}[t.IntN(4)])
			}
			m.endTerm(k)
		}
		m.endElement(e)
	}
	m.tighten()
	ms := make([]monomial.Monomial, m.z.Len())
	for k := range ms {
		ms[k] = m.z.At(k)
	}
	t.operands = append(t.operands, [2]*matrix{m, {
		rows: rows, cols: cols, z: monomial.List(ms...), elem: slices.Clone(m.elem), mono: slices.Clone(m.mono),
		ptr: slices.Clone(m.ptr), dec: slices.Clone(m.dec), val: slices.Clone(m.val),
	}})
	return m
}

func (t *trial) expr(rows, cols int) Expr { return Expr{t.operand(rows, cols, len(t.xi))} }
func (t *trial) poly(rows, cols int) Poly { return Poly{t.operand(rows, cols, 0)} }

// valueAt evaluates e from its terms alone.
func valueAt(e Expr, at point, xi []float64) *mat.Dense {
	rows, cols := e.Dims()
	a := mat.NewDense(rows, cols, nil)
	a.Apply(func(i, j int, sum float64) float64 {
		for term := range e.Terms(i, j) {
			mono := 1.0
			for _, p := range e.Basis().At(term.Monomial) {
				mono *= math.Pow(at[p.Var], float64(p.Exp))
			}
			for k, d := range term.Decisions {
				if d == 0 {
					sum += term.Values[k] * mono
				} else {
					sum += term.Values[k] * mono * xi[d-1]
				}
			}
		}
		return sum
	}, a)
	return a
}

type operand interface{ get() *matrix }

func (t *trial) value(x operand) *mat.Dense { return valueAt(Expr{x.get()}, t.at, t.xi) }

// valueWith is value with v moved to c.
func (t *trial) valueWith(x operand, v monomial.Var, c float64) *mat.Dense {
	at := maps.Clone(t.at)
	at[v] = c
	return valueAt(Expr{x.get()}, at, t.xi)
}

// check requires that got is canonical and has the value want.
func (t *trial) check(name string, got operand, want mat.Matrix) {
	t.Helper()
	checkCanonical(t.T, name, Expr{got.get()})
	if a := t.value(got); !mat.EqualApprox(a, want, 1e-9) {
		t.Errorf("%s is %v, with the value\n%v, want\n%v", name, got, mat.Formatted(a), mat.Formatted(want))
	}
}

func checkCanonical(t *testing.T, name string, e Expr) {
	t.Helper()
	rows, cols := e.Dims()
	used, ok, known, entries := make([]bool, e.Basis().Len()), true, true, 0
	for el := range rows * cols {
		last := -1
		for term := range e.Terms(el/cols, el%cols) {
			ds := term.Decisions
			ok = ok && term.Monomial > last && len(ds) > 0 && !slices.Contains(term.Values, 0) &&
				slices.IsSorted(ds) && len(slices.Compact(slices.Clone(ds))) == len(ds)
			used[term.Monomial], last, entries = true, term.Monomial, entries+len(ds)
			known = known && slices.Equal(ds, []Decision{0})
		}
	}
	_, isKnown := e.Known()
	if !ok || slices.Contains(used, false) || len(e.Basis().Trim().Vars()) != len(e.Vars()) || known != isKnown || entries != e.Nonzeros() {
		t.Errorf("%s is not canonical: %+v", name, *e.get())
	}
}

// dense returns the result of a gonum operation.
func dense(op func(*mat.Dense)) *mat.Dense {
	var a mat.Dense
	op(&a)
	return &a
}

// table returns the matrix of the numbers at(i, j).
func table(rows, cols int, at func(i, j int) float64) *mat.Dense {
	a := mat.NewDense(rows, cols, nil)
	a.Apply(func(i, j int, _ float64) float64 { return at(i, j) }, a)
	return a
}

func scalar(c float64) *mat.Dense { return mat.NewDense(1, 1, []float64{c}) }

func parse(t testing.TB, text string) Poly {
	t.Helper()
	p, err := Parse(text)
	if err != nil {
		t.Fatal(err)
	}
	return p
}
