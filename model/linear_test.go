package model_test

import (
	"fmt"
	"math"
	"math/big"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/sosgen/sosgen/dpvar"
	"github.com/sosgen/sosgen/model"
)

func (g generator) normal(rows, cols int) *mat.Dense {
	m := mat.NewDense(rows, cols, nil)
	m.Apply(func(int, int, float64) float64 { return g.NormFloat64() }, m)
	return m
}

func (g generator) sizes(n int) *mat.DiagDense {
	d := mat.NewDiagDense(n, nil)
	for i := range n {
		d.SetDiag(i, g.size())
	}
	return d
}

// definite returns a positive definite matrix with a small condition number.
func (g generator) definite(n int) *mat.Dense {
	m := g.normal(n, n)
	m = product(m, m.T())
	for i := range n {
		m.Set(i, i, m.At(i, i)+1)
	}
	return m
}

// stable returns an A with AᵀP + PA = −2Q.
func (g generator) stable(p, q mat.Matrix) *mat.Dense {
	n, _ := p.Dims()
	s := g.normal(n, n)
	return product(inverse(p), plus(plus(s, -1, s.T()), -1, q))
}

func product(factors ...mat.Matrix) *mat.Dense {
	var m mat.Dense
	m.Product(factors...)
	return &m
}

func inverse(a mat.Matrix) *mat.Dense {
	var m mat.Dense
	_ = m.Inverse(a) // a large condition number is meant
	return &m
}

func times(c float64, a mat.Matrix) *mat.Dense {
	var m mat.Dense
	m.Scale(c, a)
	return &m
}

func plus(a mat.Matrix, c float64, b mat.Matrix) *mat.Dense {
	m := times(c, b)
	m.Add(a, m)
	return m
}

func symmetric(a mat.Matrix) *mat.Dense { return times(0.5, plus(a, 1, a.T())) }

func eigenvalues(a *mat.Dense) []float64 {
	var e mat.EigenSym
	e.Factorize(mat.NewSymDense(a.RawMatrix().Rows, symmetric(a).RawMatrix().Data), false)
	return e.Values(nil)
}

// data declares each matrix as a parameter, named by a letter of names.
func data(b *model.Builder, names string, ms ...mat.Matrix) {
	for k, m := range ms {
		rows, cols := m.Dims()
		b.Param(names[k:k+1], model.Shape{Rows: rows, Cols: cols}, dpvar.FromMatrix(m))
	}
}

func square(b *model.Builder, name string, n int) {
	b.Free(name, model.Shape{Rows: n, Cols: n, Sym: true})
}

// exactlyDefinite reports whether MᵀP + PM is positive definite, in rationals.
func exactlyDefinite(m, p mat.Matrix) bool {
	n, _ := m.Dims()
	rat := func(x float64) *big.Rat { return new(big.Rat).SetFloat64(x) }
	s := make([]big.Rat, n*n)
	for at := range n * n * n {
		i, j, k := at/n/n, at/n%n, at%n
		term := rat(p.At(i, k))
		term.Mul(term, rat(m.At(k, j)))
		s[i*n+j].Add(&s[i*n+j], term)
		s[j*n+i].Add(&s[j*n+i], term)
	}
	for k := range n {
		if s[k*n+k].Sign() <= 0 {
			return false
		}
		for i := k + 1; i < n; i++ {
			for j := k + 1; j < n; j++ {
				term := new(big.Rat).Mul(&s[i*n+k], &s[k*n+j])
				s[i*n+j].Sub(&s[i*n+j], term.Quo(term, &s[k*n+k]))
			}
		}
	}
	return true
}

// lyapunov asks for a quadratic Lyapunov function of A, with one of the margins
// on its decrease.
func (g generator) lyapunov(a *mat.Dense, outcome error, margins ...float64) planted {
	n, _ := a.Dims()
	positive, decrease, polynomial := g.pick(1, 1e-3, 1e-6, 1e-9), g.pick(margins...), g.IntN(2) == 0
	return planted{
		about: fmt.Sprintf("margins %v, %v; polynomial %v; A = %.3g", positive, decrease, polynomial, mat.Formatted(a, mat.FormatMATLAB())),
		define: func(b *model.Builder) {
			data(b, "A", a)
			square(b, "P", n)
			form := "%s >= %v*eye(%d)"
			if polynomial {
				b.Vars("x", n)
				form = "x'*(%s)*x >= %v*x'*eye(%d)*x"
			}
			b.Require("Positive", fmt.Sprintf(form, "P", positive, n))
			b.Require("Decrease", fmt.Sprintf(form, "-A'*P - P*A", decrease, n))
		},
		outcome: outcome, edge: outcome != nil && decrease < 1e-3,
		verify: func(r model.Result) error {
			if p := r.Matrix("P"); !exactlyDefinite(identity(n), p) || !exactlyDefinite(times(-1, a), p) {
				return fmt.Errorf("P = %v is no Lyapunov matrix", p.RawMatrix().Data)
			}
			return nil
		},
	}
}

// units returns A in other units of state and time.
func (g generator) units(a *mat.Dense) *mat.Dense {
	d := g.sizes(a.RawMatrix().Rows)
	return times(g.size(), product(inverse(d), a, d))
}

func identity(n int) *mat.DiagDense { return mat.NewDiagDense(n, slices.Repeat([]float64{1}, n)) }

// linearFamilies are matrix inequalities.
var linearFamilies = map[string]family{
	"stable in mixed units": func(g generator) planted {
		n := 2 + g.IntN(4)
		return g.lyapunov(g.units(g.stable(g.definite(n), g.definite(n))), nil, 1, 1e-3, 1e-6, 1e-9)
	},
	"stable and stiff": func(g generator) planted {
		n := 2 + g.IntN(4)
		return g.lyapunov(product(g.sizes(n), g.stable(g.sizes(n), g.definite(n))), nil, 1, 1e-3, 1e-6, 1e-9)
	},
	"barely unstable": func(g generator) planted {
		n := 2 + g.IntN(4)
		modes, t := times(-1, identity(n)), g.definite(n)
		growth, margins := g.pick(1, 1e-3, 1e-6, 1e-9), []float64{1, 1e-9, 0, 0}
		if modes.Set(0, 0, growth); growth < 1e-6 {
			// With no margin this is within the tolerance.
			margins = margins[:2]
		}
		return g.lyapunov(g.units(product(inverse(t), modes, t)), model.ErrInfeasible, margins...)
	},
	"barely stable": func(g generator) planted {
		n := 2 + g.IntN(4)
		modes, t := times(-1, identity(n)), g.definite(n)
		modes.Set(0, 0, -g.pick(1e-3, 1e-6))
		return g.lyapunov(g.units(product(inverse(t), modes, t)), nil, 1, 1e-3, 1e-6, 1e-9)
	},
	"Lyapunov equation": func(g generator) planted {
		n := 2 + g.IntN(4)
		p, q, d, rate, cost := g.definite(n), g.definite(n), g.sizes(n), g.size(), g.size()
		a := times(rate, product(inverse(d), g.stable(p, q), d))
		p, q = product(d, p, d), symmetric(times(2*rate, product(d, q, d)))
		return planted{about: fmt.Sprintf("%.2g %.2g %.2g", d.RawBand().Data, rate, cost), want: cost * mat.Trace(p), define: func(b *model.Builder) {
			data(b, "A", a)
			b.Bind("Q", dpvar.FromMatrix(q).Expr())
			square(b, "P", n)
			b.Require("Decrease", "A'*P + P*A + Q <= 0, P >= 0")
			b.Minimize(b.Expr("trace(P)").Scale(cost))
		}}
	},
	"Riccati equation": func(g generator) planted {
		n := 2 + g.IntN(4)
		p, in, d, rate := g.definite(n), g.normal(n, 1), g.sizes(n), g.size()
		gain := product(in.T(), p)
		a := plus(g.stable(p, g.definite(n)), 1, product(in, gain))
		q := plus(product(gain.T(), gain), -2, symmetric(product(p, a)))
		a, in, q = times(rate, product(inverse(d), a, d)), times(math.Sqrt(rate), product(inverse(d), in)), symmetric(times(rate, product(d, q, d)))
		return planted{about: fmt.Sprintf("%.2g %.2g", d.RawBand().Data, rate), want: mat.Trace(product(d, p, d)), define: func(b *model.Builder) {
			data(b, "AB", a, in)
			b.Bind("Q", dpvar.FromMatrix(q).Expr())
			square(b, "P", n)
			b.Require("Cost", "[A'*P + P*A + Q, P*B; B'*P, 1] >= 0")
			b.Maximize(b.Expr("trace(P)"))
		}}
	},
	// A symmetric system has its largest gain at the frequency 0.
	"H-infinity norm": func(g generator) planted {
		n := 2 + g.IntN(4)
		a, in, d, rate, u, y := times(-1, g.definite(n)), g.normal(n, 1), g.sizes(n), g.size(), g.size(), g.size()
		norm, squared := -u*y*product(in.T(), inverse(a), in).At(0, 0), g.IntN(2) == 0
		lemma := "[A'*P + P*A, P*B, C'; B'*P, -g, 0; C, 0, -g] <= 0, P >= 0"
		if squared {
			norm, lemma = norm*norm, "[A'*P + P*A + C'*C, P*B; B'*P, -g] <= 0, P >= 0"
		}
		return planted{about: fmt.Sprintf("%.2g %.2g %.2g %.2g %v", d.RawBand().Data, rate, u, y, squared), want: norm, define: func(b *model.Builder) {
			data(b, "ABC", times(rate, product(inverse(d), a, d)), times(rate*u, product(inverse(d), in)), times(y, product(in.T(), d)))
			square(b, "P", n)
			b.Minimize(b.Free("g", model.Shape{}))
			b.Require("Gain", lemma)
		}}
	},
	"largest eigenvalue": func(g generator) planted {
		n := 2 + g.IntN(4)
		d := g.sizes(n)
		a := symmetric(product(d, g.definite(n), d))
		return planted{about: fmt.Sprintf("%.2g", d.RawBand().Data), want: eigenvalues(a)[n-1], define: func(b *model.Builder) {
			b.Bind("A", dpvar.FromMatrix(a).Expr())
			b.Minimize(b.Free("g", model.Shape{}))
			b.Require("Above", fmt.Sprintf("A <= g*eye(%d)", n))
		}}
	},
	"least eigenvalue": func(g generator) planted {
		n := 2 + g.IntN(4)
		d, m := g.sizes(n), g.definite(n)
		a := symmetric(product(d, m, d))
		return planted{about: fmt.Sprintf("%.2g", d.RawBand().Data), want: 1 / eigenvalues(product(inverse(d), inverse(m), inverse(d)))[n-1], define: func(b *model.Builder) {
			b.Bind("A", dpvar.FromMatrix(a).Expr())
			b.Maximize(b.Free("g", model.Shape{}))
			b.Require("Below", fmt.Sprintf("A >= g*eye(%d)", n))
		}}
	},
	"far optimum": func(g generator) planted {
		k, limit, cost := g.size(), g.size(), g.size()
		return planted{about: fmt.Sprint(k, limit, cost), want: cost * k * k / limit, define: func(b *model.Builder) {
			b.Minimize(b.Free("a", model.Shape{}).Scale(cost))
			b.Free("c", model.Shape{})
			b.Require("Claim", fmt.Sprintf("[a, %[1]v; %[1]v, c] >= 0, c <= %v", k, limit))
		}}
	},
	"idle limit beside an objective": func(g generator) planted {
		n, far := 2+g.IntN(3), 1e3*g.spread*g.spread
		p, q := g.definite(n), g.definite(n)
		a, limit := g.stable(p, q), []string{fmt.Sprint("P <= ", far), fmt.Sprint("P >= ", 1/far)}[g.IntN(2)]
		return planted{about: limit, want: mat.Trace(p), define: func(b *model.Builder) {
			data(b, "A", a)
			b.Bind("Q", dpvar.FromMatrix(symmetric(q)).Expr())
			square(b, "P", n)
			b.Require("Decrease", fmt.Sprintf("A'*P + P*A + 2*Q <= 0, %s*eye(%d)", limit, n))
			b.Minimize(b.Expr("trace(P)"))
		}}
	},
	"unstable and stiff": func(g generator) planted {
		// The determinant has the wrong sign, whatever the rates.
		n := 2 + g.IntN(4)
		flip := identity(n)
		flip.SetDiag(0, -1)
		return g.lyapunov(product(g.sizes(n), flip, g.stable(g.definite(n), g.definite(n))), model.ErrInfeasible, 0, 0, 1, 1e-9)
	},
	"small cost": func(g generator) planted {
		k, cost, side := g.size(), g.size(), g.pick(1, 1, 0, -1)
		p := planted{about: fmt.Sprint(k, cost, side), want: k/(4*cost) + 1, define: func(b *model.Builder) {
			for _, name := range []string{"a", "c", "d"} {
				b.Free(name, model.Shape{})
			}
			b.Require("Claim", fmt.Sprintf("[%v, c; c, a] >= 0, d <= 1, a >= d - 1", k))
			b.Maximize(b.Expr(fmt.Sprintf("c + d - %v*a", side*cost)))
		}}
		if side <= 0 {
			p.outcome, p.edge = model.ErrUnbounded, side == 0
		}
		return p
	},
	"slow mode cost": func(g generator) planted {
		n := 2 + g.IntN(3)
		modes, t, d := times(-1, identity(n)), g.definite(n), g.sizes(n)
		slow, sense := g.pick(1e-2, 1e-4, 1e-6), g.IntN(2) == 0
		modes.Set(0, 0, -slow)
		t = product(t, d)
		a := product(inverse(t), modes, t)
		want := mat.Trace(product(t.T(), times(-0.5, inverse(modes)), t))
		return planted{about: fmt.Sprint(slow, sense), want: want, define: func(b *model.Builder) {
			data(b, "A", a)
			b.Bind("Q", dpvar.FromMatrix(symmetric(product(t.T(), t))).Expr())
			square(b, "P", n)
			if sense {
				b.Require("Cost", "A'*P + P*A + Q <= 0")
				b.Minimize(b.Expr("trace(P)"))
			} else {
				b.Require("Cost", "A'*P + P*A + Q >= 0")
				b.Maximize(b.Expr("trace(P)"))
			}
		}}
	},
	"undamped": func(g generator) planted {
		n := 2 + 2*g.IntN(2)
		s := g.normal(n, n)
		return g.lyapunov(g.units(plus(s, -1, s.T())), model.ErrInfeasible, 1, 1e-3, 1e-9)
	},
	"state feedback": func(g generator) planted {
		n, margin := 2+g.IntN(4), g.pick(1, 1e-3, 1e-6, 1e-9)
		d, rate := g.sizes(n), g.size()
		a, in := times(rate, product(inverse(d), g.normal(n, n), d)), times(g.size(), product(inverse(d), g.normal(n, 1)))
		return planted{about: fmt.Sprintf("%.2g %v", d.RawBand().Data, margin), define: func(b *model.Builder) {
			data(b, "AB", a, in)
			square(b, "P", n)
			b.Free("Y", model.Shape{Rows: 1, Cols: n})
			b.Require("Stable", fmt.Sprintf("P >= eye(%d), A*P + P*A' + B*Y + Y'*B' <= -%v*eye(%[1]d)", n, margin))
		}}
	},
	"discrete time": func(g generator) planted {
		n := 2 + g.IntN(4)
		modes, t := mat.NewDense(n, n, nil), product(g.definite(n), g.sizes(n))
		for i := range n {
			modes.Set(i, i, 2*g.Float64()-1)
		}
		modes.Set(0, 0, 1+g.pick(1, -1)*g.pick(1e-1, 1e-3, 1e-5))
		margin := g.pick(1, 1e-3, 1e-9)
		p := planted{about: fmt.Sprint(modes.At(0, 0), margin), define: func(b *model.Builder) {
			data(b, "A", product(inverse(t), modes, t))
			square(b, "P", n)
			b.Require("Stable", fmt.Sprintf("[P, A'*P; P*A, P] >= %v*eye(%d)", margin, 2*n))
		}}
		if modes.At(0, 0) > 1 {
			p.outcome = model.ErrInfeasible
		}
		return p
	},
}
