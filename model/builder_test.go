package model_test

import (
	"fmt"
	"math"
	"strings"
	"testing"

	"github.com/sosgen/sosgen/dpvar"
	"github.com/sosgen/sosgen/model"
	"github.com/sosgen/sosgen/monomial"
)

func TestOddDefinitionsAreFaults(t *testing.T) {
	linear := monomial.Degrees([]monomial.Var{"r"}, 0, 1)
	for _, c := range []struct {
		want   string
		define func(*model.Builder)
	}{
		{"0×0, so the constraint states nothing", func(b *model.Builder) { b.Nonnegative("C", dpvar.VCat[dpvar.Expr]()) }},
		{"3×0, so the constraint states nothing", func(b *model.Builder) { b.Zero("C", dpvar.Zeros(3, 0).Expr()) }},
		{"S: the basis holds the parameter r", func(b *model.Builder) {
			b.SOS("S", model.Shape{Basis: linear})
			b.Param("r", model.Shape{}, dpvar.Const(2))
		}},
		{"the name r is taken", func(b *model.Builder) {
			b.Param("r", model.Shape{}, dpvar.Const(1))
			b.Param("r", model.Shape{}, dpvar.Const(2))
		}},
		{"variable g has the name of the model's Free g", func(b *model.Builder) {
			b.Free("g", model.Shape{})
			b.Nonnegative("C", parse(t, "x^2 - g").Expr())
		}},
		{"no cone", func(b *model.Builder) { b.Free("g", model.Shape{Cone: model.DSOS}) }},
		{"unknown structure", func(b *model.Builder) { b.Quadratic("Q", model.Side{}, model.Side{}, 7) }},
		{"a chain of more than", func(b *model.Builder) { chain(b, 50_001, "#", "1") }},
	} {
		t.Run(c.want, func(t *testing.T) { wantFault(t, c.want, c.define) })
	}
}

func TestHeldConstraintsAreNotDropped(t *testing.T) {
	type mode struct {
		Stable model.Constraint `require:"1 >= 2"`
	}
	type endless []endless
	type switched struct {
		Array   [2]mode
		Slice   []*mode
		Pointer *mode
		Map     map[string]mode
		Data    endless
	}
	_, err := model.Compile(&switched{})
	if err == nil || strings.Count(err.Error(), "nested struct") != 4 {
		t.Errorf("got %v; want a fault for each of four fields", err)
	}
}

func TestBuilderEndsWithItsDefinition(t *testing.T) {
	var b *model.Builder
	var r *model.Relation
	if _, err := model.Build(func(inner *model.Builder) { b, r = inner, bound(inner, 1, "X^2 >= G") }); err != nil {
		t.Fatal(err)
	}
	for name, late := range map[string]func(){
		"Require": func() { b.Require("Late", "G <= -1") },
		"Expr":    func() { b.Expr("G") },
		"On":      func() { r.On("X >= 1") },
		"Degree":  func() { r.Degree(4) },
		"zero":    func() { new(model.Builder).Var("X") },
	} {
		t.Run(name, func(t *testing.T) {
			defer func() {
				if _, ok := recover().(dpvar.Error); !ok {
					t.Error("no panic with a dpvar.Error")
				}
			}()
			late()
		})
	}
}

// chain names L0 to Ln, where each but the last uses the next.
func chain(b *model.Builder, n int, step, last string) {
	for i := range n {
		b.Let(fmt.Sprint("L", i), strings.ReplaceAll(step, "#", fmt.Sprint("L", i+1)))
	}
	b.Let(fmt.Sprint("L", n), last)
}

// A long argument is abridged in the name of its reciprocal, which a proof must
// not read.
func TestProofWithLongDivisor(t *testing.T) {
	p, err := model.Build(func(b *model.Builder) {
		b.Param("M", model.Shape{Rows: 64}, dpvar.Const(0.5))
		b.Minimize(b.Free("G", model.Shape{}))
		b.Nonnegative("C", b.Expr("G - 1/sum(M) - 1/(sum(M) + M[63])"))
	})
	if err != nil {
		t.Fatal(err)
	}
	proof, err := p.Prove(t.Context(), nil)
	if want := 1/32.0 + 1/32.5; err != nil || proof.Bound < want || proof.Bound > want+1e-5 {
		t.Errorf("got %+v, %v; want a bound just above %v", proof, err, want)
	}
}

func TestLongChains(t *testing.T) {
	nested := 1.0
	for range 60 {
		nested = math.Sin(nested) + math.Cos(nested)
	}
	for _, c := range []struct {
		n          int
		step, last string
		want       float64
	}{
		{3000, "# + 1", "X^2", 3001},
		// Written out, the last of these has 2⁶⁰ terms.
		{60, "sin(#) + cos(#)", "θ", nested},
	} {
		p, err := model.Build(func(b *model.Builder) {
			b.Param("θ", model.Shape{}, dpvar.Const(1))
			chain(b, c.n, c.step, c.last)
			bound(b, 1, "L0 >= G").On("1 <= X <= 2")
		})
		if err != nil {
			t.Fatal(err)
		}
		if got := mustSolve(t, p, nil).Objective; math.Abs(got-c.want) > 1e-6*c.want {
			t.Errorf("%s: got %v, want %v", c.step, got, c.want)
		}
	}
}
