package moment

import (
	"fmt"
	"math"
	"slices"
	"testing"

	"github.com/sosgen/sosgen/dpvar"
	"github.com/sosgen/sosgen/monomial"
)

func parse(t *testing.T, texts ...string) []dpvar.Poly {
	t.Helper()
	var ps []dpvar.Poly
	for _, text := range texts {
		p, err := dpvar.Parse(text)
		if err != nil {
			t.Fatal(err)
		}
		ps = append(ps, p)
	}
	return ps
}

func TestPolish(t *testing.T) {
	r := math.Sqrt(0.5)
	for _, c := range []struct {
		name, f     string
		ineq, eq    []string
		start, want []float64
		value       float64
	}{
		{"free", "100*(y-x^2)^2 + (1-x)^2", nil, nil, []float64{0.99, 1.01}, []float64{1, 1}, 0},
		{"circle", "x + y", nil, []string{"x^2 + y^2 - 1"}, []float64{-0.7, -0.72}, []float64{-r, -r}, -2 * r},
		{"inside a disc", "x + y", []string{"1 - x^2 - y^2"}, nil, []float64{-0.7, -0.69}, []float64{-r, -r}, -2 * r},
		{"outside a disc", "x + y", []string{"1 - x^2 - y^2"}, nil, []float64{-0.7, -0.73}, []float64{-r, -r}, -2 * r},
		{"corner", "-x*y", []string{"144 - x^2", "144 - y^2"}, nil, []float64{11.99, 12.01}, []float64{12, 12}, -144},
		{"dependent", "x + y", []string{"x", "y", "x*(1-x)", "x + y"}, nil, []float64{1e-3, -1e-3}, []float64{0, 0}, 0},
		{"released", "(x-0.01)^2 + y^2", []string{"x"}, nil, []float64{-1e-3, 0.01}, []float64{0.01, 0}, 0},
		{"constant", "3", nil, nil, []float64{1, 2}, []float64{1, 2}, 3},
	} {
		start := slices.Clone(c.start)
		x, value, violation := Polish(parse(t, c.f)[0], parse(t, c.ineq...), parse(t, c.eq...), []monomial.Var{"x", "y"}, start, 0.1)
		if !near([][]float64{x}, c.want, 1e-9) || !(math.Abs(value-c.value) < 1e-10) || !(violation < 1e-12) {
			t.Errorf("%s: got %v with the value %v and the violation %v, want %v", c.name, x, value, violation, c.want)
		}
		if !slices.Equal(start, c.start) {
			t.Errorf("%s: the start was changed", c.name)
		}
	}
}

func TestPolishStaysNear(t *testing.T) {
	vars := []monomial.Var{"x"}
	if x, value, _ := Polish(parse(t, "x^3")[0], nil, nil, vars, []float64{-2}, 0.1); x[0] < -2.2 || value > -8 {
		t.Errorf("unbounded below: got %v with the value %v", x, value)
	}
	if x, _, violation := Polish(parse(t, "x")[0], parse(t, "-1 - x^2"), nil, vars, []float64{0.5}, 0.1); math.Abs(x[0]-0.5) > 0.11 || violation < 1 {
		t.Errorf("empty domain: got %v with the violation %v", x, violation)
	}
	if _, value, violation := Polish(parse(t, "x*y")[0], nil, nil, vars, []float64{1}, 0.1); !math.IsNaN(value) || !math.IsInf(violation, 1) {
		t.Errorf("unknown variable: got the value %v and the violation %v", value, violation)
	}
}

func TestPolishManyVariables(t *testing.T) {
	const n = 1000
	vars, x := make([]monomial.Var, n), make([]float64, n)
	var texts []string
	for i := range n {
		vars[i], x[i] = monomial.Var(fmt.Sprint("x", i)), 1+1e-3*math.Sin(float64(i))
		if i > 0 {
			texts = append(texts, fmt.Sprintf("100*(x%d-x%d^2)^2 + (1-x%[1]d)^2", i, i-1))
		}
	}
	x, _, _ = Polish(dpvar.Sum(parse(t, texts...)...), nil, nil, vars, x, 0.1)
	checkAtoms(t, [][]float64{x}, [][]float64{slices.Repeat([]float64{1}, n)}, 1e-9)
}
