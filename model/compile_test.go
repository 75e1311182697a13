package model_test

import (
	"bytes"
	"errors"
	"math"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/sosgen/sosgen/dpvar"
	"github.com/sosgen/sosgen/model"
	"github.com/sosgen/sosgen/monomial"
)

func mustCompile[T any](t testing.TB, m *T, opts ...model.Option) *program {
	t.Helper()
	p, err := model.Compile(m, opts...)
	if err != nil {
		t.Fatal(err)
	}
	return p
}

func mustSolve(t testing.TB, p *program, v model.Values, opts ...model.Option) model.Result {
	t.Helper()
	r, err := p.Solve(t.Context(), v, opts...)
	if err != nil {
		t.Fatal(err)
	}
	return r
}

func parse(t testing.TB, text string) dpvar.Poly {
	t.Helper()
	p, err := dpvar.Parse(text)
	if err != nil {
		t.Fatal(err)
	}
	return p
}

// distance returns the largest coefficient of p − q in size.
func distance(p, q dpvar.Poly) (d float64) {
	difference := p.Sub(q)
	coefs, _ := difference.Coefficients(difference.Basis())
	for _, c := range coefs {
		d = max(d, math.Abs(c))
	}
	return d
}

// The example of the paper's introduction.
func TestWorkedExample(t *testing.T) {
	type worked struct {
		X     model.Var[float64]
		S     model.SOS[dpvar.Poly] `deg:"2"`
		Match model.Constraint      `require:"S*(1 - 2*X^2) - 1 + 4*X^4 == 0"`
	}
	p := mustCompile(t, &worked{}, model.NoReduce())
	sdp, err := p.Assemble(nil)
	if err != nil {
		t.Fatal(err)
	}
	a := mat.NewDense(5, 3, []float64{1, 0, 0, 0, 2, 0, -2, 0, 1, 0, -4, 0, 0, 0, -2})
	if !mat.Equal(sdp.At.T(), a) || !slices.Equal(sdp.B, []float64{1, 0, 0, 0, -4}) {
		t.Errorf("got A =\n%v\nand b = %v", mat.Formatted(sdp.At.T()), sdp.B)
	}
	if s := mustSolve(t, p, nil).Poly("S"); distance(s, parse(t, "1 + 2*X^2")) > 1e-9 {
		t.Errorf("got S = %v", s)
	}
}

func TestEveryFaultIsReportedAtOnce(t *testing.T) {
	type inner struct {
		Hidden model.Constraint `require:"1 >= 2"`
	}
	type faulty struct {
		N       int
		X       model.Var[float64]
		W       model.Var[[2]float64]
		Gamma   model.Free[float64]
		A       model.Free[[2][2]float64]
		Typo    model.Free[dpvar.Poly] `degre:"2"`
		NoDeg   model.SOS[dpvar.Poly]
		NoSize  model.Free[[]float64]
		Empty   model.Free[[]float64] `size:"N"`
		Single  model.Free[float32]
		Plain   float64                 `default:"3"`
		Outside model.Param[dpvar.Poly] `deg:"1" default:"X^2"`
		Shape   model.Param[[3]float64] `default:"[1; 2]"`
		Wide    model.SOS[[2][3]float64]
		Number  model.Free[float64]    `deg:"2"`
		Coef    model.Free[dpvar.Poly] `basis:"2*X"`
		Odd     model.SOS[dpvar.Poly]  `deg:"3:3"`
		P       model.Let              `is:"Q + 1"`
		Q       model.Let              `is:"P + 1"`
		Blank   model.Let
		Unknown model.Constraint `require:"Gama >= x"`
		Syntax  model.Constraint `require:"X + * 2 >= 0"`
		Shapes  model.Constraint `require:"W*W >= 0"`
		Square  model.Constraint `require:"(Gamma + X^2)^2 >= 0"`
		Skew    model.Constraint `require:"[1, 4; 0, 1] >= 0"`
		Loose   model.Constraint `require:"A >= 0"`
		Scalar  model.Constraint `require:"A + A' >= 1"`
		Domain  model.Constraint `require:"X >= 0" on:"X <= Gamma"`
		Cone    model.Constraint `require:"X >= 0" cone:"soc" sparsity:"lots"`
		Order   model.Constraint `require:"X >= 0" order:"2"`
		Follows model.Constraint `require:"Typo + P >= 0"`
		Low     model.Constraint `require:"X^4 >= Gamma" on:"X >= 0" deg:"2"`
		Data    model.Constraint `require:"Plain >= 0"`
		Nothing model.Constraint
		Goal    model.Objective `max:"X"`
		Other   model.Objective `min:"Gamma"`
		Part    inner
	}
	_, err := model.Compile(&faulty{})
	if err == nil {
		t.Fatal("no error")
	}
	lines := strings.Split(err.Error(), "\n")
	want := [][2]string{
		{"Typo", "did you mean deg?"}, {"NoDeg", "needs its monomials"}, {"NoSize", `size:"N"`}, {"Empty", "0×1"},
		{"Single", "not supported"}, {"Plain", "model.Param"}, {"Outside", "X^2"}, {"Shape", "3×1"}, {"Wide", "2×3"},
		{"Number", "dpvar.Poly"}, {"Coef", "no coefficients"}, {"Odd", "odd degree"}, {"P", "P → Q → P"}, {"Blank", "is:"},
		{"Unknown", "did you mean Gamma?"}, {"Unknown", "did you mean X?"}, {"Syntax", "column 5"}, {"Shapes", "2×1"},
		{"Square", "Gamma"}, {"Skew", "[0,1]"}, {"Loose", "sym:"}, {"Scalar", "eye(2)"}, {"Domain", "Gamma"},
		{"Cone", "sdsos"}, {"Cone", "correlative"}, {"Order", "term sparsity"}, {"Low", "has degree 4"}, {"Data", "plain Go field"}, {"Nothing", "require"},
		{"Goal", "variable X"}, {"Other", "objective already"}, {"Part", "nested"},
	}
	if len(lines) != len(want) {
		t.Fatalf("got %d faults, want %d:\n%v", len(lines), len(want), err)
	}
	for k, w := range want {
		if !strings.HasPrefix(lines[k], "faulty."+w[0]+":") || !strings.Contains(lines[k], w[1]) {
			t.Errorf("got %q, want %q", lines[k], w)
		}
	}
}

type defined struct {
	N     int `default:"3"`
	X     model.Var[float64]
	Shift model.Param[float64] `default:"1"`
	Gamma model.Free[float64]
	F     model.Let
	Below model.Constraint `require:"F >= Gamma"`

	roots []float64
}

func (m *defined) Define(b *model.Builder) {
	f := m.Shift.Poly()
	for _, root := range m.roots[:m.N] {
		f = f.Add(m.X.Poly().Sub(dpvar.Const(root)).Pow(2))
	}
	b.Bind("F", f.Expr())
	b.Maximize(m.Gamma.Expr())
}

func TestDefineSeesFieldsAndData(t *testing.T) {
	m := &defined{roots: []float64{1, 2, 6}}
	for _, c := range []struct {
		opts []model.Option
		want float64
	}{{nil, 15}, {[]model.Option{model.Set("N", 2)}, 1.5}, {[]model.Option{model.Set("N", 0)}, 1}} {
		if got := mustSolve(t, mustCompile(t, m, c.opts...), nil).Float("Gamma"); !near(got, c.want, 1e-6) {
			t.Errorf("got %v, want %v", got, c.want)
		}
	}
	if m.N != 0 {
		t.Errorf("Compile changed its argument: N = %d", m.N)
	}
	if _, err := model.Compile(m, model.Set("n", 2)); err == nil || !strings.Contains(err.Error(), "did you mean N?") {
		t.Errorf("got %v", err)
	}
}

type misdefined struct{}

func (*misdefined) Define(*model.Builder) error { return errors.ErrUnsupported }

func TestDefineOfAnotherSignatureIsNotSkipped(t *testing.T) {
	if _, err := model.Compile(&misdefined{}); err == nil || !strings.Contains(err.Error(), "wrong signature") {
		t.Errorf("got %v", err)
	}
}

func TestBuilderFaultsHaveTheirLine(t *testing.T) {
	for says, define := range map[string]func(*model.Builder){
		"2×1":          func(b *model.Builder) { b.Vars("X", 2).Mul(b.Vars("Y", 2)) },
		"taken":        func(b *model.Builder) { b.Var("X"); b.Free("X", model.Shape{}) },
		"unknown name": func(b *model.Builder) { b.Require("C", "Q >= 0") },
		"be a name":    func(b *model.Builder) { b.Var("X[0]") },
		"NaN":          func(b *model.Builder) { b.Nonnegative("C", dpvar.Const(math.NaN()).Expr()) },
		"this model's": func(b *model.Builder) { b.Zero("C", dpvar.Linear(7, monomial.List(nil), 1, 1, false)) },
		"negative":     func(b *model.Builder) { b.Require("C", "1 >= 0").Degree(-2) },
		"use Expr":     func(b *model.Builder) { b.Free("G", model.Shape{}); b.Poly("G") },
	} {
		_, err := model.Build(define)
		if err == nil || !strings.Contains(err.Error(), says) || !strings.Contains(err.Error(), "compile_test.go:") {
			t.Errorf("got %v, want %q and the line", err, says)
		}
	}
}

func TestLimits(t *testing.T) {
	type wide struct {
		N, D  int
		X     model.Var[[]float64] `size:"N"`
		Claim model.Constraint     `require:"sum(X.^D) + 1 >= 0" on:"X.^2 <= 1"`
	}
	type decision struct {
		X model.Var[[30]float64]
		V model.SOS[dpvar.Poly] `deg:"200"`
	}
	_, huge := model.Compile(&wide{N: 30, D: 200})
	_, dense := model.Compile(&wide{N: 200, D: 4})
	_, lowered := model.Compile(&wide{N: 3, D: 4}, model.WithLimits(model.Limits{Nonzeros: 100}))
	for _, err := range []error{huge, dense, lowered} {
		if err == nil || !strings.Contains(err.Error(), "limit") || !strings.Contains(err.Error(), `sparsity:"correlative"`) {
			t.Errorf("got %v", err)
		}
	}
	if _, err := model.Compile(&decision{}); err == nil || !strings.Contains(err.Error(), "2.61e+29 monomials") {
		t.Errorf("got %v", err)
	}
}

func TestNamesAndOrderDoNotMatter(t *testing.T) {
	type one struct {
		X, Y model.Var[float64]
		G    model.Free[float64]
		C    model.Constraint `require:"X^4 + 3*Y^4 - X*Y + X >= G" on:"0 <= Y <= 2"`
		O    model.Objective  `max:"G"`
	}
	type other struct {
		O    model.Objective  `max:"G"`
		C    model.Constraint `require:"G <= Z - A*Z + 3*A^4 + Z^4" on:"2 >= A >= 0"`
		G    model.Free[float64]
		A, Z model.Var[float64]
	}
	first, again := mustCompile(t, &one{}), mustCompile(t, &one{})
	a, _ := first.MarshalBinary()
	b, _ := again.MarshalBinary()
	if len(a) == 0 || !bytes.Equal(a, b) {
		t.Error("two compilations differ")
	}
	// The minimum is at Y = 0 and X³ = −1/4.
	want := -0.75 * math.Cbrt(0.25)
	x, y, z := mustSolve(t, first, nil).Objective, mustSolve(t, again, nil).Objective, mustSolve(t, mustCompile(t, &other{}), nil).Objective
	if x != y || !near(x, want, 1e-6) || !near(z, want, 1e-6) {
		t.Errorf("got %v, %v and %v, want %v", x, y, z, want)
	}
}

func TestDecisionsOfEveryShape(t *testing.T) {
	type shapes struct {
		X      model.Var[float64]
		C      model.Free[float64]
		Column model.SOS[[2]float64]
		Gram   model.SOS[*mat.Dense]  `size:"2,2"`
		Wide   model.Free[*mat.Dense] `size:"2,3"`
		Twice  model.Free[dpvar.Poly] `basis:"1, X^2"`
		Pair   model.SOS[dpvar.Poly]  `size:"2" deg:"2"`
		Fix    model.Constraint       `require:"C == 2, Twice == C + C*X^2, Wide == [1, 2, 3; 4, 5, 6], Gram[0,1] == 3, Pair == [X^2; (X-1)^2 + 1]"`
		Floor  model.Constraint       `require:"Column >= [-1; 1]"`
		Goal   model.Objective        `min:"sum(Column) + trace(Gram)"`
	}
	r := mustSolve(t, mustCompile(t, &shapes{}), nil)
	for name, want := range map[string]string{
		"Column": "[0; 1]", "Gram": "[3, 3; 3, 3]", "Wide": "[1, 2, 3; 4, 5, 6]", "Twice": "2 + 2*X^2", "Pair": "[X^2; X^2 - 2*X + 2]",
	} {
		if got := r.Poly(name); distance(got, parse(t, want)) > 1e-6 {
			t.Errorf("%s: got %v, want %s", name, got, want)
		}
	}
}

func TestDomainOnMatrices(t *testing.T) {
	type cubic struct {
		Y       model.Var[float64]
		P       model.Free[dpvar.Poly] `deg:"3"`
		Points  model.Constraint       `require:"subs(P,Y,1) == 1, subs(P,Y,-1) == -1, subs(P,Y,2) == 8, subs(P,Y,-2) == -8"`
		Convex  model.Constraint       `require:"hessian(P, Y) >= 0" on:"Y >= 0"`
		Concave model.Constraint       `require:"hessian(P, Y) <= 0" on:"Y <= 0"`
	}
	if p := mustSolve(t, mustCompile(t, &cubic{}), nil).Poly("P"); distance(p, parse(t, "Y^3")) > 1e-6 {
		t.Errorf("got %v", p)
	}
	// The eigenvalues are 2 ± √(X² + Y²).
	type eigenvalue struct {
		X, Y  model.Var[float64]
		G     model.Free[float64]
		Above model.Constraint `require:"[2 + X, Y; Y, 2 - X] >= G*eye(2)" on:"3 <= X <= 4, Y^2 == 9"`
		Goal  model.Objective  `max:"G"`
	}
	if g := mustSolve(t, mustCompile(t, &eigenvalue{}), nil).Objective; !near(g, -3, 1e-6) {
		t.Errorf("got %v, want -3", g)
	}
}

func TestProducts(t *testing.T) {
	type corner struct {
		K     int
		X, Y  model.Var[float64]
		Claim model.Constraint `require:"X*Y >= 0" on:"X >= 0, Y >= 0" products:"K"`
	}
	if _, err := mustCompile(t, &corner{K: 1}).Solve(t.Context(), nil); !errors.Is(err, model.ErrInfeasible) {
		t.Errorf("got %v", err)
	}
	mustSolve(t, mustCompile(t, &corner{K: 2}), nil)
}
