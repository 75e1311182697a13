package prove_test

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"math"
	"math/big"
	"math/rand/v2"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/sosgen/sosgen/dpvar"
	"github.com/sosgen/sosgen/internal/exact/certificate"
	"github.com/sosgen/sosgen/internal/exact/rational"
	"github.com/sosgen/sosgen/model"
	"github.com/sosgen/sosgen/monomial"
)

type define = func(b *model.Builder)

// text states a model in X, Y and Z with the free number G: relations, each with
// its domain after " on ", and perhaps "max …" or "min …".
func text(lines ...string) define {
	return func(b *model.Builder) {
		for _, name := range []string{"X", "Y", "Z"} {
			b.Var(name)
		}
		if strings.Contains(strings.Join(lines, ""), "G") {
			b.Free("G", model.Shape{})
		}
		for k, line := range lines {
			if goal, ok := strings.CutPrefix(line, "max "); ok {
				b.Maximize(b.Expr(goal))
			} else if goal, ok := strings.CutPrefix(line, "min "); ok {
				b.Minimize(b.Expr(goal))
			} else {
				require, on, _ := strings.Cut(line, " on ")
				b.Require(fmt.Sprint("C", k), require).On(on)
			}
		}
	}
}

func degrees(lo, hi int, vars ...monomial.Var) monomial.Basis { return monomial.Degrees(vars, lo, hi) }

const (
	quartic = "X^4 + Y^4 - 2*Y*X^3 - 3*Y^2*X^2 + 150*(X^2 + Y^2)"
	camel   = "4*X^2 - 2.1*X^4 + X^6/3 + X*Y - 4*Y^2 + 4*Y^4"
	motzkin = "X^4*Y^2 + X^2*Y^4 - 3*X^2*Y^2 + 1"
)

// handWritten is the lower bound with three multipliers of degree 2d.
func handWritten(d int) define {
	return func(b *model.Builder) {
		for _, name := range []string{"S1", "S2", "S3"} {
			b.SOS(name, model.Shape{Basis: degrees(0, d, "X", "Y")})
		}
		text(quartic+" - G - S1*(144 - X^2) - S2*(144 - Y^2) - S3*(288 - X^2 - Y^2) >= 0", "max G")(b)
	}
}

func ternaryQuartic(cone model.Cone) define {
	return func(b *model.Builder) {
		z, c := degrees(4, 4, "x", "y", "z"), make([]float64, 15)
		for k := range c {
			c[k] = float64(15 - k)
		}
		x, g := dpvar.Variables("x", "y", "z"), b.Free("G", model.Shape{})
		b.Nonnegative("C", dpvar.FromCoefficients(z, 1, 1, c).Expr().Sub(g.Mul(x.T().Mul(x).Pow(2)))).Cone(cone)
		b.Maximize(g)
	}
}

func rosenbrock(n int, sparsity model.Sparsity) define {
	return func(b *model.Builder) {
		b.Vars("X", n)
		b.Maximize(b.Free("G", model.Shape{}))
		b.Let("F", fmt.Sprintf("1 + sum(100*(X[1:] - X[:%d].^2).^2 + (1 - X[1:]).^2)", n-1))
		b.Require("C", "F >= G").Sparsity(sparsity)
	}
}

var feasible = math.NaN()

// The optima are closed forms or published values.
var provable = []struct {
	name    string
	define  define
	optimum float64
}{
	{"demo 1", text("2*X^4 + 2*X^3*Y - X^2*Y^2 + 5*Y^4 >= 0"), feasible},
	{"lower bound", text(quartic+" >= G on X^2 <= 144, Y^2 <= 144", "max G"), -19008},
	{"lower bound on intervals", text(quartic+" >= G on -12 <= [X; Y] <= 12", "max G"), -19008},
	{"multipliers 1", handWritten(1), -19008},
	{"multipliers 2", handWritten(2), -19008},
	{"multipliers 5", handWritten(5), -19008},
	{"camel", text(camel+" >= G", "max G"), -1.0316284535},
	{"Goldstein-Price", text("(1+(X+Y+1)^2*(19-14*X+3*X^2-14*Y+6*X*Y+3*Y^2))*(30+(2*X-3*Y)^2*(18-32*X+12*X^2+48*Y-36*X*Y+27*Y^2)) >= G on -2 <= [X; Y] <= 2", "max G"), 3},
	{"equality domain", text("G >= 1 + X on X^2 == 1", "min G"), 2},
	{"root of two", text("G >= Z on Z^2 == 2, Z >= 0", "min G"), math.Sqrt2},
	{"far interval", text("(X - 1000.1)^3 - (X - 1000.1) >= G on 999.1 <= X <= 1001.1", "max G"), -2 / math.Sqrt(27)},
	{"column and interval", text("-G <= [X/3; 2.1*X*Y] <= G on X^2 + Y^2 <= 1", "min G"), 1.05},
	{"matrix", text("[1, 2; 2, 1/3] <= G*eye(2)", "min G"), (2 + math.Sqrt(37)) / 3},
	{"matrix on a circle", text("[X, Y; Y, -X] >= G*eye(2) on X^2 + Y^2 == 4", "max G"), -2},
	{"matrix on an interval", text("[1, X; X, 1] >= G*eye(2) on -0.3 <= X <= 0.1", "max G"), 0.7},
	{"equality modulo the domain", text("[G, X^2; 0, G*X] == [X^2/2.1, 0.7; 0, X/3] on X^2 == 0.7", "max G"), 1. / 3},
	{"zero optimum", text("X^2 + Y^4 >= G", "max G"), 0},
	{"zero", text("1 + X^2 - X*X >= 1"), feasible},
	{"nothing", text(), feasible},
	{"square", text("(X - 2.1*Y + 1/3)^2 >= 0"), feasible},
	{"irrational zeros", text("(X^2 - 2)^2 + (X*Y - 1)^2 >= 0"), feasible},
	{"Motzkin", text("(X^2 + Y^2)*(" + motzkin + ") >= 0"), feasible},
	{"tight bound", text(quartic + " >= -19008 on X^2 <= 144, Y^2 <= 144"), feasible},
	{"singular with an objective", text("(X - Y)^2*(X^2 + 2 - G) >= 0", "max G"), 2},
	{"demo 9", text("[X^4+X^2*Y^2+X^2*Z^2, X*Y*Z^2-X^3*Y-X*Y*(Y^2+2*Z^2); X*Y*Z^2-X^3*Y-X*Y*(Y^2+2*Z^2), X^2*Y^2+Y^2*Z^2+(Y^2+2*Z^2)^2] >= 0"), feasible},
	{"sos", ternaryQuartic(""), -0.184667},
	{"sdsos", ternaryQuartic(model.SDSOS), -3.172412},
	{"dsos", ternaryQuartic(model.DSOS), -11. / 3},
	{"correlative", rosenbrock(10, model.CorrelativeSparsity), 1},
	{"term", rosenbrock(4, model.TermSparsity), 1},
	{"demo 4", func(b *model.Builder) {
		b.Vars("W", 5)
		b.Let("H", "[1,-1,1,1,-1; -1,1,-1,1,1; 1,-1,1,-1,1; 1,1,-1,1,-1; -1,1,1,-1,1]")
		text("dot(W, W)*dot(W.^2, H*W.^2) >= 0")(b)
	}, feasible},
	{"barrier", func(b *model.Builder) {
		b.Free("B", model.Shape{Basis: degrees(0, 4, "X", "Y")})
		text("B <= 0 on (X-1.5)^2 + Y^2 <= 0.25", "B >= 0.001 on (X+1)^2 + (Y+1)^2 <= 0.16", "dot(grad(B, [X; Y]), [Y; -X + X^3/3 - Y]) <= 0")(b)
	}, feasible},
	{"products", func(b *model.Builder) {
		text("max G")(b)
		b.Require("C", "X*Y - X^2 >= G").On("X >= 0, Y >= 0, X + Y <= 1").Products(2)
	}, -1},
	{"large", text("1e12*(X - 3)^2 + 1e9 >= G", "max G"), 1e9},
	{"Chebyshev", func(b *model.Builder) {
		b.Free("P", model.Shape{Basis: degrees(0, 7, "X")})
		text("-1 <= P + G*X^8 <= 1 on -1 <= X <= 1", "max G")(b)
	}, 128},
	{"Lyapunov matrix", func(b *model.Builder) {
		a := b.Param("A", model.Shape{Rows: 2, Cols: 2}, b.Poly("[-0.1, 0.7; -0.3, -1.1]"))
		p := b.Free("P", model.Shape{Rows: 2, Cols: 2, Sym: true})
		b.SOS("S", model.Shape{Rows: 2, Cols: 2})
		b.Require("Positive", "P == eye(2) + S")
		b.Nonnegative("Decrease", a.T().MulExpr(p).Add(p.Mul(a)).Neg().Sub(dpvar.Eye(2).Expr()))
	}, feasible},
	{"parameters in Go", func(b *model.Builder) {
		x, g := b.Var("X"), b.Free("G", model.Shape{})
		b.Param("M", model.Shape{}, dpvar.Const(0.3))
		f := b.Param("F", model.Shape{Basis: degrees(0, 2, "X")}, b.Poly("X^2 - 0.1"))
		b.Nonnegative("a bound", f.Mul(b.Poly("1/(M^2 + 0.01)")).Expr().Sub(g)).Where(x.Sub(dpvar.Const(1)))
		b.Maximize(g)
	}, 9},
	{"undeclared variables", func(b *model.Builder) {
		b.Let("H", "1")
		x, g := dpvar.Variables("H", "x[1]", "2 y"), b.Free("G", model.Shape{})
		b.Nonnegative("C", g.Sub(x.Sum().Expr())).WhereZero(x.T().Mul(x).Sub(dpvar.Const(3)))
		b.Minimize(g)
	}, 3},
	{"groups and columns", func(b *model.Builder) {
		b.SOS("V", model.Shape{Groups: []monomial.Basis{degrees(0, 1, "X"), degrees(0, 1, "Y")}})
		b.SOS("W", model.Shape{Rows: 2, Basis: degrees(0, 1, "Z")})
		text("V + W == [X^2 + Y^2 + Z^2 + 2*(X + Y + Z); X^2 + Y^2 + Z^2 + 2*(X + Y)] - G", "max G")(b)
	}, -3},
	{"quadratic blocks", func(b *model.Builder) {
		sides := []model.Side{{}, {Basis: degrees(1, 1, "X"), Size: 2}}
		b.QuadraticBlocks("Q", sides, sides, model.Semidefinite)
		free := b.Quadratic("R", model.Side{Basis: degrees(0, 1, "X")}, model.Side{Size: 2}, model.General)
		b.Bind("Row", free)
		text("Q == [G, X, 2*X; X, X^2, 0; 2*X, 0, X^2]", "Row == [X, 1/3]", "min G")(b)
	}, 5},
}

func prove(ctx context.Context, d define, opts ...model.Option) (*model.Proof, error) {
	program, err := model.Build(d, opts...)
	if err != nil {
		return nil, err
	}
	return program.Prove(ctx, nil)
}

func written(t *testing.T, proof *model.Proof) []byte {
	t.Helper()
	path := filepath.Join(t.TempDir(), "proof.json")
	if err := proof.WriteFile(path); err != nil {
		t.Fatal(err)
	}
	data, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	return data
}

// verified reads and checks the proof's file as sosgen verify does.
func verified(t *testing.T, proof *model.Proof) *certificate.File {
	t.Helper()
	f, err := certificate.Read(bytes.NewReader(written(t, proof)), certificate.DefaultBytes)
	if err != nil {
		t.Fatal(err)
	}
	if statement, err := certificate.Check(t.Context(), f, rational.DefaultWork); err != nil || statement != proof.Statement {
		t.Fatalf("%v\n%s", err, statement)
	}
	return f
}

func TestProofs(t *testing.T) {
	for _, c := range provable {
		t.Run(c.name, func(t *testing.T) {
			proof, err := prove(t.Context(), c.define)
			if err != nil {
				t.Fatal(err)
			}
			t.Logf("bound %.10g, optimum %.10g", proof.Bound, proof.Optimum)
			if math.Abs(proof.Bound-c.optimum) > 1e-5*max(math.Abs(c.optimum), 0.1) {
				t.Errorf("the bound is %v, want %v", proof.Bound, c.optimum)
			}
			mutate(t, verified(t, proof))
		})
	}
}

// mutate changes each number of the proof in turn, by far less than a float64
// could show, and expects the checker to notice. It samples a long proof.
func mutate(t *testing.T, f *certificate.File) {
	var numbers []*string
	add := func(rows ...[]string) {
		for _, row := range rows {
			for k := range row {
				numbers = append(numbers, &row[k])
			}
		}
	}
	if o := f.Model.Objective; o != nil {
		numbers = append(numbers, &o.Bound)
	}
	for _, v := range f.Proof.Decisions {
		add(v.Coefficients)
		for _, g := range v.Grams {
			add(g...)
		}
	}
	for _, arg := range f.Proof.Constraints {
		for k := range arg.Centre {
			numbers = append(numbers, &arg.Centre[k].At)
		}
		for _, id := range arg.Identities {
			for _, q := range id.Squares {
				add(q.Gram...)
			}
			for _, m := range id.Multiples {
				add(m.Coefficients)
			}
		}
	}
	const most = 150
	tiny, _ := new(big.Rat).SetString("1e-40")
	for k := 0; k < len(numbers); k += 1 + len(numbers)/most {
		old := *numbers[k]
		x, _ := new(big.Rat).SetString(old)
		*numbers[k] = x.Add(x, tiny).RatString()
		if _, err := certificate.Check(t.Context(), f, rational.DefaultWork); err == nil {
			t.Errorf("still proved with number %d, %s, changed", k, old)
		}
		*numbers[k] = old
	}
}

func TestFalseStatementsAreNeverProved(t *testing.T) {
	for _, statement := range []string{
		"(X - Y)^2 >= @",
		"X^2 - 2*X*Y + (1 - @)*Y^2 >= 0",
		"(X^2 + Y^2)*(" + motzkin + " - @) >= 0",
		quartic + " >= -19008 + @ on X^2 <= 144, Y^2 <= 144",
		"X^2 <= 0.01 on 0 <= X <= 0.1 + @",
		"[1, 1 + @; 1 + @, 1] >= 0",
		"3*G == 1, G == 1/3 + @",
		"X^2 + 1 + @*X^3 >= 0",
		"(1 + @)*X^3 - X^3 + X^2 + 1 >= 0",
	} {
		for _, slip := range []string{"1e-6", "1e-9", "1e-12", "1e-15", "1e-30"} {
			line := strings.ReplaceAll(statement, "@", slip)
			if proof, err := prove(t.Context(), text(line)); !errors.Is(err, model.ErrNoProof) || proof != nil {
				t.Errorf("%s: %v", line, err)
			}
		}
	}
}

func TestReasons(t *testing.T) {
	for line, want := range map[string]string{
		"X^2 + 1 + 1/(0.1 + 0.2 - 0.3) >= 0":   "division by zero",
		"(1 + 1e-30)*X^3 - X^3 + X^2 + 1 >= 0": "the term in X^3",
		"(X - 1)^2 + 1 >= 1 + 1e-30":           "false at X = 1",
		"[2, 1; 1 + 1e-30, 2] >= 0":            "not exactly symmetric",
		motzkin + " >= 0":                      "infeasible",
	} {
		if _, err := prove(t.Context(), text(line)); !errors.Is(err, model.ErrNoProof) || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: got %v, want %q", line, err, want)
		}
	}
}

// A sum of squares that vanishes at a point of the box, plus a constant, has that
// constant as its minimum.
func TestRandomMinima(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 2))
	const trials = 60
	sharp := 0
	for range trials {
		width, size := math.Pow10(r.IntN(5)-2), math.Pow10(r.IntN(7)-3)
		centre, least := float64(r.IntN(21)-10), float64(1+r.IntN(20))/10*size
		u, v := fmt.Sprintf("(X/%v - %v)", width, centre+0.25), fmt.Sprintf("(Y/%v - 0.3)", width)
		f := fmt.Sprint(least)
		for range 3 {
			f += fmt.Sprintf(" + %v*(%.2f*%s + %.2f*%s + %.2f*%[3]s*%[5]s)^2", size, r.NormFloat64(), u, r.NormFloat64(), v, r.NormFloat64())
		}
		line := fmt.Sprintf("%s >= G on %v*%v <= X <= %v*%[3]v, Y^2 <= %[3]v^2", f, centre-1, width, centre+1)
		proof, err := prove(t.Context(), text(line, "max G"))
		if err != nil || proof.Bound > least {
			t.Fatalf("%s: %+v, %v", line, proof, err)
		}
		if proof.Bound > least*(1-1e-5) {
			sharp++
		}
	}
	if sharp < trials*95/100 {
		t.Errorf("%d of %d bounds are within 1e-5", sharp, trials)
	}
}

func TestSameBytesEachTime(t *testing.T) {
	for _, d := range []define{handWritten(2), text("(X^2 + Y^2)*(" + motzkin + ") >= 0")} {
		var files [2][]byte
		for k := range files {
			proof, err := prove(t.Context(), d)
			if err != nil {
				t.Fatal(err)
			}
			files[k] = written(t, proof)
		}
		if !bytes.Equal(files[0], files[1]) {
			t.Error("two proofs of one model differ")
		}
	}
}

func BenchmarkLowerBound(b *testing.B) {
	for _, d := range []int{2, 8, 12, 16} {
		b.Run(fmt.Sprint(d), func(b *testing.B) {
			for b.Loop() {
				proof, err := prove(b.Context(), handWritten(d))
				if err != nil {
					b.Fatal(err)
				}
				b.ReportMetric(-1-proof.Bound/19008, "loss")
			}
		})
	}
}
