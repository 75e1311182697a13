package algebra

import (
	"context"
	"errors"
	"fmt"
	"math"
	"math/big"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/sosgen/sosgen/dpvar"
	"github.com/sosgen/sosgen/internal/exact/rational"
	"github.com/sosgen/sosgen/internal/front/eval"
	"github.com/sosgen/sosgen/internal/lang/expr"
	"github.com/sosgen/sosgen/monomial"
)

var varNames = []string{"X", "Y"}

func varName(v rational.Var) string { return varNames[v] }

func exact(ctx context.Context, text string, work int64) (m Matrix, err error) {
	defer rational.Catch(&err)
	e := &Evaluator{Arith: newArith(ctx, work)}
	e.Lookup = func(name string) Matrix {
		for v, known := range varNames {
			if name == known {
				return Scalar(MonomialPoly(rational.Power(rational.Var(v), 1)))
			}
		}
		rational.Fail("unknown name")
		return Matrix{}
	}
	return e.Text(text), nil
}

func (m Matrix) String() string {
	rows := make([]string, m.Rows)
	for i := range rows {
		var row []string
		for j := range m.Cols {
			row = append(row, m.At(i, j).Format(varName))
		}
		rows[i] = strings.Join(row, ", ")
	}
	return strings.Join(rows, "; ")
}

var values = [][2]string{
	{"0.1 + 0.2 - 0.3", "0"},
	{"2.1*X - X/3", "53/30*X"},
	{"010 + 1e-3 + .5 + 2.E1", "30.501"},
	{"-X^2 + 2^3^2 - Y", "512 - Y - X^2"},
	{"0^0 + 8^(-2/3) + sqrt(0.25)", "1.75"},
	{"sin(0) + cos(0) + exp(0) + log(1) + abs(-1/7)", "15/7"},
	{"1./[2; 3] + 1", "1.5; 4/3"},
	{"[1, 2; 3, 4]^3 + 0", "37, 54; 81, 118"},
	{"[1, 2; 3, 4].^-1", "1, 0.5; 1/3, 0.25"},
	{"subs(X - 2*Y, [X; Y], [Y; X])", "-2*X + Y"},
	{"integrate(X^2, X, Y, X)", "1/3*X^3 - 1/3*Y^3"},
	{"hessian(X^3*Y, [X; Y])", "6*X*Y, 3*X^2; 3*X^2, 0"},
	{"blkdiag(X, ones(1,2))", "X, 0, 0; 0, 1, 1"},
}

func TestValues(t *testing.T) {
	for _, c := range values {
		if m, err := exact(t.Context(), c[0], rational.DefaultWork); err != nil || m.String() != c[1] {
			t.Errorf("%s = %v, %v; want %s", c[0], m, err, c[1])
		}
	}
}

var faults = [][2]string{
	{"1 + X/(0.1 + 0.2 - 0.3)", "X/(0.1 + 0.2 - 0.3): division by zero"},
	{"0*(1/0)", "division by zero"},
	{"0^-1", "division by zero"},
	{"exp(X)", "only numbers"},
	{"1/(1 + 1/X)", "itself a fraction"},
	{"1/(sqrt(2)^2 - 2)", "cannot be told from zero"},
	{"log(0)", "may not be positive"},
	{"(-8)^(1/3)", "not real"},
	{"eye(2) + 1", "cannot add"},
	{"[X; Y][2]", "outside"},
	{"diff(X, 2*X)", "variable"},
	{"grad(X, [X; X])", "distinct"},
	{"zeros(0, 1)", "cannot be 0×1"},
	{"Z", "Z: unknown name"},
}

func TestFaults(t *testing.T) {
	for _, c := range faults {
		if _, err := exact(t.Context(), c[0], rational.DefaultWork); err == nil || !strings.Contains(err.Error(), c[1]) {
			t.Errorf("%s: got %v, want %q", c[0], err, c[1])
		}
	}
}

func TestRefusesBeforeWorking(t *testing.T) {
	for _, text := range []string{
		"(X+Y+1)^100000", "subs(X^100000, X, X+Y+1)", "(X+1)^1000000", "2^2^30", "(9^99999)^99999", "(2*X)^2000000000",
		"X^2000000000", "zeros(1e9,1e9)", "ones(1e5,1)*ones(1,1e5)", "kron(eye(300), eye(300))", "diag(ones(1e5,1))",
	} {
		if _, err := exact(t.Context(), text, rational.DefaultWork); !errors.Is(err, rational.ErrLimit) {
			t.Errorf("%s: %v", text, err)
		}
	}
}

func TestStopsWithContext(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if _, err := exact(ctx, "(X+Y+1)^40", rational.DefaultWork); !errors.Is(err, context.Canceled) {
		t.Error(err)
	}
}

func TestNumbers(t *testing.T) {
	a := newArith(t.Context(), rational.DefaultWork)
	read := func(text string) (x *big.Rat, err error) {
		defer rational.Catch(&err)
		return a.Number(text), nil
	}
	for _, text := range []string{"", "-", ".", "e5", "1/0", "1/-2", "0x10", "1_0", "1.5/2", " 1", "1\n", "+1", "NaN", "1e99999999999", "1e8000000"} {
		if x, err := read(text); err == nil {
			t.Errorf("%q was read as %v", text, x)
		}
	}
	if x, err := read("010/3"); err != nil || x.Cmp(big.NewRat(10, 3)) != 0 {
		t.Error(x, err)
	}
	r := rand.New(rand.NewPCG(1, 1))
	for range 2000 {
		x := big.NewRat(r.Int64N(1<<r.IntN(60))-r.Int64N(1<<r.IntN(60)), []int64{1, 1000, 1 << 40, 21}[r.IntN(4)])
		if y, err := read(rational.Format(x)); err != nil || x.Cmp(y) != 0 {
			t.Fatalf("%v came back as %v, %v", x, y, err)
		}
		if down, up := a.Number(rational.Round(x, 4, false)), a.Number(rational.Round(x, 4, true)); down.Cmp(x) > 0 || up.Cmp(x) < 0 {
			t.Fatalf("%v is not between %v and %v", x, down, up)
		}
	}
}

// floatScope gives package eval the same names.
type floatScope struct{}

func (floatScope) Lookup(name string) (dpvar.Expr, error) {
	if name != "X" && name != "Y" {
		return dpvar.Expr{}, eval.ErrUnknown
	}
	return dpvar.Variable(monomial.Var(name)).Expr(), nil
}
func (floatScope) Names() []string                          { return varNames }
func (floatScope) IsParam(monomial.Var) bool                { return false }
func (floatScope) Derive(_ string, p dpvar.Poly) dpvar.Poly { return p }
func (floatScope) Owner(dpvar.Decision) string              { return "" }

func inFloats(text string) (dpvar.Poly, error) {
	n, err := expr.Parse(text)
	if err != nil {
		return dpvar.Poly{}, err
	}
	x, err := eval.Eval(text, n, floatScope{})
	if err != nil {
		return dpvar.Poly{}, err
	}
	p, _ := x.Known()
	return p, nil
}

var (
	leaves = []string{"X", "Y", "0", "1", "2", "0.5", "[X; Y]", "[Y, X]", "[1; 4]", "[1, 2; X, 4]", "[1, 2, Y; 4, 0, 8]"}
	forms  = []string{
		"(@ + @)", "(@ - @ + @)", "(-@)", "(@*@)", "(@.*@)", "(@/@)", "(@./@)", "(@^2)", "(@.^3)", "(@^0)", "(@^-1)", "(@.^-2)", "(@)'",
		"(@)[1]", "(@)[:1]", "(@)[1,:]", "(@)[:,1:]", "[@, @]", "[@; @]", "[@, @; @]", "diff(@, @)", "diff(@, X)", "grad(@, @)",
		"jacobian(@, [Y, X])", "hessian(@, [X; Y])", "subs(@, [Y; X], @)", "subs(@, X, @)", "integrate(@, X, @, @)", "dot(@, @)",
		"sum(@)", "trace(@)", "kron(@, @)", "diag(@)", "blkdiag(@, @)", "tril(@)", "tril(@, -1)", "triu(@, 1)", "abs(@)",
		"sqrt(@)", "eye(2)", "ones(2, 1)", "zeros(1, 2)",
	}
)

func randomText(r *rand.Rand, form string, depth int) string {
	for strings.Contains(form, "@") {
		operand := leaves[r.IntN(len(leaves))]
		if depth > 0 && r.IntN(2) == 0 {
			operand = randomText(r, forms[r.IntN(len(forms))], depth-1)
		}
		form = strings.Replace(form, "@", operand, 1)
	}
	return form
}

// The two evaluators must accept the same texts and give them the same values,
// or a certificate could prove something other than its model.
func TestSameMeaningAsPackageEval(t *testing.T) {
	r := rand.New(rand.NewPCG(2, 3))
	for _, form := range forms {
		agreed := 0
		for range 400 {
			text := randomText(r, form, 2)
			want, wantErr := inFloats(text)
			got, err := exact(t.Context(), text, rational.DefaultWork)
			// Fractions and irrational numbers need a model around them, so package model tests those.
			if err == nil && slices.ContainsFunc(got.Data, func(p Poly) bool {
				return slices.ContainsFunc(p.Monomials(), func(m rational.Monomial) bool { _, rest := m.Split(FirstDivisor); return rest != "" })
			}) || err == nil && wantErr != nil && strings.Contains(wantErr.Error(), "a divisor may hold") {
				continue
			}
			if (err == nil) != (wantErr == nil) {
				t.Fatalf("%s: exactly, %v; in floats, %v", text, err, wantErr)
			}
			if err == nil {
				if err := compare(got, want); err != nil {
					t.Fatalf("%s: %v", text, err)
				}
				agreed++
			}
		}
		if agreed == 0 {
			t.Errorf("no valid text of the form %s", form)
		}
	}
}

func compare(got Matrix, want dpvar.Poly) error {
	if rows, cols := want.Dims(); rows != got.Rows || cols != got.Cols {
		return fmt.Errorf("%s, want %d×%d", got.Shape(), rows, cols)
	}
	point := []float64{0.7, -1.3}
	at := want.Eval(map[monomial.Var]float64{"X": point[0], "Y": point[1]})
	for k, p := range got.Data {
		sum, size := 0.0, 1.0
		for m, c := range p {
			term, _ := c.Float64()
			for v, e := range m.Factors() {
				term *= math.Pow(point[v], float64(e))
			}
			sum, size = sum+term, size+math.Abs(term)
		}
		if math.Abs(sum-at.At(k/got.Cols, k%got.Cols)) > 1e-12*size {
			return fmt.Errorf("%v, want %v", got, want)
		}
	}
	return nil
}

func FuzzText(f *testing.F) {
	for _, c := range append(values, faults...) {
		f.Add(c[0])
	}
	f.Fuzz(func(t *testing.T, text string) {
		m, err := exact(t.Context(), text, 1e7)
		if err == nil && len(m.Data) != m.Rows*m.Cols {
			t.Fatalf("%s with %d elements", m.Shape(), len(m.Data))
		}
	})
}

func newArith(ctx context.Context, work int64) *Arith {
	return &Arith{Arith: rational.NewArith(ctx, work)}
}
