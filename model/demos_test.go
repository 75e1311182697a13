package model_test

import (
	"errors"
	"fmt"
	"math"
	"math/cmplx"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/sosgen/sosgen/dpvar"
	"github.com/sosgen/sosgen/model"
	"github.com/sosgen/sosgen/model/find"
	"github.com/sosgen/sosgen/monomial"
)

// The problems of the ten demos of SOSTOOLS, and the forms of its sosquadvar.

// solveDemo builds and solves a model, which must have the given outcome.
func solveDemo(t *testing.T, outcome error, define func(*model.Builder)) model.Result {
	t.Helper()
	p, err := model.Build(define)
	if err != nil {
		t.Fatal(err)
	}
	r, err := p.Solve(t.Context(), nil)
	if !errors.Is(err, outcome) {
		t.Fatalf("got %v, want %v", err, outcome)
	}
	return r
}

func checkOptimum(t *testing.T, got, want, tolerance float64) {
	t.Helper()
	if !(math.Abs(got-want) <= tolerance*max(1, math.Abs(want))) {
		t.Errorf("got %.10g, want %.10g", got, want)
	}
}

func checkSamePoly(t *testing.T, got, want dpvar.Poly, tolerance float64) {
	t.Helper()
	if !got.Sub(want).Chop(tolerance).IsZero() {
		t.Errorf("got %v, want %v", got, want)
	}
}

// checkBySampling requires a symmetric p to be positive semidefinite at random
// points of the unit box. It does not rest on the solver's certificate.
func checkBySampling(t *testing.T, p dpvar.Poly) {
	t.Helper()
	random, point := rand.New(rand.NewPCG(1, 1)), make(map[monomial.Var]float64)
	n, _ := p.Dims()
	for range 300 {
		for _, v := range p.Vars() {
			point[v] = 2*random.Float64() - 1
		}
		var eigen mat.EigenSym
		if !eigen.Factorize(mat.NewSymDense(n, p.Eval(point).RawMatrix().Data), false) || !(floats.Min(eigen.Values(nil)) >= -1e-6) {
			t.Fatalf("%v is negative at %v", p, point)
		}
	}
}

func demoPoly(t *testing.T, text string) dpvar.Poly {
	t.Helper()
	p, err := dpvar.Parse(text)
	if err != nil {
		t.Fatal(err)
	}
	return p
}

// ofDegree is the shape of a polynomial with the monomials of degree lo to hi in x.
func ofDegree(x dpvar.Poly, lo, hi int) model.Shape {
	return model.Shape{Basis: monomial.Degrees(x.Vars(), lo, hi)}
}

func checkDecomposition(t *testing.T, text string) {
	t.Helper()
	p := demoPoly(t, text)
	h, err := find.SOS(t.Context(), p)
	if err != nil {
		t.Fatal(err)
	}
	checkSamePoly(t, h.T().Mul(h), p, 1e-6)
}

func TestDemo1SumOfSquares(t *testing.T) {
	checkDecomposition(t, "2*x^4 + 2*x^3*y - x^2*y^2 + 5*y^4")
}

func TestDemo2Lyapunov(t *testing.T) {
	x := dpvar.Variables("x", "y", "z")
	f := demoPoly(t, "[(-x^3 - x*z^2)*(z^2+1); (-y - x^2*y)*(z^2+1); (-z + 3*x^2*z)*(z^2+1) - 3*z]")
	v := solveDemo(t, nil, func(b *model.Builder) {
		v := b.Free("V", model.Shape{Basis: x.MulElem(x).Basis()})
		b.Nonnegative("Positive", v.Sub(x.T().Mul(x).Expr()))
		b.Nonnegative("Decrease", v.Jacobian(x.Vars()).Mul(f).Neg())
	}).Poly("V")
	checkBySampling(t, v.Sub(x.T().Mul(x)))
	checkBySampling(t, v.Jacobian(x.Vars()).Mul(f).Neg())
}

func TestDemo3GoldsteinPrice(t *testing.T) {
	r := solveDemo(t, nil, func(b *model.Builder) {
		b.Var("x")
		b.Var("y")
		b.Let("f", `(1 + (x+y+1)^2*(19 - 14*x + 3*x^2 - 14*y + 6*x*y + 3*y^2)) *
			(30 + (2*x-3*y)^2*(18 - 32*x + 12*x^2 + 48*y - 36*x*y + 27*y^2))`)
		b.Maximize(b.Free("gamma", model.Shape{}))
		b.Require("Below", "f >= gamma")
	})
	checkOptimum(t, r.Objective, 3, 1e-5)
}

func TestDemo4Copositivity(t *testing.T) {
	horn := func(relation string) func(*model.Builder) {
		return func(b *model.Builder) {
			b.Vars("x", 5)
			b.Let("H", "[1,-1,1,1,-1; -1,1,-1,1,1; 1,-1,1,-1,1; 1,1,-1,1,-1; -1,1,1,-1,1]")
			b.Let("p", "dot(x.^2, H*x.^2)")
			b.Require("Copositive", relation)
		}
	}
	solveDemo(t, model.ErrInfeasible, horn("p >= 0"))
	solveDemo(t, nil, horn("dot(x,x)*p >= 0"))
	r := solveDemo(t, nil, func(b *model.Builder) {
		b.Maximize(b.Free("gamma", model.Shape{}))
		horn("p >= gamma*dot(x,x)^2")(b)
	})
	checkOptimum(t, r.Objective, -0.1055728, 1e-6)
}

func TestDemo5StructuredSingularValue(t *testing.T) {
	const gamma = 0.8724
	alpha, beta := 3+math.Sqrt(3), math.Sqrt(3)-1
	a, c, d := complex(math.Sqrt(2/alpha), 0), complex(1/math.Sqrt(alpha), 0), complex(-math.Sqrt(beta/alpha), 0)
	f := (1 + 1i) / complex(math.Sqrt(alpha*beta), 0)
	u := [4][2]complex128{{a, 0}, {c, c}, {c, 1i * c}, {d, f}}
	v := [4][2]complex128{{0, a}, {c, -c}, {c, -1i * c}, {-1i * f, -d}}

	var margin dpvar.Expr
	r := solveDemo(t, nil, func(b *model.Builder) {
		x := b.Vars("x", 8)
		var forms []dpvar.Poly
		terms := []dpvar.Expr{b.Expr("sum(x.^4)")}
		for k := range 4 {
			// With M = UVᴴ and z = x[:4] + i·x[4:], form k is |(Mz)ₖ|² − γ²|zₖ|².
			rows := mat.NewDense(2, 8, nil)
			for j := range 4 {
				m := u[k][0]*cmplx.Conj(v[j][0]) + u[k][1]*cmplx.Conj(v[j][1])
				rows.SetCol(j, []float64{real(m), imag(m)})
				rows.SetCol(4+j, []float64{-imag(m), real(m)})
			}
			image, z := dpvar.FromMatrix(rows).Mul(x), dpvar.VCat(x.At(k, 0), x.At(4+k, 0))
			form := image.T().Mul(image).Sub(z.T().Mul(z).Scale(gamma * gamma))
			terms = append(terms, b.SOS(fmt.Sprint("Q", k), ofDegree(x, 1, 1)).Mul(form))
			for l, other := range forms {
				terms = append(terms, b.SOS(fmt.Sprintf("r%d%d", l, k), model.Shape{}).Mul(form.Mul(other)))
			}
			forms = append(forms, form)
		}
		margin = dpvar.Sum(terms...).Neg()
		b.Nonnegative("Refutation", margin)
	})
	checkBySampling(t, r.Value(margin))
}

func TestDemo6MaxCut(t *testing.T) {
	cut := func(bound float64) func(*model.Builder) {
		return func(b *model.Builder) {
			x := b.Vars("x", 5)
			b.Let("slack", fmt.Sprint(bound, " - (2.5 - 0.5*dot(x, [x[1:]; x[0]]))"))
			b.SOS("p0", ofDegree(x, 0, 1))
			b.Free("p", model.Shape{Rows: 5, Basis: monomial.Degrees(x.Vars(), 0, 2)})
			b.Require("Bound", "p0*slack + dot(p, x.^2 - 1) >= slack^2")
		}
	}
	checkBySampling(t, solveDemo(t, nil, cut(4)).Poly("p0"))
	// A five-cycle has a cut of four edges.
	solveDemo(t, model.ErrInfeasible, cut(3.9))
}

func TestDemo7Chebyshev(t *testing.T) {
	r := solveDemo(t, nil, func(b *model.Builder) {
		x := b.Var("x")
		b.Free("rest", ofDegree(x, 0, 7))
		b.Maximize(b.Free("lead", model.Shape{}))
		b.Require("Bounded", "-1 <= rest + lead*x^8 <= 1").On("-1 <= x <= 1")
	})
	checkOptimum(t, r.Objective, 128, 1e-6)
	checkSamePoly(t, r.Poly("rest"), demoPoly(t, "1 - 32*x^2 + 160*x^4 - 256*x^6"), 256e-4)
}

func TestDemo8Probability(t *testing.T) {
	r := solveDemo(t, nil, func(b *model.Builder) {
		b.Var("x")
		b.Free("c", model.Shape{Rows: 3})
		b.Let("P", "dot(c, [1; x; x^2])")
		b.Require("Support", "P >= 0").On("0 <= x <= 5")
		b.Require("Event", "P >= 1").On("4 <= x <= 5")
		b.Minimize(b.Expr("dot(c, [1; 1; 1.25])"))
	})
	checkOptimum(t, r.Objective, 1.0/37, 1e-6)
}

func TestDemo9MatrixDecomposition(t *testing.T) {
	const off = "x*y*z^2 - x^3*y - x*y*(y^2 + 2*z^2)"
	checkDecomposition(t, "[x^4 + x^2*y^2 + x^2*z^2, "+off+"; "+off+", x^2*y^2 + y^2*z^2 + (y^2 + 2*z^2)^2]")
}

func TestDemo10SetContainment(t *testing.T) {
	var m dpvar.Expr
	r := solveDemo(t, nil, func(b *model.Builder) {
		x := dpvar.VCat(b.Var("x"), b.Var("y"))
		b.Free("s", ofDegree(x, 0, 4))
		b.Free("g", ofDegree(x, 2, 3))
		m = b.Expr("[1 - s*(1 - x^2 - y^2), 2*x + g; 2*x + g, 1] - 1e-6*eye(2)")
		b.Nonnegative("Contained", m)
	})
	checkBySampling(t, r.Value(m))
}

// linearIn is I ⊗ [1; v].
func linearIn(v monomial.Var, size int) model.Side {
	return model.Side{Basis: monomial.Degrees([]monomial.Var{v}, 0, 1), Size: size}
}

func TestQuadraticStructures(t *testing.T) {
	x, y := linearIn("x", 1), linearIn("y", 1)
	// With different variables on the two sides, each entry of Q has a monomial
	// of its own, so a target fixes Q.
	for _, c := range []struct {
		name        string
		left, right model.Side
		target      string
		decisions   int
		most        model.Structure // the narrowest that holds the target
	}{
		{"general", x, y, "1 + 2*x + 3*y + 4*x*y", 4, model.General},
		{"indefinite", x, y, "1 + 3*x + 3*y + 4*x*y", 4, model.Symmetric},
		{"definite", x, y, "2 + x + y + x*y", 4, model.Semidefinite},
		{"transposed blocks", linearIn("x", 2), linearIn("y", 2), "[1 + x*y, x/2; y/2, 1 + x*y]", 16, model.Semidefinite},
		{"equal blocks", linearIn("x", 2), linearIn("y", 2), "[1 + x*y, x/2; x/2, 1 + x*y]", 16, model.General},
		{"large coupling", linearIn("x", 2), linearIn("y", 2), "[1 + x*y, 2*x; 2*y, 1 + x*y]", 16, model.Symmetric},
	} {
		for _, structure := range []model.Structure{model.General, model.Symmetric, model.Semidefinite} {
			t.Run(fmt.Sprint(c.name, structure), func(t *testing.T) {
				target, outcome := demoPoly(t, c.target), error(nil)
				if structure > c.most {
					outcome = model.ErrInfeasible
				}
				r := solveDemo(t, outcome, func(b *model.Builder) {
					p, want := b.Quadratic("P", c.left, c.right, structure), c.decisions
					if structure != model.General {
						want = (want + int(math.Sqrt(float64(want)))) / 2
					}
					if got := len(p.Decisions()); got != want {
						t.Errorf("%d decisions, want %d", got, want)
					}
					b.Zero("Match", p.Sub(target.Expr()))
				})
				if outcome == nil {
					checkSamePoly(t, r.Poly("P"), target, 1e-6)
				}
			})
		}
	}
}

func TestQuadraticRectangular(t *testing.T) {
	left, right := []model.Side{linearIn("x", 2), {}}, []model.Side{{Size: 2}, linearIn("y", 1)}
	target := demoPoly(t, "[1 + 2*x, 3 - x, 4 + 5*x*y; x, 6, x - y; 7, 8, 9 - 2*y]")
	r := solveDemo(t, nil, func(b *model.Builder) {
		b.QuadraticBlocks("P", left, right, model.General)
		b.Zero("Match", b.Expr("P").Sub(target.Expr()))
	})
	checkSamePoly(t, r.Poly("P[0,0]"), target.Slice(0, 2, 0, 2), 1e-6)
	checkSamePoly(t, r.Poly("P[0,1]"), target.Slice(0, 2, 2, 3), 1e-6)
	checkSamePoly(t, r.Poly("P[1,0]"), target.Slice(2, 3, 0, 2), 1e-6)
	checkSamePoly(t, r.Poly("P[1,1]"), target.At(2, 2), 1e-6)

	if _, err := model.Build(func(b *model.Builder) { b.QuadraticBlocks("P", left, right, model.Semidefinite) }); err == nil {
		t.Error("a 5×4 matrix is semidefinite")
	}
}

// The blocks on the diagonal fix Q₀₀ = diag(1, 4) and Q₁₁ = 9. With one coupled
// matrix, the block [a; b] between them has a² + b²/4 ≤ 9, so a + b ≤ 3√5.
func TestQuadraticBlocksAreCoupled(t *testing.T) {
	sides := []model.Side{linearIn("x", 1), {}}
	coupled := func(structure model.Structure) func(*model.Builder) {
		return func(b *model.Builder) {
			p := b.QuadraticBlocks("P", sides, sides, structure)
			b.Zero("First", p[0][0].Sub(demoPoly(t, "1 + 4*x^2").Expr()))
			b.Zero("Second", p[1][1].Sub(dpvar.Const(9).Expr()))
			b.Maximize(p[0][1].Subs([]monomial.Var{"x"}, dpvar.Const(1)))
		}
	}
	r := solveDemo(t, nil, coupled(model.Semidefinite))
	checkOptimum(t, r.Objective, 3*math.Sqrt(5), 1e-6)
	checkSamePoly(t, r.Poly("P[1,0]"), demoPoly(t, "(3 + 12*x)/5^0.5"), 1e-3)
	solveDemo(t, model.ErrUnbounded, coupled(model.Symmetric))
}
