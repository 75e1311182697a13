package model_test

import (
	"fmt"
	"math"
	"strings"

	"gonum.org/v1/gonum/mat"

	"github.com/sosgen/sosgen/model"
	"github.com/sosgen/sosgen/monomial"
)

// A chart gives the units of a model in the plane: x = centre + width·u, likewise
// y and v, and values of the size height.
type chart struct {
	centre, width [2]float64
	height        float64
}

func (g generator) chart(far float64) (c chart) {
	for i := range c.width {
		c.width[i] = g.size()
		c.centre[i] = far * c.width[i] * g.pick(-1, 1)
	}
	c.height = g.size()
	return c
}

func (c chart) declare(b *model.Builder) {
	for i, v := range []string{"x", "y"} {
		b.Var(v)
		b.Let("uv"[i:i+1], fmt.Sprintf("(%s - %v)/%v", v, c.centre[i], c.width[i]))
	}
}

func plane(lo, hi int) model.Shape {
	return model.Shape{Basis: monomial.Degrees([]monomial.Var{"x", "y"}, lo, hi)}
}

// polynomial returns the text of a random polynomial in u and v.
func (g generator) polynomial(lo, hi int) string {
	var terms []string
	for i := range hi + 1 {
		for j := max(lo-i, 0); i+j <= hi; j++ {
			terms = append(terms, fmt.Sprintf("%.3f*u^%d*v^%d", g.NormFloat64(), i, j))
		}
	}
	return "(" + strings.Join(terms, " + ") + ")"
}

var polynomialFamilies = map[string]family{
	"form on a sphere": func(g generator) planted {
		n, radius := 2+g.IntN(3), g.size()
		a := times(g.size(), symmetric(g.normal(n, n)))
		roots, degree := eigenvalues(a), 2+2*g.IntN(2)
		return planted{about: fmt.Sprint(radius, roots, degree), want: roots[0] * radius * radius, unit: (roots[n-1] - roots[0]) * radius * radius, define: func(b *model.Builder) {
			data(b, "A", a)
			b.Vars("x", n)
			b.Maximize(b.Free("g", model.Shape{}))
			b.Require("Below", "x'*A*x >= g").On(fmt.Sprintf("x'*x == %v^2", radius)).Degree(degree)
		}}
	},
	// Degree 4 is exact for three signs.
	"signs": func(g generator) planted {
		a, least := mat.NewDense(3, 3, nil), math.Inf(1)
		a.Apply(func(int, int, float64) float64 { return g.NormFloat64() * g.size() }, a)
		for k := range 8 {
			x := mat.NewVecDense(3, []float64{float64(k&1*2 - 1), float64(k&2 - 1), float64(k&4/2 - 1)})
			least = min(least, mat.Inner(x, a, x))
		}
		return planted{want: least, unit: mat.Norm(a, 1), define: func(b *model.Builder) {
			data(b, "A", a)
			b.Vars("x", 3)
			b.Maximize(b.Free("g", model.Shape{}))
			b.Require("Below", "x'*A*x >= g").On("x.^2 == 1").Degree(4)
		}}
	},
	"multipliers by hand": func(g generator) planted {
		c, degree, ball := g.chart(g.pick(0, 0, 1, 10)), 1+g.IntN(3), g.IntN(2) == 0
		return planted{about: fmt.Sprint(c, degree, ball), want: -2 * c.height, define: func(b *model.Builder) {
			c.declare(b)
			for _, name := range []string{"s", "t"} {
				b.SOS(name, model.Shape{Basis: monomial.Degrees([]monomial.Var{"x", "y"}, 0, degree)})
			}
			domain := fmt.Sprintf("s*%v^2*(1 - u^2) + t*%v^2*(1 - v^2)", c.width[0], c.width[1])
			if ball {
				domain = "s*(1 - u^2 - v^2)"
			}
			b.Maximize(b.Free("g", model.Shape{}))
			b.Require("Below", fmt.Sprintf("%v*(v^2 + u^2*v^2 - u^4 - u) - g >= %s", c.height, domain))
		}}
	},
	"far minimiser": func(g generator) planted {
		c, least := g.chart(g.pick(0, 1, 3, 10)), g.pick(0, 1, -1, 1000)
		f := []string{"u^2 + v^2 + u*v", "u^4 + v^4 + u^2 + (u - v)^2", "u^2 + 10*(v - u^2)^2", "u^6 + v^6 + u^2 + v^2 + u*v"}[g.IntN(4)]
		return planted{about: fmt.Sprint(c, f, least), want: least * c.height, unit: max(10*c.height, 1), define: func(b *model.Builder) {
			c.declare(b)
			b.Maximize(b.Free("g", model.Shape{}))
			b.Require("Below", fmt.Sprintf("%v*(%s + %v) >= g", c.height, f, least))
		}, verify: func(r model.Result) error {
			proof, err := r.Certificate("Below")
			for _, p := range proof.Minimizers() {
				if math.Abs(p["x"]-c.centre[0]) > 1e-2*c.width[0] || math.Abs(p["y"]-c.centre[1]) > 1e-2*c.width[1] {
					return fmt.Errorf("%v is no minimiser", p)
				}
			}
			return err
		}}
	},
	"region of attraction": func(g generator) planted {
		c, rate := g.chart(0), g.size()
		return planted{about: fmt.Sprint(c, rate), want: 2.3044776 * c.height, define: func(b *model.Builder) {
			c.declare(b)
			b.Let("V", fmt.Sprintf("%v*(1.5*u^2 - u*v + v^2)", c.height))
			b.Let("f", fmt.Sprintf("%v*[-v*%v; (u + (u^2 - 1)*v)*%v]", rate, c.width[0], c.width[1]))
			b.Free("l", model.Shape{Basis: monomial.Degrees([]monomial.Var{"x", "y"}, 0, 2)})
			b.Maximize(b.Free("g", model.Shape{}))
			b.Require("Level", "(u^2 + v^2)*(V - g) + l*dot(grad(V, [x; y]), f) >= 0")
		}}
	},
	// The reversed Van der Pol oscillator's cycle comes within 1.53 of the origin.
	"local stability": func(g generator) planted {
		c, rate, margin, radius := g.chart(0), g.size(), g.pick(1, 1e-3, 1e-6, 1e-9), g.pick(0.5, 1, 3)
		degree := 2 + 2*g.IntN(2)
		p := planted{about: fmt.Sprint(c, rate, margin, radius, degree), define: func(b *model.Builder) {
			c.declare(b)
			b.Let("f", fmt.Sprintf("%v*[-v*%v; (u + (u^2 - 1)*v)*%v]", rate, c.width[0], c.width[1]))
			b.Free("V", model.Shape{Basis: monomial.Degrees([]monomial.Var{"x", "y"}, 2, degree)})
			b.Require("Positive", fmt.Sprintf("V >= %v*(x^2 + y^2)", margin))
			b.Require("Decrease", fmt.Sprintf("-dot(grad(V, [x; y]), f) >= %v*(x^2 + y^2)", margin)).On(fmt.Sprintf("u^2 + v^2 <= %v", radius*radius*0.8))
		}}
		if radius > 2 {
			p.outcome = model.ErrInfeasible
		}
		return p
	},
	// The monic polynomial of least size is Chebyshev's.
	"polynomial decision": func(g generator) planted {
		c, n := g.chart(g.pick(0, 1, 3, 10)), 2+g.IntN(4)
		return planted{about: fmt.Sprint(c, n), want: c.height * math.Pow(2, float64(1-n)), define: func(b *model.Builder) {
			c.declare(b)
			b.Free("p", model.Shape{Basis: monomial.Degrees([]monomial.Var{"x"}, 0, n-1)})
			b.Minimize(b.Free("g", model.Shape{}))
			b.Require("Near", fmt.Sprintf("-g <= %v*u^%d - p <= g", c.height, n)).On(fmt.Sprintf("%v <= x <= %v", c.centre[0]-c.width[0], c.centre[0]+c.width[0]))
		}}
	},
	"matrix on a domain": func(g generator) planted {
		c, d := g.chart(g.pick(0, 1, 100)), g.size()
		return planted{about: fmt.Sprint(c, d), want: c.height, define: func(b *model.Builder) {
			c.declare(b)
			b.Maximize(b.Free("g", model.Shape{}))
			b.Require("Below", fmt.Sprintf("[2*%[1]v - g, %[1]v*%[2]v*u; %[1]v*%[2]v*u, %[2]v^2*(2*%[1]v - g + %[1]v*v^2)] >= 0", c.height, d)).On("u^2 + v^2 <= 1")
		}}
	},
	"barely true or false": func(g generator) planted {
		c, by := g.chart(g.pick(0, 0, 1)), g.pick(1, -1)*g.pick(1e-2, 1e-3, 1e-4)
		f, on, _ := strings.Cut([]string{"(u^2 - 1)^2 + (u - v)^2", "1 - u^2 - v^4 on u^2 + v^2 <= 1", "u*v + 0.5 on u^2 + v^2 == 1", "u^3 - u^2 + v^2 on u >= 1", "u^2*v^2*(u^2 + v^2 - 3) + 1 on u^2 <= 4, v^2 <= 4"}[g.IntN(5)], " on ")
		p := planted{about: fmt.Sprint(c, f, by), define: func(b *model.Builder) {
			c.declare(b)
			b.Require("Claim", fmt.Sprintf("%v*(%s + %v) >= 0", c.height, f, by)).On(on).Degree(6)
		}}
		if by < 0 {
			p.outcome, p.edge = model.ErrInfeasible, by > -1e-3
		}
		return p
	},
	"unstable near the origin": func(g generator) planted {
		c, growth, margin, degree := g.chart(0), g.pick(1e-2, 1e-4, 1e-6, 1e-9), g.pick(0, 1e-3, 1e-6), 2+2*g.IntN(2)
		on := []string{"", "u^2 + v^2 <= 1", "u^2 + v^2 <= 1e4", "u^2 + v^2 <= 1e8"}[g.IntN(4)]
		return planted{about: fmt.Sprint(c, growth, margin, degree, on), edge: true, outcome: model.ErrInfeasible, define: func(b *model.Builder) {
			c.declare(b)
			b.Let("f", fmt.Sprintf("[%v*(%v*u - u^3 + u*v); %v*(-v - u^2 - v^3)]", c.width[0], growth, c.width[1]))
			b.Free("V", plane(2, degree))
			b.Require("Positive", "V >= u^2 + v^2")
			b.Require("Decrease", fmt.Sprintf("-dot(grad(V, [x; y]), f) >= %v*(u^4 + v^4)", margin)).On(on)
		}}
	},
	"unstable far out": func(g generator) planted {
		c, growth, margin, degree := g.chart(0), g.pick(1e-2, 1e-4, 1e-6, 1e-9), g.pick(0, 1e-3, 1e-6), 2+2*g.IntN(2)
		return planted{about: fmt.Sprint(c, growth, margin, degree), outcome: model.ErrInfeasible, define: func(b *model.Builder) {
			c.declare(b)
			b.Let("f", fmt.Sprintf("[%v*(%v*u^3 - u + v); %v*(-v - u - v^3)]", c.width[0], growth, c.width[1]))
			b.Free("V", plane(2, degree))
			b.Require("Positive", "V >= u^2 + v^2")
			b.Require("Decrease", fmt.Sprintf("-dot(grad(V, [x; y]), f) >= %v*(u^2 + v^2)", margin))
		}}
	},
	"global stability": func(g generator) planted {
		c, margin, degree := g.chart(0), g.pick(0, 1, 1e-3, 1e-6), 2+2*g.IntN(3)
		return planted{about: fmt.Sprint(c, margin, degree), define: func(b *model.Builder) {
			c.declare(b)
			b.Let("f", fmt.Sprintf("%v*[%v*(v - u); %v*(-v - u - v^3)]", c.height, c.width[0], c.width[1]))
			b.Free("V", plane(2, degree))
			b.Require("Positive", "V >= x^2 + y^2")
			b.Require("Decrease", fmt.Sprintf("-dot(grad(V, [x; y]), f) >= %v*(x^2 + y^2)", margin))
		}}
	},
	"barrier": func(g generator) planted {
		c, margin, safe := g.chart(0), g.pick(1, 1e-3, 1e-6, 1e-9), g.IntN(2) == 0
		p, unsafe := planted{about: fmt.Sprint(c, margin, safe)}, "(u + 1)^2 + (v + 1)^2 <= 0.16"
		if !safe {
			p.outcome, unsafe = model.ErrInfeasible, "(u - 0.5)^2 + (v + 0.5)^2 <= 0.16"
		}
		p.define = func(b *model.Builder) {
			c.declare(b)
			b.Let("f", fmt.Sprintf("%v*[%v*v; %v*(u^3/3 - u - v)]", c.height, c.width[0], c.width[1]))
			b.Free("B", plane(0, 4))
			b.Require("Start", "B <= 0").On("(u - 1.5)^2 + v^2 <= 0.25")
			b.Require("Unsafe", fmt.Sprint("B >= ", margin)).On(unsafe)
			b.Require("Flow", "dot(grad(B, [x; y]), f) <= 0")
		}
		return p
	},
	"wells": func(g generator) planted {
		coefs, terms, half := make([]float64, 3+2*g.IntN(4)), []string{}, g.IntN(3) == 0
		for k := range coefs {
			if coefs[k] = g.NormFloat64() * g.size(); k == len(coefs)-1 {
				coefs[k] = math.Abs(coefs[k])
			}
			terms = append(terms, fmt.Sprintf("%v*x^%d", coefs[k], k))
		}
		value := func(x float64) (sum float64) {
			for k := len(coefs) - 1; k >= 0; k-- {
				sum = sum*x + coefs[k]
			}
			return sum
		}
		least, on := coefs[0], ""
		for _, side := range []float64{1, -1} {
			at := side * 1e-16
			for x := at; math.Abs(x) < 1e16; x *= 1.003 {
				if value(x) < value(at) {
					at = x
				}
			}
			for k := -500; k <= 500; k++ {
				least = min(least, value(at*(1+float64(k)*1e-5)))
			}
			if half {
				on = "x >= 0"
				break
			}
		}
		return planted{about: fmt.Sprintf("%.2g %v", coefs, half), want: least, unit: math.Abs(coefs[0]), define: func(b *model.Builder) {
			b.Var("x")
			b.Maximize(b.Free("g", model.Shape{}))
			b.Require("Below", strings.Join(terms, " + ")+" >= g").On(on)
		}}
	},
	"unattained": func(g generator) planted {
		c, k := g.chart(0), g.IntN(3)
		return planted{about: fmt.Sprint(c, k), edge: true, want: c.height, define: func(b *model.Builder) {
			c.declare(b)
			b.Maximize(b.Free("g", model.Shape{}))
			b.Free("a", model.Shape{})
			switch k {
			case 0:
				b.Require("Below", fmt.Sprintf("%v*((u*v - 1)^2 + u^2 + 1) >= g", c.height))
			case 1:
				b.Require("Below", fmt.Sprintf("[%v - g, %v; %[2]v, a] >= 0", c.height, c.width[0]))
			case 2:
				b.Require("Below", fmt.Sprintf("%v*(u^2 + 1) >= g", c.height)).On("u*v == 1")
			}
		}}
	},
	"weakly infeasible": func(g generator) planted {
		c, k := g.chart(0), g.IntN(4)
		return planted{about: fmt.Sprint(c, k), edge: true, outcome: model.ErrInfeasible, define: func(b *model.Builder) {
			c.declare(b)
			b.Free("a", model.Shape{})
			b.Free("c", model.Shape{})
			if k == 2 || k == 1 {
				b.Maximize(b.Expr("c"))
			}
			switch k {
			case 0:
				b.Require("Below", fmt.Sprintf("%v*((u - v)^2 + u) >= c", c.height))
			case 1:
				b.Require("Below", fmt.Sprintf("[%v*c, %v; %[2]v, a] >= 0, c <= 0", c.height, c.width[0]))
			case 2:
				b.Require("Below", fmt.Sprintf("%v*((u+v)^4*v^2 + (u+v)^2*v^4 - 3*(u+v)^2*v^2) >= c", c.height))
			case 3:
				b.Require("Below", fmt.Sprintf("%v*(u^2 + v) >= c", c.height)).On("u*v <= 1")
			}
		}}
	},
	"wide box": func(g generator) planted {
		c, wide := g.chart(0), g.pick(3, 100, 1e4)
		f := g.IntN(3)
		return planted{about: fmt.Sprint(c, wide, f), loose: true, want: c.height * []float64{-1.0316284535, -1, 1}[f], define: func(b *model.Builder) {
			c.declare(b)
			b.Maximize(b.Free("g", model.Shape{}))
			b.Require("Below", fmt.Sprintf("%v*(%s) >= g", c.height, []string{"4*u^2 - 2.1*u^4 + u^6/3 + u*v - 4*v^2 + 4*v^4", "u^4 - 2*u^2 + v^2", "1 + (1-u)^2 + 100*(v-u^2)^2"}[f])).On(fmt.Sprintf("u^2 <= %v, v^2 <= %[1]v", wide*wide))
		}}
	},
	"few squares": func(g generator) planted {
		c, sum, lo, hi, n := g.chart(0), "0", g.IntN(2), 1+g.IntN(3), 1+g.IntN(3)
		for range n {
			sum += " + " + g.polynomial(lo, hi) + "^2"
		}
		return planted{about: fmt.Sprint(c, lo, hi, n), define: func(b *model.Builder) {
			c.declare(b)
			b.Require("Claim", fmt.Sprintf("%v*(%s) >= 0", c.height, sum))
		}}
	},
	"bound of squares": func(g generator) planted {
		c, sum, hi, n := g.chart(g.pick(0, 0, 1)), "1", 1+g.IntN(3), 2+g.IntN(3)
		for range n {
			sum += " + " + g.polynomial(1, hi) + "^2"
		}
		on, degree := []string{"", "u >= 0", "u + v <= 1, v >= -1", "u*v >= -1", "u == v^2", "u^2 <= 1"}[g.IntN(6)], 2*hi+2*g.IntN(2)
		return planted{about: fmt.Sprint(c, hi, n, on, degree), want: c.height, unit: 10 * c.height, define: func(b *model.Builder) {
			c.declare(b)
			b.Maximize(b.Free("g", model.Shape{}))
			b.Require("Claim", fmt.Sprintf("%v*(%s) >= g", c.height, sum)).On(on).Degree(degree)
		}}
	},
	"stability by hand": func(g generator) planted {
		c, margin, degree, lo := g.chart(0), g.pick(0, 1e-2, 1e-6), 2+2*g.IntN(2), g.IntN(2)
		return planted{about: fmt.Sprint(c, margin, degree, lo), define: func(b *model.Builder) {
			c.declare(b)
			b.Param("r", model.Shape{}, b.Poly("0.5"))
			b.Let("f", fmt.Sprintf("%v*[-v*%v; (u + (u^2 - 1)*v)*%v]", c.height, c.width[0], c.width[1]))
			b.Free("V", plane(2*lo, degree))
			b.SOS("s", plane(0, 2))
			b.Require("Positive", "V >= u^2 + v^2")
			b.Require("Decrease", fmt.Sprintf("-dot(grad(V, [x; y]), f) - s*(r - u^2 - v^2) >= %v*(u^2 + v^2)", margin))
		}}
	},
	"decay rate": func(g generator) planted {
		c, degree, on := g.chart(0), 4+2*g.IntN(3), []string{"", "u^2 + v^2 <= 1", "u^2 + v^2 <= 1e4"}[g.IntN(3)]
		return planted{about: fmt.Sprint(c, degree, on), want: c.height, define: func(b *model.Builder) {
			c.declare(b)
			b.Maximize(b.Free("g", model.Shape{}))
			b.Require("Decrease", fmt.Sprintf("%v*(2*u^2 + 2*u*v + 2*v^2 + (u^2 + u*v)^2 + v^4) >= g*(u^2 + v^2)", c.height)).On(on).Degree(degree)
		}}
	},
	// The cubic only damps, so the gain is that of the linear part.
	"nonlinear gain": func(g generator) planted {
		c, degree := g.chart(0), 2+2*g.IntN(3)
		return planted{about: fmt.Sprint(c, degree), want: c.height, define: func(b *model.Builder) {
			c.declare(b)
			b.Free("V", model.Shape{Basis: monomial.Degrees([]monomial.Var{"x"}, 2, degree)})
			b.Minimize(b.Free("g", model.Shape{}))
			b.Require("Gain", fmt.Sprintf("V >= 0, diff(V, x)*%v*(v - u - u^3) + %v*u^2 <= g*v^2", c.width[0], c.height))
		}}
	},
	"no interior": func(g generator) planted {
		c, degree, k := g.chart(0), 2+2*g.IntN(3), g.IntN(3)
		return planted{about: fmt.Sprint(c, degree, k), define: func(b *model.Builder) {
			c.declare(b)
			b.Let("f", fmt.Sprintf("%v*[%v; %v].*"+[]string{"[v; -u - u^2*v]", "[v - u^3; -u - v^3]", "[v; -u]"}[k], c.height, c.width[0], c.width[1]))
			b.Free("V", plane(2, degree))
			b.Require("Positive", "V >= u^2 + v^2")
			b.Require("Decrease", "dot(grad(V, [x; y]), f) <= 0")
		}}
	},
	"tight on a domain": func(g generator) planted {
		c, k := g.chart(g.pick(0, 0, 1)), g.IntN(6)
		f, on, _ := strings.Cut([]string{"(u^2 - 1)^2 + (u - v)^2", "1 - u^2 - v^4 on u^2 + v^2 <= 1", "u*v + 0.5 on u^2 + v^2 == 1", "u^3 - u^2 + v^2 on u >= 1", "u^2*v^2*(u^2 + v^2 - 3) + 1 on u^2 <= 4, v^2 <= 4", "u - u^2 on 0 <= u <= 1"}[k], " on ")
		return planted{about: fmt.Sprint(c, f), define: func(b *model.Builder) {
			c.declare(b)
			b.Require("Claim", fmt.Sprintf("%v*(%s) >= 0", c.height, f)).On(on).Degree(6)
		}}
	},
	"zero optimum": func(g generator) planted {
		c, k := g.chart(g.pick(0, 1)), g.IntN(3)
		return planted{about: fmt.Sprint(c, k), unit: max(c.height, 1), define: func(b *model.Builder) {
			c.declare(b)
			b.Free("p", plane(0, 2))
			b.Minimize(b.Free("g", model.Shape{}))
			switch k {
			case 0:
				b.Require("Near", fmt.Sprintf("-g <= %v*(u^2 + v) - p <= g", c.height)).On("u^2 + v^2 <= 1")
			case 1:
				b.Require("Near", fmt.Sprintf("[g, g; g, %v + g] >= 0", c.height))
			case 2:
				b.Require("Near", "-g <= p <= g").On("u^2 + v^2 <= 1")
			}
		}}
	},
	"polynomial on a far box": func(g generator) planted {
		c, degree := g.chart(g.pick(1, 10, 100)), 2+2*g.IntN(2)
		return planted{about: fmt.Sprint(c, degree), want: c.height * (1 + 1.0/3), define: func(b *model.Builder) {
			c.declare(b)
			b.Free("p", plane(0, degree))
			b.Require("Above", fmt.Sprintf("p >= %v*(1 + u^2 + u*v)", c.height)).On("-1 <= u <= 1, -1 <= v <= 1")
			b.Minimize(b.Expr(fmt.Sprintf("integrate(integrate(p, x, %v, %v), y, %v, %v)/%v", c.centre[0]-c.width[0], c.centre[0]+c.width[0], c.centre[1]-c.width[1], c.centre[1]+c.width[1], 4*c.width[0]*c.width[1])))
		}}
	},
	"one wide variable": func(g generator) planted {
		c, by := g.chart(0), g.pick(1, -1)*g.pick(1e-2, 1e-4)
		p := planted{about: fmt.Sprint(c, by), define: func(b *model.Builder) {
			c.declare(b)
			b.Require("Claim", fmt.Sprintf("(u^2 - 0.5)^2 + v^6 + %v >= 0", by)).On("u^2 <= 1, v^2 <= 1e6")
		}}
		if by < 0 {
			p.outcome = model.ErrInfeasible
		}
		return p
	},
}
