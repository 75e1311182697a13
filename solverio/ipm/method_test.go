package ipm

import (
	"context"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/sosgen/sosgen/internal/dev/planted"
	"github.com/sosgen/sosgen/internal/linalg/dense"
	"github.com/sosgen/sosgen/solverio"
)

// advanced returns the workspace of p after a few iterations.
func advanced(t *testing.T, p *solverio.Problem) *work {
	t.Helper()
	s := &Solver{MaxIterations: 2}
	solve(t, s, p)
	return s.work
}

// lyapunov minimises tr P subject to AᵀP + PA ⪯ −I, as the dual of a problem whose
// rows each fill two lines of the matrix.
func lyapunov(n int) *solverio.Problem {
	r := rand.New(rand.NewPCG(1, 2))
	a := mat.NewDense(n, n, nil)
	a.Apply(func(i, j int, _ float64) float64 { return r.NormFloat64() - float64(n*(1-min(1, (i-j)*(i-j)))) }, a)
	coefficients := func(m mat.Matrix) (v []float64) {
		for j := range n {
			for i := range j {
				v = append(v, 2*m.At(i, j))
			}
			v = append(v, m.At(j, j))
		}
		return v
	}
	var rows [][]float64
	var b []float64
	for j := range n {
		for i := range j + 1 {
			e := mat.NewSymDense(n, nil)
			e.SetSym(i, j, 1)
			var half, whole mat.Dense
			half.Mul(e, a)
			whole.Add(&half, half.T())
			rows, b = append(rows, coefficients(&whole)), append(b, -mat.Trace(e))
		}
	}
	return planted.Problem(solverio.Cone{PSD: []int{n}}, coefficients(mat.NewDiagDense(n, slices.Repeat([]float64{-1}, n))), b, rows...)
}

func TestSchurFormulas(t *testing.T) {
	var hubs int32
	for name, p := range map[string]*solverio.Problem{"box": boxBound(3, 12, 12), "Lyapunov": lyapunov(12), "bisection": bisection(9)} {
		w := advanced(t, p)
		for _, b := range w.blocks {
			view := func(m dense.Matrix) *mat.Dense { return mat.NewDense(b.n, b.n, m.Data) }
			var a []*mat.SymDense
			for _, seg := range b.segments {
				m := mat.NewSymDense(b.n, nil)
				for e := seg.lo; e < seg.hi; e++ {
					at := b.entries[e]
					m.SetSym(int(at.r), int(at.c), b.values[e]/float64(1+min(1, at.r-at.c)))
				}
				a, hubs = append(a, m), hubs+seg.hubs
			}
			b.maxRank = b.n
			scratch := newSchurScratch(w.blocks)
			for j := range a {
				var g, term mat.Dense
				g.Product(view(b.x), a[j], view(b.zinv))
				for _, b.segments[j].formula = range []formula{byPairs, byLines, byProduct} {
					row := make([]float64, j+1)
					b.addSchurRow(w.la, &scratch, row)
					for i, got := range row {
						term.MulElem(a[i], &g)
						if want := mat.Sum(&term); !near(got, want, 1e-11) {
							t.Fatalf("%s, formula %d: M[%d,%d] is %g, want %g", name, b.segments[j].formula, j, i, got, want)
						}
					}
				}
			}
		}
	}
	if hubs == 0 {
		t.Error("no segment had hubs")
	}
}

// withLongColumns adds to the Rosenbrock bound a free and a nonnegative variable
// in many rows each.
func withLongColumns(n int) *solverio.Problem {
	x := variables(n)
	var squares, fourths []poly
	for _, xi := range x {
		squares, fourths = append(squares, term(1, xi, xi)), append(fourths, term(1, xi, xi, xi, xi))
	}
	g := bound(sum(sum(fourths...), term(3, sum(squares...)), sum(x...), constant(float64(n))), sum(squares...))
	g.nonneg = append(g.nonneg, sum(fourths...))
	for i := 1; i < n; i++ {
		g.addSquares(monomials(x[i-1:i+1], 0, 2), itself)
	}
	return g.problem()
}

func TestMethodsFindOneDirection(t *testing.T) {
	for name, p := range map[string]*solverio.Problem{
		"robust": robustStability(3), "chain": oscillators(3, 2, 1), "long columns": withLongColumns(longColumn + 1),
		"SDSOS": sphereBound(4, scaledDominant), "cut": cycleCut(101),
	} {
		w := advanced(t, p)
		w.methods = []method{{}, {wide: true}}
		for _, lean := range []bool{true, false} {
			m, err := w.planSparse(context.Background(), lean)
			if err != nil {
				t.Fatal(err)
			}
			w.methods = append(w.methods, m, method{wide: true})
		}
		var want []float64
		for level := range w.methods {
			w.wide = nil
			w.use(level)
			w.residuals()
			w.factor()
			w.aimAffine()
			w.direction(aim{1, 1}, math.Inf(1))
			w.aimCentre(0.3)
			w.direction(aim{0.7, 0.7}, math.Inf(1))
			got := slices.Concat(w.dx, w.dy, w.dz, []float64{w.dtau, w.dkappa})
			if level == 0 {
				want = slices.Clone(got)
			}
			if dense.Axpy(-1, want, got); !(normInf(got) <= 1e-8*normInf(want)) {
				t.Errorf("%s: the direction of method %d differs by %g", name, level, normInf(got)/normInf(want))
			}
		}
	}
}

func TestLongColumnsKeepTheFactorSparse(t *testing.T) {
	// With equal xᵢ the bound is the least of t² + 3 + 1/t + 1/t² over t.
	want := math.Inf(1)
	for x := -2.0; x < -0.5; x += 1e-5 {
		want = min(want, x*x+3+1/x+1/(x*x))
	}
	p := withLongColumns(1500)
	if err := judge(p, solve(t, &Solver{MemoryLimit: 40 << 20}, p), solverio.Solved, -want, 1e-6); err != nil {
		t.Error(err)
	}
}

func TestWideArithmetic(t *testing.T) {
	third := widen(1).div(widen(3))
	if rest := widen(-1).addMul(third, widen(3)); math.Abs(rest.hi) > 1e-31 || third.lo == 0 {
		t.Errorf("3·(1/3) − 1 = %g", rest.hi)
	}

	// The Hilbert matrix of order 14 has a condition of 2e19.
	const n = 14
	f, v := newWideLDL(n, n, nil), newWideVector(n)
	for i := range n {
		for j := range n {
			entry := widen(1).div(widen(float64(i + j + 1)))
			if v.addMul(i, entry, widen(1)); j <= i {
				f.add(i, j, entry)
			}
		}
	}
	f.factor(new(dense.Context))
	f.solve(v)
	for i, x := range v.hi {
		if !near(x, 1, 1e-8) {
			t.Errorf("x[%d] = %.12g, want 1", i, x)
		}
	}
}
