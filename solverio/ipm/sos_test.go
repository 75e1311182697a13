package ipm

import (
	"context"
	"math"
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"testing"

	"github.com/sosgen/sosgen/internal/dev/planted"
	"github.com/sosgen/sosgen/solverio"
)

// cycle returns the relaxation of the greatest cut of a cycle of n vertices, as a
// minimisation of sign times the cut, with any further rows equal to zero.
func cycle(n int, sign float64, more ...[]float64) *solverio.Problem {
	cone := solverio.Cone{PSD: []int{n}}
	at := func(i, j int) int { return max(i, j)*(max(i, j)+1)/2 + min(i, j) }
	c, b := make([]float64, cone.Len()), make([]float64, n+len(more))
	var rows [][]float64
	for i := range n {
		row := make([]float64, len(c))
		row[at(i, i)], b[i] = 1, 1
		c[at(i, i)], c[at(i, (i+1)%n)] = sign/2, -sign/2
		rows = append(rows, row)
	}
	return planted.Problem(cone, c, b, append(rows, more...)...)
}

// cycleCut has the optimum −n(1 + cos(π/n))/2 for an odd n.
func cycleCut(n int) *solverio.Problem { return cycle(n, -1) }

// bisection asks for the least cut into halves, eᵀXe = 0, which leaves no
// interior. The optimum is n(1 − cos(2π/n))/2.
func bisection(n int) *solverio.Problem {
	var ones []float64
	for j := range n {
		for range j {
			ones = append(ones, 2)
		}
		ones = append(ones, 1)
	}
	return cycle(n, 1, ones)
}

func TestKnownAnswers(t *testing.T) {
	const solved, infeasible = solverio.Solved, solverio.Infeasible
	x := variables(2)
	for name, c := range map[string]struct {
		p       *solverio.Problem
		status  solverio.Status
		optimum float64
	}{
		"box":                  {boxBound(2, 12, 12), solved, 19008},
		"box, degree 18":       {boxBound(8, 12, 12), solved, 19008},
		"box, in raw units":    {boxBound(8, 12, 1), solved, 19008},
		"box, minimum at zero": {boxBound(2, 10, 10), solved, 0},
		"Van der Pol":          {levelSet(1), solved, -2.3044776},
		"Goldstein–Price":      {goldsteinPrice(), solved, -3},
		"camel":                {camel(), solved, 1.0316285},
		"Chebyshev":            {chebyshev(8), solved, -128},
		"Rosenbrock":           {rosenbrock(300), solved, -1},
		"SOS":                  {sphereBound(3, semidefinite), solved, 0.184667},
		"SDSOS":                {sphereBound(3, scaledDominant), solved, 3.172412},
		"DSOS":                 {sphereBound(3, dominant), solved, 11.0 / 3},
		"Motzkin":              {isSOS(motzkin(), monomials(x, 0, 3)), infeasible, 0},
		"Motzkin times |x|²":   {isSOS(term(1, motzkin(), sum(term(1, x[0], x[0]), term(1, x[1], x[1]))), monomials(x, 0, 4)), solved, 0},
		"chain":                {oscillators(6, 2, 0.5), solved, 0},
		"chain, too far":       {oscillators(6, 2, 1), infeasible, 0},
		"robust":               {robustStability(6), solved, 0},
		"robust, unstable":     {robustStability(7), infeasible, 0},
		"cut":                  {cycleCut(131), solved, -131 * (1 + math.Cos(math.Pi/131)) / 2},
		"bisection":            {bisection(40), solved, 40 * (1 - math.Cos(2*math.Pi/40)) / 2},
	} {
		sol := solve(t, &Solver{}, c.p)
		if sol.Status != c.status || c.status == solved && !near(sol.Primal, c.optimum, 1e-6) {
			t.Errorf("%s: %v with the objective %.10g, want %v with %.10g", name, sol.Status, sol.Primal, c.status, c.optimum)
		} else if err := planted.Check(c.p, sol, 1e-6); err != nil && name != "box, in raw units" {
			t.Errorf("%s: %v", name, err)
		}
	}
}

func TestHighAccuracy(t *testing.T) {
	for name, c := range map[string]struct {
		p       *solverio.Problem
		optimum float64
	}{
		"box":        {boxBound(3, 11, 11), 7623},
		"box, zero":  {boxBound(2, 5, 5), 0},
		"Chebyshev":  {chebyshev(8), -128},
		"Rosenbrock": {rosenbrock(10), -1},
		"DSOS":       {sphereBound(3, dominant), 11.0 / 3},
	} {
		if err := judge(c.p, solve(t, &Solver{Tolerance: 1e-10}, c.p), solverio.Solved, c.optimum, 1e-10); err != nil {
			t.Errorf("%s: %v", name, err)
		}
	}

	p := levelSet(1)
	sol := solve(t, &Solver{Tolerance: 1e-30}, p)
	if sol.Status != solverio.Inaccurate || max(sol.Gap, sol.PrimalResidual, sol.DualResidual) > 1e-12 || sol.Iterations > 40 {
		t.Errorf("past the reach of float64: %v after %d iterations, with a gap of %g", sol.Status, sol.Iterations, sol.Gap)
	}
}

// In these units the minimiser is near 1, yet the coefficients fall steeply, as if
// it were tiny.
func TestGoodUnitsAreKept(t *testing.T) {
	coefficients := []float64{-15, 0.14, -0.43, 9.5, -0.023, 18, -0.45, -22, 0.21}
	for _, unit := range []float64{64, 91, 128} {
		f, value := poly{}, func(u float64) (v float64) {
			for k, c := range coefficients {
				v += c * math.Pow(unit*u, float64(k)) / math.Pow(unit, 8)
			}
			return v
		}
		for k, c := range coefficients {
			f[strings.Repeat("a", k)] = c * math.Pow(unit, float64(k-8))
		}
		least := 0.0
		for u := 0.5; u < 1.5; u += 2e-5 {
			least = min(least, value(u))
		}
		p := globalBound(f, monomials(variables(1), 0, 4))
		if err := judge(p, solve(t, &Solver{}, p), solverio.Solved, -least, 1e-6); err != nil {
			t.Errorf("x = %g·u: %v", unit, err)
		}
	}
}

func TestTinyNegativeTermIsNotSolved(t *testing.T) {
	for d := 4; d <= 8; d += 2 {
		f := poly{"": 1, "aa": 1, strings.Repeat("a", d): -1e-14}
		if sol := solve(t, &Solver{}, isSOS(f, monomials(variables(1), 0, d/2))); sol.Status == solverio.Solved {
			t.Errorf("1 + x² − 1e-14·x^%d is called a sum of squares", d)
		}
	}
}

func TestFeasiblePointIsCentred(t *testing.T) {
	for i, p := range []*solverio.Problem{oscillators(2, 2, 0.5), robustStability(3)} {
		sol := solve(t, &Solver{}, p)
		least, greatest := spectrum(p.Cone, sol.X)
		if sol.Status != solverio.Solved || sol.PrimalResidual > 1e-12 || least < 1e-5*greatest || sol.Iterations > 8 {
			t.Errorf("problem %d: %v after %d iterations, with a residual of %g and eigenvalues from %g to %g",
				i, sol.Status, sol.Iterations, sol.PrimalResidual, least, greatest)
		}
	}
}

// TestSDPLIB solves the smaller files that $SDPLIB/expected.tsv lists.
func TestSDPLIB(t *testing.T) {
	dir := os.Getenv("SDPLIB")
	if dir == "" {
		t.Skip("set SDPLIB to a folder of SDPLIB files with an expected.tsv")
	}
	table, err := os.ReadFile(filepath.Join(dir, "expected.tsv"))
	if err != nil {
		t.Fatal(err)
	}
	for _, line := range strings.Split(strings.TrimSpace(string(table)), "\n")[1:] {
		row := strings.Split(line, "\t")
		file, err := solverio.ReadFile(filepath.Join(dir, row[0]+".dat-s"))
		if err != nil {
			t.Fatal(err)
		}
		if len(file.Problem.B) > 500 || len(file.Problem.C) > 20_000 {
			continue
		}
		sol := solve(t, &Solver{}, file.Problem)
		status, want := file.Status(sol), row[1]
		if want == "hard" && status == solverio.Inaccurate {
			continue
		}
		if status.String() != strings.Replace(want, "hard", "solved", 1) {
			t.Errorf("%s: the status is %v, want %s", row[0], status, want)
		} else if status == solverio.Solved {
			value, _ := strconv.ParseFloat(row[2], 64)
			tolerance, _ := strconv.ParseFloat(row[3], 64)
			if got := file.Objective(sol); !near(got, value, tolerance) {
				t.Errorf("%s: the objective is %.9g, want %s", row[0], got, row[2])
			}
		}
	}
}

func BenchmarkSolve(b *testing.B) {
	for _, c := range []struct {
		name string
		make func() *solverio.Problem
	}{
		{"level", func() *solverio.Problem { return levelSet(1) }},
		{"box", func() *solverio.Problem { return boxBound(12, 12, 12) }},
		{"robust", func() *solverio.Problem { return robustStability(10) }},
		{"local", func() *solverio.Problem { return oscillators(3, 3, 0.5) }},
		{"chain", func() *solverio.Problem { return oscillators(30, 2, 0.5) }},
		{"rosenbrock", func() *solverio.Problem { return rosenbrock(1000) }},
		{"sdsos", func() *solverio.Problem { return sphereBound(16, scaledDominant) }},
		{"dsos", func() *solverio.Problem { return sphereBound(16, dominant) }},
		{"cut", func() *solverio.Problem { return cycleCut(401) }},
	} {
		b.Run(c.name, func(b *testing.B) {
			p, s := c.make(), &Solver{}
			solve(b, s, p)
			b.ReportAllocs()
			for b.Loop() {
				if _, err := s.Solve(context.Background(), p); err != nil {
					b.Fatal(err)
				}
			}
		})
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
