package golden

import (
	"errors"
	"fmt"
	"math"
	"math/big"
	"math/rand/v2"
	"reflect"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/sosgen/sosgen/dpvar"
	"github.com/sosgen/sosgen/model"
	"github.com/sosgen/sosgen/monomial"
	"github.com/sosgen/sosgen/solverio"
)

type source struct{ *rand.Rand }

// number is of any sign and of many sizes, and sometimes a zero.
func (s source) number() float64 {
	if s.IntN(8) == 0 {
		return math.Copysign(0, s.NormFloat64())
	}
	return s.NormFloat64() * math.Pow(10, s.NormFloat64())
}

func (s source) numbers(n int) []float64 {
	xs := make([]float64, n)
	for i := range xs {
		xs[i] = s.number()
	}
	return xs
}

func (s source) symmetric(n int) *mat.Dense {
	return mat.DenseCopyOf(mat.NewSymDense(n, s.numbers(n*n)))
}

func parse(t *testing.T, text string) dpvar.Poly {
	t.Helper()
	p, err := dpvar.Parse(text)
	if err != nil {
		t.Fatal(err)
	}
	return p
}

func valuesOf[P any](params P) model.Values {
	values := model.Values{}
	for field, value := range reflect.ValueOf(params).Fields() {
		values[field.Name] = value.Interface()
	}
	return values
}

// bits spells an SDP so that two texts are equal only if every bit is.
func bits(p *solverio.Problem) string {
	return fmt.Sprintf("%v %v %v %x %x %x %x", p.Cone, p.At.ColPtr, p.At.RowIdx, p.At.Values, p.B, p.C, p.Offset)
}

// compare assembles the defaults and then many drawn parameters both ways.
func compare[T, P any, S model.Solution](t *testing.T, m *T, generated *model.Program[P, S], defaults P, draw func(source) P) {
	t.Run(reflect.TypeFor[T]().Name(), func(t *testing.T) {
		compiled, err := model.Compile(m)
		if err != nil {
			t.Fatal(err)
		}
		const draws = 200
		random, assembled := source{rand.New(rand.NewPCG(2, 8))}, 0
		params, values := defaults, model.Values(nil)
		for range draws {
			got, gotErr := generated.Assemble(params)
			want, wantErr := compiled.Assemble(values)
			switch {
			case (gotErr == nil) != (wantErr == nil):
				t.Fatalf("%+v: generated code says %v, and Compile says %v", params, gotErr, wantErr)
			case gotErr == nil && bits(got) != bits(want):
				t.Fatalf("%+v: the SDPs differ; if the compiler has changed, run go generate\n%s\n%s", params, bits(got), bits(want))
			case gotErr == nil:
				assembled++
			}
			params = draw(random)
			values = valuesOf(params)
		}
		if assembled < draws/4 {
			t.Errorf("only %d of %d draws assembled", assembled, draws)
		}
		if n := testing.AllocsPerRun(5, func() { _, err = generated.Assemble(defaults) }); n > 0 || err != nil {
			t.Errorf("a repeated Assemble allocates %v times (error %v)", n, err)
		}
	})
}

func TestSameSDPAsCompile(t *testing.T) {
	compare(t, &Numbers{N: 3}, NewNumbers(), DefaultNumbersParams(), func(s source) NumbersParams {
		return NumbersParams{
			Scalar: s.number(), Column: [2]float64(s.numbers(2)), Slice: s.numbers(3), Dense: s.symmetric(3),
			Array: [2][3]float64{[3]float64(s.numbers(3)), [3]float64(s.numbers(3))},
		}
	})
	compare(t, &Derived{}, NewDerived(), DefaultDerivedParams(), func(s source) DerivedParams {
		return DerivedParams{M: math.Abs(s.number()), T: s.number(), Offset: s.number()}
	})
	compare(t, &polynomials{}, newPolynomials(), defaultPolynomialsParams(), func(s source) polynomialsParams {
		f := dpvar.Const(0)
		for _, term := range []string{"1", "X[0]", "X[1]", "X[0]^2", "X[0]*X[1]", "X[1]^2"} {
			f = f.Add(parse(t, term).Scale(s.number()))
		}
		return polynomialsParams{F: f, G: dpvar.FromMatrix(s.symmetric(2)).Mul(parse(t, "X[0]^2")).Add(dpvar.FromMatrix(s.symmetric(2)))}
	})
	compare(t, &Defined{N: 3}, NewDefined(), DefaultDefinedParams(), func(s source) DefinedParams {
		return DefinedParams{Step: s.number()}
	})
	compare(t, &Wide{}, NewWide(), DefaultWideParams(), func(s source) WideParams {
		// A view's rows are not adjacent.
		return WideParams{A: mat.NewDense(10, 10, s.numbers(100)).Slice(1, 10, 0, 9).(*mat.Dense)}
	})
	compare(t, &Bare{}, NewBare(), DefaultBareParams(), func(source) BareParams { return BareParams{} })
}

func (s NumbersSolution) flat() []float64 {
	return slices.Concat([]float64{s.S}, s.C[:], s.A[0][:], s.A[1][:], s.L, s.D.RawMatrix().Data)
}

func TestSolutionFields(t *testing.T) {
	near := func(what string, err error, got []float64, want ...float64) {
		t.Helper()
		if err != nil || !floats.EqualApprox(got, want, 1e-6) {
			t.Errorf("%s: got %v, %v; want %v", what, got, err, want)
		}
	}
	params := DefaultNumbersParams()
	params.Slice, params.Dense = []float64{7, 8, 9}, mat.NewDense(3, 3, []float64{2, 1, 0, 1, 2, 0, 0, 0, 3})
	numbers, err := NewNumbers().Solve(t.Context(), params)
	near("Numbers", err, numbers.flat(), 0.1, 1, -2, 1, 2, 3, 4, 5, 6, 7, 8, 9, 5, 4, 0, 4, 5, 0, 0, 0, 9)

	// F = (X[0] − 1)² + X[1]² − 1.
	polys, err := newPolynomials().Solve(t.Context(), defaultPolynomialsParams())
	near("polynomials", err, []float64{polys.Gamma, polys.S.Eval(map[monomial.Var]float64{"X[0]": 3, "X[1]": 1}).At(0, 0)}, -1, 5)

	defined, err := NewDefined().Solve(t.Context(), DefaultDefinedParams())
	near("Defined", err, []float64{defined.Top, defined.Twice, defined.Float("hidden")}, 60, 120, -60)

	// At the defaults the parabola increases on [2, 4].
	weight := 1.0/2 + 1.0/6 + math.Sqrt(4+0.2-4.0/7+9) + math.Exp(-2) + math.Log(1.5)
	least := 4*weight + 2*(math.Sin(0.4)+1e-7)
	derived, err := NewDerived().Solve(t.Context(), DefaultDerivedParams())
	near("Derived", err, []float64{derived.Gap, derived.Objective}, least, least/2-1e-7)
}

func TestBadParameterIsNamedAndLeavesNoValue(t *testing.T) {
	for field, spoil := range map[string]func(*NumbersParams){
		"Scalar": func(p *NumbersParams) { p.Scalar = math.NaN() },
		"Array":  func(p *NumbersParams) { p.Array[1][2] = math.Inf(1) },
		"Slice":  func(p *NumbersParams) { p.Slice = p.Slice[:2] },
		"Dense":  func(p *NumbersParams) { p.Dense = nil },
	} {
		params := DefaultNumbersParams()
		spoil(&params)
		sol, err := NewNumbers().Solve(t.Context(), params)
		if e, ok := errors.AsType[*model.ParamError](err); !ok || e.Field != field {
			t.Errorf("bad %s: error %v", field, err)
		}
		if slices.ContainsFunc(sol.flat(), func(x float64) bool { return !math.IsNaN(x) }) {
			t.Errorf("bad %s: the solution holds %v", field, sol.flat())
		}
	}
	params := defaultPolynomialsParams()
	params.F = parse(t, "X[0]^3")
	if _, err := newPolynomials().Solve(t.Context(), params); err == nil || !strings.Contains(err.Error(), "F has a term in X[0]^3") {
		t.Errorf("a cubic F: error %v", err)
	}
}

// Floor is the product in float64, or a neighbour of it, so only the decimals can tell.
func TestGeneratedCodeCountsEveryRounding(t *testing.T) {
	rng, prog, truths := rand.New(rand.NewPCG(11, 3)), NewDip(), 0
	decimal := func(x float64) *big.Rat {
		r, _ := new(big.Rat).SetString(fmt.Sprint(x))
		return r
	}
	for range 60 {
		p := DipParams{Centre: float64(rng.IntN(2000)) / 10, Gain: float64(1+rng.IntN(99)) / 10, Level: float64(1+rng.IntN(99)) / 100}
		p.Floor = p.Gain * p.Level * [...]float64{1, 1, 1 - 1e-15, 1 + 1e-15}[rng.IntN(4)]
		holds := new(big.Rat).Mul(decimal(p.Gain), decimal(p.Level)).Cmp(decimal(p.Floor)) >= 0
		sol, err := prog.Solve(t.Context(), p)
		if sol.Verified != holds || !holds && !errors.Is(err, model.ErrInfeasible) {
			t.Errorf("%+v is %v, but got %v, verified %v", p, holds, err, sol.Verified)
		}
		if holds {
			truths++
		}
	}
	if truths < 15 || truths > 45 {
		t.Errorf("%d of 60 statements are true; the test needs both kinds", truths)
	}
}
