package eval

import (
	"errors"
	"fmt"
	"maps"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/sosgen/sosgen/dpvar"
	"github.com/sosgen/sosgen/internal/lang/budget"
	"github.com/sosgen/sosgen/internal/lang/expr"
	"github.com/sosgen/sosgen/monomial"
)

var errBroken = errors.New("broken")

// scope has the variables X, Y, Z and W[0..2], the parameter R, the int N, the
// matrix A, and the decisions S and V.
type scope map[string]dpvar.Expr

func newScope() scope {
	one := monomial.Degrees(nil, 0, 0)
	s := scope{
		"W": dpvar.Variables("W[0]", "W[1]", "W[2]").Expr(),
		"N": constant(3),
		"A": dpvar.FromMatrix(mat.NewDense(2, 2, []float64{1, 2, 3, 4})).Expr(),
		"S": dpvar.Linear(1, one, 1, 1, false),
		"V": dpvar.Linear(2, one, 1, 1, false),
	}
	for _, v := range []monomial.Var{"X", "Y", "Z", "R", "invR", "sinR"} {
		s[string(v)] = dpvar.Variable(v).Expr()
	}
	return s
}

func (s scope) Lookup(name string) (dpvar.Expr, error) {
	if name == "Broken" {
		return dpvar.Expr{}, errBroken
	}
	if x, ok := s[name]; ok {
		return x, nil
	}
	return dpvar.Expr{}, ErrUnknown
}
func (s scope) Names() []string             { return slices.Sorted(maps.Keys(s)) }
func (scope) IsParam(v monomial.Var) bool   { return strings.Contains(string(v), "R") }
func (scope) Owner(d dpvar.Decision) string { return []string{"", "S", "V"}[d] }
func (scope) Derive(op string, arg dpvar.Poly) dpvar.Poly {
	return dpvar.Variable(monomial.Var(op + arg.String()))
}

func evalText(text string) (dpvar.Expr, error) {
	n, err := expr.Parse(text)
	if err != nil {
		return dpvar.Expr{}, err
	}
	return Eval(text, n, newScope())
}

var identities = [][2]string{
	{"(X+Y)^2", "X*X + 2*X*Y + Y*Y"},
	{"-X^2 + X*X", "0"},
	{"2^3^2 + 49/49 + 4^-0.5", "513.5"},
	{"X/4", "0.25*X"},
	{"X/R + R^-2 + sin(R)", "X*invR + invR*invR + sinR"},
	{"1./[R; 2]", "[invR; 0.5]"},
	{"sqrt([4; 9]) + abs(-1) + log(1) + cos(0) - exp(0)", "[3; 4]"},
	{"W + 1", "[W[0]+1; W[1]+1; W[2]+1]"},
	{"W[1:] - W[:N-1]", "[W[1]-W[0]; W[2]-W[1]]"},
	{"W'[1]", "W[1]"},
	{"W.^2", "W.*W"},
	{"dot(W, W')", "W[0]^2 + W[1]^2 + W[2]^2"},
	{"A^3", "[37, 54; 81, 118]"},
	{"A^0 + 0", "[1, 0; 0, 1]"},
	{"A.^2", "[1, 4; 9, 16]"},
	{"[A[1,:]; A[:,1]']", "[3, 4; 2, 4]"},
	{"[A, [X; Y]; zeros(1,2), S]", "[1, 2, X; 3, 4, Y; 0, 0, S]"},
	{"A*[S; V]", "[S+2*V; 3*S+4*V]"},
	{"[S, V]*A", "[S+3*V, 2*S+4*V]"},
	{"[X; Y].*[S; V]", "[S*X; V*Y]"},
	{"(S - S + X)*V^1", "X*V"},
	{"[sum(A), trace(A)]", "[10, 5]"},
	{"diag(diag(A)) + diag([X, Y])", "[1+X, 0; 0, 4+Y]"},
	{"blkdiag(S, ones(1,2))", "[S, 0, 0; 0, 1, 1]"},
	{"kron([1, 2], [S; V])", "[S, 2*S; V, 2*V]"},
	{"kron([S, V], [1; 2])", "[S, V; 2*S, 2*V]"},
	{"[tril(A,-1), triu(A), triu(A,9)]", "[0, 0, 1, 2, 0, 0; 3, 0, 0, 4, 0, 0]"},
	{"diff(S*X^3*Y, X)", "3*S*X^2*Y"},
	{"grad(X^2*Y, [Y, X])", "[X^2; 2*X*Y]"},
	{"jacobian([X*Y; Y; R*X], [X; Y])", "[Y, X; 0, 1; R, 0]"},
	{"hessian(X^3*Y, [X; Y])", "[6*X*Y, 3*X^2; 3*X^2, 0]"},
	{"subs(X - 2*Y, [X; Y], [Y; X])", "Y - 2*X"},
	{"subs(S + sum(W), W, R)", "S + 3*R"},
	{"integrate(V*X, X, 0, R)", "V*R^2/2"},
}

func TestIdentities(t *testing.T) {
	for _, c := range identities {
		a, errA := evalText(c[0])
		b, errB := evalText(c[1])
		if err := errors.Join(errA, errB); err != nil {
			t.Errorf("%s: %v", c[0], err)
		} else if !(value{Expr: a}).sameShape(value{Expr: b}) || !a.Sub(b).IsZero() {
			t.Errorf("%s = %v, want %v", c[0], a, b)
		}
	}
}

var faults = []struct {
	text   string
	offset int
	want   string
}{
	{"1 + x", 4, "unknown name x; did you mean X?"},
	{"Other", 0, "declare it"},
	{"eye", 0, "eye(n)"},
	{"hesian(X, X)", 0, "did you mean hessian?"},
	{"W(1)", 0, "W[i]"},
	{"zeros(2)", 0, "zeros(m, n)"},
	{"1 + S*V", 4, "S*V multiplies two decisions, S and V; tag S with turn:"},
	{"dot(S, S)", 0, "decision S by itself"},
	{"(S + X^2)^2", 0, "power of the decision S"},
	{"A - R", 4, "R*eye(2)"},
	{"[A, A] + 1", 9, "1*ones(2,4)"},
	{"W + W'", 4, "transpose"},
	{"A*W", 0, "A, which is 2×2, by W, which is 3×1"},
	{"A.*W", 0, "same shape"},
	{"dot(W, 1)", 0, "same shape"},
	{"W^2", 0, "dot(W, W)"},
	{"A^-1", 0, "inverts"},
	{"X^0.5", 2, "whole number"},
	{"X^R", 2, "parameter"},
	{"X^-1", 0, "variable X"},
	{"1/S", 2, "decision S"},
	{"1/A", 2, "./"},
	{"X/(N-3)", 2, "division by zero"},
	{"0^-1", 0, "division by zero"},
	{"(-1)^0.5", 0, "not a real number"},
	{"sqrt(-1)", 0, "not finite"},
	{"log(0)", 0, "not finite"},
	{"1/(1e200*1e200)", 2, "not finite"},
	{"(1e200*X)^2", 0, "not finite"},
	{"sin(X)", 4, "variable X"},
	{"exp(A)", 4, "2×2"},
	{"W[3]", 2, "from 0 to 2"},
	{"W[N/2]", 2, "1.5"},
	{"W[2:1]", 2, "empty"},
	{"A[0]", 0, "A[i,:]"},
	{"[A, 0]", 4, "height 2"},
	{"[1, 2; 3]", 7, "width 1"},
	{"eye(0)", 4, "at least 1"},
	{"trace(W)", 6, "square"},
	{"diff(X*R, R)", 10, "R is a parameter"},
	{"diff(X, S)", 8, "decision S"},
	{"diff(X, 2*X)", 8, "not a variable"},
	{"diff(X, W)", 8, "grad"},
	{"grad(W, W)", 5, "jacobian"},
	{"grad(X, [X; X])", 8, "twice"},
	{"subs(X, X, S)", 11, "free of decisions"},
	{"subs(X, W, [1; 2])", 11, "for each variable"},
	{"(X+Y+Z)^100000", 0, "about 5e+09 terms"},
	{"subs(X^100000, X, X+Y+Z)", 0, "about 5e+09 terms"},
	{"X^2000000000", 0, "degree 2e+09"},
	{"X^1e30", 2, "too large"},
	{"zeros(1e9,1e9)", 0, "1e+18 elements"},
	{"kron(eye(100), eye(100))", 0, "1e+08 elements"},
	{"ones(1e4,1)*ones(1,1e4)", 0, "1e+08 elements"},
}

func TestErrors(t *testing.T) {
	for _, c := range faults {
		_, err := evalText(c.text)
		e, ok := errors.AsType[*expr.Error](err)
		if !ok || e.Offset != c.offset || !strings.Contains(e.Msg, c.want) || strings.Contains(e.Msg, "%!") {
			t.Errorf("%s: got %#v, want %q at %d", c.text, err, c.want, c.offset)
		}
	}
	if _, err := evalText("1 + Broken"); !errors.Is(err, errBroken) {
		t.Errorf("the scope's error became %v", err)
	}
}

func TestDifference(t *testing.T) {
	for text, want := range map[string]string{"A >= 0": "A", "0 >= A": "-A", "W >= S": "W - [S; S; S]", "A >= R + 1": ""} {
		rs, err := expr.ParseRelations(text)
		if err != nil {
			t.Fatal(err)
		}
		got, err := Difference(text, rs[0].Sides[0], rs[0].Sides[1], newScope())
		if want == "" {
			if err == nil || !strings.Contains(err.Error(), "(R + 1)*eye(2)") {
				t.Errorf("%s: %v", text, err)
			}
		} else if w, _ := evalText(want); err != nil || !got.Sub(w).IsZero() {
			t.Errorf("%s: %v, %v", text, got, err)
		}
	}
}

func TestInt(t *testing.T) {
	const text = "2*N-1"
	node, err := expr.Parse(text)
	if err != nil {
		t.Fatal(err)
	}
	if n, err := Int(text, node, newScope()); n != 5 || err != nil {
		t.Error(n, err)
	}
}

// random returns a scalar expression with its value at X = 2, Y = −3.
func random(r *rand.Rand, depth int) (string, float64) {
	if depth == 0 {
		k := r.IntN(4)
		return []string{"X", "Y", "1", "0.5"}[k], []float64{2, -3, 1, 0.5}[k]
	}
	a, x := random(r, depth-1)
	b, y := random(r, r.IntN(depth))
	switch r.IntN(5) {
	case 0:
		return a + " + " + b, x + y
	case 1:
		return a + " - (" + b + ")", x - y
	case 2:
		return "(" + a + ")*(" + b + ")/2", x * y / 2
	case 3:
		return "-(" + a + ")^2", -x * x
	}
	return "[" + a + ", 1]*[3; " + b + "]", 3*x + y
}

func TestAgreesWithArithmetic(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 2))
	for range 500 {
		text, want := random(r, 4)
		x, err := evalText(text)
		if err != nil {
			t.Fatalf("%s: %v", text, err)
		}
		p, _ := x.Known()
		if got := p.Eval(map[monomial.Var]float64{"X": 2, "Y": -3}).At(0, 0); math.Abs(got-want) > 1e-12*max(1, math.Abs(want)) {
			t.Fatalf("%s = %v, want %v", text, got, want)
		}
	}
}

func TestTransposedProducts(t *testing.T) {
	const n = 3
	r, z := rand.New(rand.NewPCG(5, 6)), monomial.Degrees([]monomial.Var{"X"}, 0, 9)
	c := make([]float64, z.Len()*n*n)
	for k := range c {
		c[k] = r.NormFloat64()
	}
	a, p, g := dpvar.FromCoefficients(z, n, n, c), dpvar.Linear(1, z, n, n, true), dpvar.Linear(1, z, n, n, false)
	s, dot := scope{"A": a.Expr(), "P": p, "G": g}, a.Slice(0, 1, 0, n).MulExpr(g.Slice(0, n, 0, 1))
	for text, want := range map[string]dpvar.Expr{
		"A'*P + P*A":       a.T().MulExpr(p).Add(p.Mul(a)),
		"-A'*P - P*A":      a.T().MulExpr(p).Add(p.Mul(a)).Neg(),
		"A'*P - P*A":       a.T().MulExpr(p).Sub(p.Mul(a)),
		"A'*P + P*A - G":   a.T().MulExpr(p).Add(p.Mul(a)).Sub(g),
		"A'*P + P*A + P":   a.T().MulExpr(p).Add(p.Mul(a)).Add(p),
		"-(A'*P) + P*A":    p.Mul(a).Sub(a.T().MulExpr(p)),
		"0 - (A'*P) + P*A": p.Mul(a).Sub(a.T().MulExpr(p)),
		"A'*P + P*A + P*A": dpvar.Sum(a.T().MulExpr(p), p.Mul(a), p.Mul(a)),
		"[A'*P, P*A]":      dpvar.HCat(a.T().MulExpr(p), p.Mul(a)),
		"A[0,:]*G[:,0] + G[:,0]'*A[0,:]' + P[:,0]": dot.Scale(2).Mul(dpvar.Ones(n, 1)).Add(p.Slice(0, n, 0, 1)),
		"A*P + P*A":      a.MulExpr(p).Add(p.Mul(a)),
		"A'*G + G*A":     a.T().MulExpr(g).Add(g.Mul(a)),
		"A*G + G'*(-A')": a.MulExpr(g).Sub(g.T().Mul(a.T())),
	} {
		if got, err := evalIn(t, s, text); err != nil || !got.Equal(want) {
			t.Errorf("%s differs from its products taken one by one: %v", text, err)
		}
	}
}

func TestReadsWhatIsPrinted(t *testing.T) {
	r := rand.New(rand.NewPCG(3, 4))
	for range 200 {
		a, _ := random(r, 3)
		b, _ := random(r, 3)
		x, err := evalText(fmt.Sprintf("[(%s)*W[1]/7, 0; -1, (%s)*%g]", a, b, math.Ldexp(r.NormFloat64(), r.IntN(400)-200)))
		if err != nil {
			t.Fatal(err)
		}
		if y, err := evalText(x.String()); err != nil || !y.Equal(x) {
			t.Fatalf("%v came back as %v, %v", x, y, err)
		}
	}
}

func FuzzEval(f *testing.F) {
	for _, c := range identities {
		f.Add(c[0])
	}
	for _, c := range faults {
		f.Add(c.text)
	}
	f.Fuzz(func(t *testing.T, text string) {
		n, err := expr.Parse(text)
		if err == nil {
			_, err = Eval(text, n, limitedScope{newScope(), budget.Limits{Basis: 1e4, Nonzeros: 1e5}})
		}
		if err == nil || errors.Is(err, errBroken) {
			return
		}
		// "cannot evaluate" marks a panic in the algebra, which the checks should forestall.
		e, ok := errors.AsType[*expr.Error](err)
		if !ok || e.Offset < 0 || e.Offset > len(text) || strings.HasPrefix(e.Msg, "cannot evaluate") {
			t.Fatalf("%#v", err)
		}
	})
}

func BenchmarkLongSum(b *testing.B) {
	var text strings.Builder
	for i := range 10000 {
		fmt.Fprintf(&text, "+ %d*X^%d*Y^%d", i, i/100, i%100)
	}
	for b.Loop() {
		if _, err := evalText(text.String()); err != nil {
			b.Fatal(err)
		}
	}
}
