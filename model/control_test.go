package model_test

import (
	"errors"
	"math"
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

// stated returns a model in the variables X and Y, the angles T and U, the parameter K = 2, the
// decisions G, H (13 numbers) and P (symmetric, 2×2), and the objective "max …" or "min …".
// A constraint's domain follows " on ".
func stated(objective string, constraints ...string) (*model.Program[model.Values, model.Result], error) {
	return model.Build(func(b *model.Builder) {
		b.Var("X")
		b.Var("Y")
		b.Angle("T")
		b.Angle("U")
		b.Param("K", model.Shape{}, dpvar.Const(2))
		b.Free("G", model.Shape{})
		b.Free("H", model.Shape{Rows: 13})
		b.Free("P", model.Shape{Rows: 2, Cols: 2, Sym: true})
		b.Let("Response", "dot(H, cos([0; 1; 2; 3; 4; 5; 6; 7; 8; 9; 10; 11; 12]*T))")
		b.Let("Fraction", "X/(1 + X^2)")
		for k, text := range constraints {
			require, on, _ := strings.Cut(text, " on ")
			b.Require(string(rune('a'+k)), require).On(on)
		}
		if sense, text, _ := strings.Cut(objective, " "); sense == "max" {
			b.Maximize(b.Expr(text))
		} else if sense == "min" {
			b.Minimize(b.Expr(text))
		}
	})
}

func TestTextbookStatements(t *testing.T) {
	const oscillator = "[0, 1; -K, -1]"
	for _, c := range []struct {
		want        float64
		objective   string
		constraints []string
	}{
		{-9.0 / 8, "max G", []string{"cos(T) + cos(2*T) >= G"}},
		{-1.5, "max G", []string{"cos(T) + cos(U) + cos(T + U) >= G"}},
		{-math.Sqrt(5), "max G", []string{"K*sin(T - 1) + cos(1 - T) >= G"}},
		{math.Sin(0.5), "max G", []string{"sin(T) >= G on 0.5 <= T <= K"}},
		{-1, "max G", []string{"sin(T) >= G on -K*pi <= T <= K*pi"}},
		{-1, "max G", []string{"cos(T) >= G on pi/2 <= T <= 5*pi/4"}},
		{3, "min G", []string{"diff(sin(3*T), T) <= G"}},
		{5 * math.Pi / 4, "min G", []string{"G >= integrate(sin(T)^2*cos(T)^2 + sin(T)^2, T, 0, 2*pi)"}},
		{math.Cos(1) - math.Cos(2), "min G", []string{"G >= integrate(sin(T), T, 1, K)"}},
		{2, "min G", []string{"subs(sin(T) + cos(T), T, U + pi/2)^2 <= G"}},
		{0.039735, "min G", []string{"-G <= Response - 1 <= G on 0 <= T <= 0.4*pi", "-G <= Response <= G on 0.5*pi <= T <= pi"}},

		{2.0 / 3, "max G", []string{"(X^2 + 1)/(X^2 + X + 1) >= G"}},
		{-1, "max G", []string{"1/(X - 3) >= G on 0 <= X <= K"}},
		{2, "max G", []string{"X + 1/X >= G on 0.5 <= X <= 3"}},
		{-1.0 / 8, "max G", []string{"diff(Fraction, X) >= G"}},
		{0.5, "min G", []string{"subs(Fraction, X, 2*Y) <= G", "subs(Fraction, X, K) <= G"}},
		{1 / math.Sqrt(3), "min G", []string{"sin(T)/(K + cos(T)) <= G"}},

		{5.0 / 6, "min G", []string{"taylor(sin(X), X, 4) <= G on -1 <= X <= 1"}},
		{1 + 0.25 - 1.0/32 + 0.5 - 0.125 + 1.625 + 0.875, "min G", []string{"subs(taylor(sqrt(1 + X) + log(1 + X) + exp(X) + cos(X), X, 2), X, 0.5) <= G"}},
		{0.5, "min G", []string{"subs(taylor(1/(K + X + Y) + Fraction - X, [X; Y], 2), [X; Y], 1) <= G"}},

		{0, "max logdet(P)", []string{"trace(P) <= 2"}},
		{math.Log(50*0.5) - 2, "max logdet(P) - P[0,0]/50 - K*P[1,1]", nil},
		{2 * math.E, "min trace(P)", []string{"logdet(P) >= K"}},
		{math.Sqrt2, "min norm(H[:2])", []string{"H[0] + H[1] >= K"}},
		{2 * math.Sqrt(13), "max sum(H)", []string{"K*norm(H) <= 4"}},
		{math.Pi / 4, "min G", []string{"G >= ballintegral(X^2, [X; Y], 1)"}},
		{4 * math.Pi, "min ballintegral(G + X*Y, [X; Y], K)", []string{"G >= 1"}},

		{1, "min G", []string{"G >= sum(inv([K, 1; 1, 1]))"}},
		{1.5 / math.Sqrt(3), "min G", []string{"G >= trace(inv([0, sqrt(3); 1, 0])*[0, 0.5; 1/sqrt(3), 0])"}},
		{1.75 + 0.75, "min G", []string{"G >= trace(lyap(" + oscillator + ", eye(2)))"}},
		{2 * math.Sqrt(3), "min G", []string{"G >= trace(care([0, 1; 0, 0], [0; 1], eye(2), 1))"}},
		{2 + math.Sqrt(5), "min G", []string{"G >= lqr(K, 1, 1, 1)"}},

		{-0.75, "max G", []string{"X^2 + sqrt(3)*X >= G"}},
		{-math.Pow(math.Cos(2), 2) / 4 / math.E, "max G", []string{"exp(1)*X^2 + cos(K)*X >= G on X^2 <= 2^0.3"}},
	} {
		t.Run(strings.Join(append(c.constraints, c.objective), ", "), func(t *testing.T) {
			prog, err := stated(c.objective, c.constraints...)
			if err != nil {
				t.Fatal(err)
			}
			r, err := prog.Solve(t.Context(), nil, model.Strict())
			if err != nil || math.Abs(r.Objective-c.want) > 1e-6*max(1, math.Abs(c.want)) {
				t.Fatalf("got %v and %v, want %v", r.Objective, err, c.want)
			}
			proof := mustProve(t, prog)
			if math.Abs(proof.Bound-c.want) > 1e-5*max(1, math.Abs(c.want)) || !prog.Proved(proof).Verified {
				t.Errorf("proved %v, want %v", proof.Bound, c.want)
			}
		})
	}
}

func TestFalseTextbookStatementsAreRefuted(t *testing.T) {
	for text, isCounterexample := range map[string]func(map[monomial.Var]float64) bool{
		"cos(T) + cos(2*T) >= -1.12":            func(p map[monomial.Var]float64) bool { return math.Cos(p["T"])+math.Cos(2*p["T"]) < -1.12 },
		"cos(T) >= 0 on -1 <= T <= K":           func(p map[monomial.Var]float64) bool { return math.Pi/2 < p["T"] && p["T"] < 2.0001 },
		"cos(T - 0.5) >= -0.99 on -4 <= T <= 4": func(p map[monomial.Var]float64) bool { return math.Cos(p["T"]-0.5) < -0.99 },
		"Fraction <= 0.49":                      func(p map[monomial.Var]float64) bool { return p["X"]/(1+p["X"]*p["X"]) > 0.49 },
		"X^2 + sqrt(3)*X + 0.7499 >= 0":         func(p map[monomial.Var]float64) bool { return math.Abs(p["X"]+0.866) < 0.011 },
	} {
		prog, err := stated("", text)
		if err != nil {
			t.Fatal(err)
		}
		if r, err := prog.Solve(t.Context(), nil); !errors.Is(err, model.ErrInfeasible) || r.Counterexample() == nil || !isCounterexample(r.Counterexample()) {
			t.Errorf("%s: got %v at %v", text, err, r.Counterexample())
		}
		if _, err := prog.Prove(t.Context(), nil); err == nil {
			t.Errorf("%s was proved", text)
		}
	}
}

// A restatement that the parameters undo says nothing of the statement, which may be true.
func TestLostPremises(t *testing.T) {
	for text, want := range map[string]string{
		"1/(X - K)^2 >= 0 on 0 <= X^2 <= 9":     "divisor",
		"1/(X - K) <= 0 on K - 2 <= X <= K + 1": "divisor",
		"1/(X - K) >= G on -1 <= X <= 1":        "divisor (X - K) < 0, which fails for these parameters at X =",
		"K*norm(H) <= 1":                        "convex in norm(H)",
		"cos(T) >= G on 1 <= T <= K":            "arc with 1 <= K",
	} {
		prog, err := stated("", text)
		if err != nil {
			t.Fatal(err)
		}
		values := model.Values{"K": -2}
		if r, err := prog.Solve(t.Context(), values); !errors.Is(err, model.ErrUnsolved) || r.Counterexample() != nil || !strings.Contains(r.Reason, want) {
			t.Errorf("%s: got %v", text, err)
		}
		if _, err := prog.Prove(t.Context(), values); err == nil {
			t.Errorf("%s was proved", text)
		}
	}
}

func TestRoundingDoesNotPassForAMargin(t *testing.T) {
	prog, err := stated("", "1e17*(sqrt(2)^2 - 2)*X^2 >= X^2")
	if err != nil {
		t.Fatal(err)
	}
	if _, err := prog.Solve(t.Context(), nil); err == nil {
		t.Error("0 ≥ X² is solved")
	}
}

func TestProvedTakesOnlyItsOwnProof(t *testing.T) {
	one, errOne := stated("max G", "X^2 + 1 >= G")
	other, errOther := stated("max G", "X^2 >= G")
	if errOne != nil || errOther != nil {
		t.Fatal(errOne, errOther)
	}
	proof := mustProve(t, one)
	if got := other.Proved(proof); got.Verified || !one.Clone().Proved(proof).Verified {
		t.Errorf("another model's proof gives %v", got.Status)
	}
}

func TestTextbookMistakes(t *testing.T) {
	for text, want := range map[string]string{
		"sin(T) + T >= G":                        "the angle T stands outside sin and cos",
		"sin(T) >= G on T^2 <= 1":                "write an interval",
		"cos(T) >= G on 0 <= 2*T <= 4":           "divide it through",
		"sin(T/2) >= G":                          "no whole multiple",
		"sin(T + X) >= G":                        "holds the variable X",
		"sin(X) >= G":                            "model.Angle",
		"1/X >= G":                               "the divisor X may vanish",
		"1/cos(T) >= G":                          "may vanish",
		"1/(X - 0.3) >= G on 0 <= X <= 1":        "may vanish",
		"X >= G on Fraction >= 0":                "the domain divides by",
		"integrate(Fraction, X, 0, 1) >= G":      "only a polynomial can be integrated",
		"taylor(sin(X)/X, X, 3) >= G":            "division by zero",
		"logdet(P) <= 1":                         "wrong side",
		"norm(H) >= 1":                           "wrong side",
		"norm(H) == 1":                           "cannot stand in an equality",
		"norm(H) <= 1 + X^2":                     "has variables",
		"norm(P) <= 1":                           "takes a column",
		"inv([1, 2; 2, 4]) >= P":                 "singular",
		"lyap([0, 1; -1, 0], eye(2)) >= P":       "add up to zero",
		"lqr(eye(2), [1; 0], eye(2), 1)[0] >= G": "no gain stabilises",
		"G*P >= 0":                               `turn:"a"`,
	} {
		if _, err := stated("", text); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: got %v, want %q", text, err, want)
		}
	}
	for text, want := range map[string]string{
		"inv([K, 4; 1, 2]) == P":             "makes the equations of inv([K, 4; 1, 2]) singular",
		"lyap([0, 1; -1, 2-K], eye(2)) >= P": "singular",
		"lqr(1, K - 2, 1, 1) >= G":           "no stabilising solution",
	} {
		prog, err := stated("", text)
		if err == nil {
			_, err = prog.Solve(t.Context(), nil)
		}
		if _, ok := errors.AsType[*model.ParamError](err); !ok || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: got %v, want %q", text, err, want)
		}
	}
}

func TestPolynomialsInAnglesEvaluate(t *testing.T) {
	p, err := dpvar.Parse("w*sin(t)^2 + cos(t)")
	if err != nil {
		t.Fatal(err)
	}
	gradient, want := make([]float64, 2), 3*math.Pow(math.Sin(0.4), 2)+math.Cos(0.4)
	ev := p.Evaluator("t", "w")
	ev.Gradient(gradient, []float64{0.4, 3})
	for _, off := range []float64{
		ev.Value([]float64{0.4, 3}) - want, p.Eval(map[monomial.Var]float64{"t": 0.4, "w": 3}).At(0, 0) - want, gradient[0] - 3*math.Sin(0.8) + math.Sin(0.4),
	} {
		if math.Abs(off) > 1e-14 {
			t.Errorf("off by %v", off)
		}
	}
}

// Each edit makes the statement of a certificate false, or takes away what its proof rests on.
func TestCheckerRefusesAlteredTextbookProofs(t *testing.T) {
	for _, c := range []struct{ objective, constraint, old, altered string }{
		{"max G", "X^2 + sqrt(3)*X >= G", "sqrt(3)", "sqrt(3.0001)"},
		{"max G", "X^2 + sqrt(3)*X >= G", `"version": 2`, `"version": 1`},
		{"max G", "sin(T) >= G on 0.5 <= T <= K", "0.5 <= T", "0.49 <= T"},
		{"max G", "sin(T) >= G on 0.5 <= T <= K", "T <= K", "T <= K + 4*pi"},
		{"max G", "1/(X - 3) >= G on 0 <= X <= K", ">= 1e-9", ">= 0"},
		{"max G", "1/(X - 3) >= G on 0 <= X <= K", "1/(X - 3)", "1/(X - 2.9)"},
		{"max logdet(P)", "trace(P) <= 2", "logdet(P)", "logdet(P/1.001)"},
		{"max sum(H)", "K*norm(H) <= 4", "<= 4", "<= 3.999"},
		{"min ballintegral(G, [X; Y], K)", "G >= 1", "Y], K)", "Y], K + 1e-9)"},
	} {
		prog, err := stated(c.objective, c.constraint)
		path := filepath.Join(t.TempDir(), "proof.json")
		if err != nil || mustProve(t, prog).WriteFile(path) != nil {
			t.Fatal(err)
		}
		text, _ := os.ReadFile(path)
		for _, version := range []string{string(text), strings.ReplaceAll(string(text), c.old, c.altered)} {
			file, err := certificate.Read(strings.NewReader(version), certificate.DefaultBytes)
			if err == nil {
				_, err = certificate.Check(t.Context(), file, rational.DefaultWork)
			}
			if unchanged := version == string(text); unchanged != (err == nil) || !strings.Contains(string(text), c.old) {
				t.Errorf("%s with %q, unchanged %v: got %v", c.constraint, c.altered, unchanged, err)
			}
		}
	}
}
