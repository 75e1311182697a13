package check_test

import (
	"fmt"
	"math"
	"slices"
	"testing"

	"github.com/sosgen/sosgen/csc"
	"github.com/sosgen/sosgen/internal/check"
	"github.com/sosgen/sosgen/internal/compile"
	"github.com/sosgen/sosgen/internal/decl"
	"github.com/sosgen/sosgen/internal/scale"
	"github.com/sosgen/sosgen/solverio"
)

// setUp returns the unscaled SDP of a constraint in the variables X and Y and the
// decisions A and C, which maximises goal if there is one.
func setUp(t *testing.T, require, on, goal string) (*check.Checker, *solverio.Problem) {
	t.Helper()
	m, number := &decl.Model{Name: "M"}, decl.Type{Form: decl.Number}
	for k, kind := range []decl.Kind{decl.Var, decl.Var, decl.Free, decl.Free} {
		m.Fields = append(m.Fields, decl.Field{Name: "XYAC"[k : k+1], Kind: kind, Type: number})
	}
	claim := decl.Field{Name: "Claim", Kind: decl.Constraint, Tag: fmt.Sprintf("require:%q", require)}
	if on != "" {
		claim.Tag += fmt.Sprintf(" on:%q", on)
	}
	if m.Fields = append(m.Fields, claim); goal != "" {
		m.Fields = append(m.Fields, decl.Field{Name: "Goal", Kind: decl.Objective, Tag: fmt.Sprintf("max:%q", goal)})
	}
	p, err := compile.Run(m, compile.Options{NoScale: true})
	if err != nil {
		t.Fatal(err)
	}
	v := p.NewValues()
	sdp := &solverio.Problem{At: csc.Matrix{Rows: p.Cone.Len(), Cols: len(p.B), ColPtr: p.Ptr, RowIdx: p.Index}, C: make([]float64, p.Cone.Len()), Cone: p.Cone}
	for _, slot := range p.Slots {
		sdp.At.Values = append(sdp.At.Values, v.At(slot))
	}
	for _, slot := range p.B {
		sdp.B = append(sdp.B, v.At(slot))
	}
	for k, column := range p.CIndex {
		sdp.C[column] = v.At(p.C[k])
	}
	s := scale.New(scale.Analyse(p))
	s.Choose(v)
	c := check.New(p, s)
	c.Begin(v, check.Tolerance)
	return c, sdp
}

// A point lists the free decisions, the slacks, and each Gram matrix's upper triangle.
func TestFeasible(t *testing.T) {
	for _, c := range []struct {
		about, require, on string
		x                  []float64
		passes, exact      bool
	}{
		{"a square", "(X - 1)^2 >= 0", "", []float64{1, -1, 1}, true, true},
		{"an error that the matrix can absorb", "X^2 - X + 1 >= 0", "", []float64{1.1, -0.4, 0.9}, true, true},
		{"an indefinite matrix", "(X - 1)^2 >= 1e-5", "", []float64{1 - 1e-5, -1, 1}, false, false},
		{"a negative slack", "A >= 1, A <= 0.999", "", []float64{1, 0, -0.001}, false, false},
		{"not a number", "X^2 - X + 1 >= 0", "", []float64{1, math.NaN(), 1}, false, false},
		{"a margin below rounding, with room", "A - C >= 1e-30, C >= 1", "", []float64{3, 2, 1, 1}, true, true},
		{"a margin below rounding, with none", "A - C >= 1e-30, C - A >= 0, C >= 1", "", []float64{2, 2, 0, 0, 1}, false, true},
		{"a dip under the top terms", "X^4 - 2*X^2 + 0.99 >= 0", "X^2 <= 1e6", []float64{0, 0, 0, 1, -1, 1}, false, false},
	} {
		checker, p := setUp(t, c.require, c.on, "")
		if len(c.x) != len(p.C) {
			t.Fatalf("%s: the cone is %+v", c.about, p.Cone)
		}
		if pt := checker.Feasible(p, c.x); pt.Residual <= check.Tolerance != c.passes || pt.Exact != c.exact {
			t.Errorf("%s: the residual is %.1e, and exact is %v", c.about, pt.Residual, pt.Exact)
		}
	}
}

func TestEndsSeesTheLowestTerms(t *testing.T) {
	checker, p := setUp(t, "A*X^4 + C*X^2 >= 0", "", "")
	for _, c := range []float64{1e-12, -1e-12} {
		pt := checker.Feasible(p, []float64{1, c, max(c, 0), 1})
		before := pt.Residual
		if checker.Ends(p, pt); before > check.Tolerance || pt.Residual > check.Tolerance != (c < 0) {
			t.Errorf("C = %v: the residual went from %.1e to %.1e", c, before, pt.Residual)
		}
	}
}

func TestRays(t *testing.T) {
	for _, c := range []struct {
		require, goal string
		ray           []float64
		want          check.Evidence
	}{
		{"A >= 1, A <= 0", "", []float64{1, 1}, check.Firm},
		{"A >= 1, A <= 0, A + C >= 0", "", []float64{1, 1, 1e-10}, check.Firm},
		{"A >= 1, A <= 0", "", []float64{-1, -1}, check.None},
		{"A >= 1, A <= 2", "", []float64{1, 1}, check.None},
		// This has solutions, all of them large.
		{"A + 1e-9*C >= 1, A <= 0", "", []float64{1, 1}, check.Scaled},
		{"A >= 1", "A", []float64{1, 1}, check.Firm},
		{"A <= 1", "A", []float64{1, -1}, check.None},
		{"1e-9*A <= 1", "A", []float64{1, 0}, check.None},
	} {
		checker, p := setUp(t, c.require, "", c.goal)
		got := checker.Infeasible(p, c.ray)
		if c.goal != "" {
			got = checker.Unbounded(p, c.ray)
		}
		if got != c.want {
			t.Errorf("%s with %v: got the evidence %v; want %v", c.require, c.ray, got, c.want)
		}
	}
}

func TestGap(t *testing.T) {
	// The optimum is −1, at X = 1. The dual holds the moments of a point.
	checker, p := setUp(t, "X^2 - 2*X >= A", "", "A")
	pt := checker.Feasible(p, []float64{-1.25, 1.25, -1, 1})
	for _, c := range []struct {
		y    []float64
		want float64
	}{{[]float64{1, 1, 1}, 0.25}, {[]float64{1, 2, 4}, 1.25}, {[]float64{1, 2, 1}, math.Inf(1)}, {[]float64{2, 2, 2}, math.Inf(1)}} {
		if gap, _ := checker.Gap(p, pt, c.y, 1); gap != c.want && !(math.Abs(gap-c.want) < 1e-12) {
			t.Errorf("%v: the gap is %v; want %v", c.y, gap, c.want)
		}
	}
}

func TestFaceDropsRowAndColumn(t *testing.T) {
	checker, p := setUp(t, "[1, C - 1; C - 1, A] >= 0", "", "")
	whole := []float64{1e-9, 1, 1, 1e-5, 1e-9}
	if got := checker.Without(whole, []int32{4}); !slices.Equal(got, []float64{1e-9, 1, 1, 0, 0}) {
		t.Errorf("Without gave %v", got)
	}
	face := check.NewFace(p, []int32{4})
	if got := face.Lift(slices.Repeat([]float64{1}, len(face.Problem.C))); !slices.Equal(got, []float64{0, 1, 1, 0, 0}) {
		t.Errorf("the face holds the columns %v", got)
	}
}
