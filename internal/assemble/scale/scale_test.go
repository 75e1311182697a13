package scale_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/sosgen/sosgen/internal/assemble/scale"
	"github.com/sosgen/sosgen/internal/front/decl"
	"github.com/sosgen/sosgen/internal/lower/compile"
	"github.com/sosgen/sosgen/internal/plan"
)

// A fixture is a model in the variables X and Y, the parameter R and the decisions A and C.
type fixture struct {
	*scale.Scaler
	plan   *plan.Plan
	values plan.Values
}

func newFixture(t *testing.T, require, on string) *fixture {
	t.Helper()
	m := &decl.Model{Name: "M"}
	for k, kind := range []decl.Kind{decl.Var, decl.Var, decl.Param, decl.Free, decl.Free} {
		m.Fields = append(m.Fields, decl.Field{Name: "XYRAC"[k : k+1], Kind: kind, Type: decl.Type{Form: decl.Number}})
	}
	tag := fmt.Sprintf("require:%q", require)
	if on != "" {
		tag += fmt.Sprintf(" on:%q", on)
	}
	m.Fields = append(m.Fields, decl.Field{Name: "Claim", Kind: decl.Constraint, Tag: tag})
	p, err := compile.Run(m, compile.Options{})
	if err != nil {
		t.Fatal(err)
	}
	return &fixture{scale.New(scale.Analyse(p)), p, p.NewValues()}
}

func (f *fixture) choose(r float64) (changed bool) {
	terms := make([]float64, len(f.plan.Terms))
	terms[0], terms[f.plan.Params[0].First] = 1, r
	f.plan.Derive(terms)
	f.plan.Combine(f.values, terms)
	return f.Choose(f.values)
}

// largest returns the largest size in the scaled right-hand side of identity k.
func (f *fixture) largest(k int) (size float64) {
	for r := f.plan.Identities[k].First; r < f.plan.Identities[k].End; r++ {
		size = max(size, math.Ldexp(math.Abs(f.values.At(f.plan.B[r])), int(f.RowExp[r])))
	}
	return size
}

func TestWidthsEncloseTheDomain(t *testing.T) {
	for on, reach := range map[string][2]float64{
		"-3 <= X <= 3, Y^2 <= 1e-4":                     {3, 0.01},
		"999 <= X <= 1003, -R <= Y <= R":                {2, 50},
		"X^2/R^2 + 4*Y^2 <= 1":                          {50, 0.5},
		"X^2 + Y^2 == 1e6":                              {1000, 1000},
		"X^2 + X*Y + Y^2 <= 75":                         {10, 10},
		"X^4 + 1e4*Y^4 <= 1e4":                          {10, 1},
		"X >= 0, Y >= 0, X + 100*Y <= 700":              {700, 7},
		"(X - 500)^2 + (Y + 300)^2 <= 0.09, X^2 >= 0.1": {0.3, 0.3},
	} {
		f := newFixture(t, "X^2 + Y^2 >= A", on)
		f.choose(50)
		for i, width := range f.Widths(0) {
			if f.Adjustable() || width < reach[i]*(1-1e-6) || width > 2.1*reach[i] {
				t.Errorf("%s: width %d is %v, bounded %v; want %v to twice that", on, i, width, !f.Adjustable(), reach[i])
			}
		}
	}
	for _, on := range []string{"X^2 <= 1", "X*Y <= 1", "X^2 + 2*X*Y + Y^2 <= 1", "X^2 + Y^2 >= 1", "X^2 + (R - 50)*Y^2 <= 1"} {
		f := newFixture(t, "X^2 + Y^2 >= A", on)
		if f.choose(50); !f.Adjustable() {
			t.Errorf("%s counts as bounded", on)
		}
	}
}

func TestScaleFollowsTheUnits(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 2))
	f := newFixture(t, "R^3*((X/R)^4 - (X/R)^2*Y*R + 3*(Y*R)^2 + X/R + 1) >= 0", "")
	for range 50 {
		r := math.Exp2(60*rng.Float64() - 30)
		f.choose(r)
		w := f.Widths(0)
		if math.Abs(math.Log2(w[0]/r)) > 1.5 || math.Abs(math.Log2(w[1]*r)) > 1.5 || math.Abs(math.Log2(f.largest(0))) > 4 {
			t.Errorf("R = %g: the widths are %v, and the data have the size %v", r, w, f.largest(0))
		}
	}
}

func TestDataOfSizeOneAreLeftAlone(t *testing.T) {
	f := newFixture(t, "2*X^2 + X*Y + R*Y^2 >= A", "X^2 + Y^2 <= 1")
	f.choose(1)
	if slices.ContainsFunc(slices.Concat(f.RowExp, f.ColExp), func(e int16) bool { return e != 0 }) {
		t.Errorf("got the exponents %v and %v", f.RowExp, f.ColExp)
	}
	if f.choose(1.01) || !f.choose(1e6) {
		t.Error("Choose misreports whether the scale changed")
	}
}

func TestEnlargeLetsTheLargestMarginLead(t *testing.T) {
	f := newFixture(t, "A >= R, A + C >= 1, A - C >= 1e-12", "")
	f.choose(1)
	if !f.Enlarge(f.values) || f.largest(0) != 1 || f.largest(1) != 1 || f.largest(2) > 1e-11 {
		t.Errorf("the margins have the sizes %v, %v and %v", f.largest(0), f.largest(1), f.largest(2))
	}
	if f.Enlarge(f.values) {
		t.Error("a second call changed the scale")
	}
}

func TestChooseForgetsOtherScales(t *testing.T) {
	const require = "A*X^4 + R*Y^2 >= 1e-9*X*Y, A >= 1e9"
	fresh := newFixture(t, require, "")
	fresh.choose(1e3)
	for name, move := range map[string]func(f *fixture) bool{
		"Choose":  func(f *fixture) bool { return f.choose(1e-8) },
		"Focus":   func(f *fixture) bool { return f.Focus(f.values, func(int) float64 { return 1e-30 }) },
		"Enlarge": func(f *fixture) bool { return f.Enlarge(f.values) },
	} {
		f := newFixture(t, require, "")
		if f.choose(1e3); !move(f) {
			t.Errorf("%s changed nothing", name)
		}
		if !f.choose(1e3) || !slices.Equal(f.RowExp, fresh.RowExp) || !slices.Equal(f.ColExp, fresh.ColExp) {
			t.Errorf("after %s the exponents are %v and %v; want %v and %v", name, f.RowExp, f.ColExp, fresh.RowExp, fresh.ColExp)
		}
	}
}
