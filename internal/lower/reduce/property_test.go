package reduce

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/sosgen/sosgen/csc"
	"github.com/sosgen/sosgen/monomial"
	"github.com/sosgen/sosgen/solverio"
	"github.com/sosgen/sosgen/solverio/ipm"
)

func solve(t *testing.T, in Input) *solverio.Solution {
	t.Helper()
	sol, err := new(ipm.Solver).Solve(t.Context(), &solverio.Problem{At: *in.At, B: in.B, C: in.C, Cone: in.Cone})
	if err != nil {
		t.Fatal(err)
	}
	return sol
}

// apply returns the reduced program.
func apply(in Input, res Result) Input {
	r := newReducer(in)
	cone := solverio.Cone{Free: len(res.Free), Nonneg: len(res.Nonneg)}
	kept := slices.Clone(res.Free)
	for _, v := range res.Nonneg {
		kept = append(kept, int32(in.Cone.Free)+v)
	}
	for _, p := range res.Parts {
		cone.PSD = append(cone.PSD, len(p.Elements))
		for k, j := range p.Elements {
			for _, i := range p.Elements[:k+1] {
				kept = append(kept, r.entry(p.Block, i, j))
			}
		}
	}
	c, rows := make([]float64, len(kept)), make([][]float64, len(res.Rows))
	for k, v := range kept {
		c[k] = in.C[v]
	}
	for k, row := range res.Rows {
		for _, v := range kept {
			rows[k] = append(rows[k], in.At.At(int(v), int(row)))
		}
		rows[k] = append(rows[k], in.B[row])
	}
	return input(cone, c, rows...)
}

func randomProgram(rng *rand.Rand) Input {
	cone := solverio.Cone{Free: rng.IntN(3), Nonneg: rng.IntN(3), PSD: []int{1 + rng.IntN(4), 1 + rng.IntN(3)}}
	n := cone.Len()
	sparse := func(terms int) []float64 {
		row := make([]float64, n+1)
		for range terms {
			row[rng.IntN(n)] = float64(rng.IntN(7) - 3)
		}
		return row
	}
	c := sparse(rng.IntN(3))
	for v, s := range newReducer(input(cone, nil)).sign {
		if s == positive {
			c[v] += 2 + rng.Float64()
		}
	}
	rows := make([][]float64, 1+rng.IntN(6))
	for k := range rows {
		switch rows[k] = sparse(1 + rng.IntN(4)); {
		case k > 0 && rng.IntN(6) == 0:
			floats.ScaleTo(rows[k], float64(1+rng.IntN(3)), rows[k-1])
		case rng.IntN(2) == 0:
			rows[k][n] = float64(rng.IntN(4))
		}
	}
	return input(cone, c, rows...)
}

// hide returns in with some values, zeros among them, made parameters.
func hide(rng *rand.Rand, in Input) Input {
	at := *in.At
	at.Values, in.B, in.C = slices.Clone(at.Values), slices.Clone(in.B), slices.Clone(in.C)
	for _, values := range [][]float64{at.Values, in.B, in.C} {
		for k := range values {
			if rng.IntN(12) == 0 {
				values[k] = nan
			}
		}
	}
	in.At = &at
	return in
}

// boundTrace holds the cone's trace to at most 1000. No solver can tell that a
// program is infeasible while huge points come ever closer to satisfying it.
func boundTrace(in Input) Input {
	at := csc.Matrix{
		Rows: in.At.Rows + 1, Cols: in.At.Cols + 1,
		RowIdx: slices.Clone(in.At.RowIdx), Values: slices.Clone(in.At.Values),
	}
	for v, s := range append(newReducer(in).sign, positive) {
		if s == positive {
			at.RowIdx, at.Values = append(at.RowIdx, int32(v)), append(at.Values, 1)
		}
	}
	at.ColPtr = append(slices.Clone(in.At.ColPtr), int32(len(at.Values)))
	in.Cone.PSD = append(slices.Clone(in.Cone.PSD), 1)
	return Input{At: &at, B: append(slices.Clone(in.B), 1000), C: make([]float64, at.Rows), Cone: in.Cone}
}

func TestAnswersDoNotChange(t *testing.T) {
	rng := rand.New(rand.NewPCG(5, 6))
	compared := make(map[solverio.Status]int)
	for trial := range 2000 {
		in := randomProgram(rng)
		small := apply(in, Reduce(hide(rng, in)))
		whole, reduced := solve(t, in), solve(t, small)
		if whole.Status == solverio.Unbounded && reduced.Status == solverio.Infeasible {
			whole = solve(t, boundTrace(in))
		}
		// Without an interior, a solver may fail.
		if whole.Status == solverio.Inaccurate || reduced.Status == solverio.Inaccurate {
			continue
		}
		compared[whole.Status]++
		if whole.Status != reduced.Status || math.Abs(whole.Primal-reduced.Primal) > 1e-5*max(1, math.Abs(whole.Primal)) {
			t.Errorf("trial %d: %v at %v became %v at %v", trial, whole.Status, whole.Primal, reduced.Status, reduced.Primal)
		}
		once := apply(in, Reduce(in))
		if twice := apply(once, Reduce(once)); !slices.Equal(once.At.Values, twice.At.Values) {
			t.Errorf("trial %d: a second pass went further", trial)
		}
	}
	if compared[solverio.Solved] < 500 || compared[solverio.Infeasible] < 100 || compared[solverio.Unbounded] < 20 {
		t.Errorf("too few comparisons: %v", compared)
	}
}

// gram returns the program that matches zᵀQz to a polynomial, and its rows.
func gram(z monomial.Basis) (Input, monomial.Basis) {
	rows, index := monomial.Product(z, z)
	a := csc.Matrix{Rows: rows.Len(), ColPtr: []int32{0}}
	for j := range z.Len() {
		for i := range j + 1 {
			a.RowIdx, a.Values = append(a.RowIdx, index[i*z.Len()+j]), append(a.Values, float64(1+min(j-i, 1)))
			a.ColPtr, a.Cols = append(a.ColPtr, int32(len(a.Values))), a.Cols+1
		}
	}
	return Input{At: a.Transpose(), B: make([]float64, rows.Len()), C: make([]float64, a.Cols), Cone: solverio.Cone{PSD: []int{z.Len()}}}, rows
}

func exponents(z monomial.Basis, i int) []float64 {
	e := make([]float64, len(z.Vars()))
	for _, f := range z.Factors(i) {
		e[f.Index] = float64(f.Exp)
	}
	return e
}

func TestWithinNewtonPolytopeAndSignSymmetry(t *testing.T) {
	rng := rand.New(rand.NewPCG(7, 8))
	z := monomial.Degrees([]monomial.Var{"x", "y", "z"}, 0, 4)
	for range 40 {
		in, rows := gram(z)
		var support [][]float64
		for len(support) < 8 {
			// The polynomial is even in x.
			if k := rng.IntN(rows.Len()); int(exponents(rows, k)[0])%2 == 0 {
				in.B[k], support = nan, append(support, exponents(rows, k))
			}
		}
		for _, part := range Reduce(in).Parts {
			for _, e := range part.Elements {
				point := exponents(z, int(e))
				if int(point[0]-exponents(z, int(part.Elements[0]))[0])%2 != 0 {
					t.Errorf("%v: the part %v mixes parities", support, part.Elements)
				}
				// Twice the point must be a convex combination of the support.
				lp := [][]float64{slices.Repeat([]float64{1}, len(support)+1), nil, nil, nil}
				for v := range point {
					for _, s := range support {
						lp[v+1] = append(lp[v+1], s[v])
					}
					lp[v+1] = append(lp[v+1], 2*point[v])
				}
				if status := solve(t, input(solverio.Cone{Nonneg: len(support)}, nil, lp...)).Status; status != solverio.Solved {
					t.Errorf("%v: %v was kept, and its LP is %v", support, point, status)
				}
			}
		}
	}
}

func BenchmarkReduce(b *testing.B) {
	z := monomial.Degrees([]monomial.Var{"x", "y"}, 0, 52)
	for _, name := range []string{"dense", "even", "sparse"} {
		in, rows := gram(z)
		for k := range in.B {
			if d := rows.Degree(k); name == "dense" || d%2 == 0 && (name == "even" || d < 10) {
				in.B[k] = 1
			}
		}
		b.Run(name, func(b *testing.B) {
			for b.Loop() {
				Reduce(in)
			}
			b.ReportMetric(float64(b.Elapsed())/float64(b.N*len(in.At.Values)), "ns/nonzero")
		})
	}
}
