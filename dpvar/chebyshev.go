package dpvar

import (
	"cmp"
	"math"
	"slices"
	"strconv"

	"github.com/sosgen/sosgen/monomial"
)

// Axis is a variable with an interval, Centre ± Width, on which it has Chebyshev polynomials.
type Axis struct {
	Var           monomial.Var
	Centre, Width float64
}

// A series is a matrix in which the power k of each axis stands for T_k((x − Centre)/Width).
type series struct {
	axes []Axis
	m    *matrix
}

// FromChebyshev returns the polynomial in which the power k of each axis in s stands for the
// Chebyshev polynomial T_k((x − Centre)/Width).
//
// Past degree 20 or so, the terms of a polynomial in plain powers may cancel so much that they
// keep none of its digits. Where they would lose six, the result also keeps the series. That
// then serves Eval, Evaluator, GoFunc, CFunc and String, and passes through At, Slice, T, Add, Sub, Scale,
// Mul, Diff and Jacobian, and through Subs and Integrate at numbers. All else sees plain powers.
func FromChebyshev(s Poly, axes ...Axis) Poly {
	return Poly{(&series{axes, s.get()}).expanded(false)}
}

// ToChebyshev is the inverse of [FromChebyshev].
func (p Poly) ToChebyshev(axes ...Axis) Poly { return Poly{p.get().inSeries(axes)} }

// lossy is how many times its values the terms of a polynomial may be, before it keeps its series.
const lossy = 1e6

// expanded returns s in plain powers, with s attached if they are lossy, or always.
func (s *series) expanded(always bool) *matrix {
	if len(s.axes) == 0 {
		return s.m
	}
	tables := make(map[monomial.Var][][]float64)
	m := *s.m.mapPowers("", func(f monomial.Power) (monomial.Var, []float64) {
		a, ok := s.axis(f.Var)
		if !ok {
			return f.Var, nil
		}
		t := tables[f.Var]
		if t == nil {
			t = [][]float64{{1}, {-a.Centre / a.Width, 1 / a.Width}}
		}
		for n := len(t); n <= f.Exp; n++ {
			next := make([]float64, n+1)
			for k, c := range t[n-1] {
				next[k], next[k+1] = next[k]+2*c*t[1][0], 2*c*t[1][1]
			}
			for k, c := range t[n-2] {
				next[k] -= c
			}
			t = append(t, next)
		}
		tables[f.Var] = t
		return f.Var, t[f.Exp]
	})
	var terms, values float64
	for t, k := range m.mono {
		size := math.Abs(m.val[t])
		for _, f := range m.z.At(int(k)) {
			if a, ok := s.axis(f.Var); ok {
				size *= math.Pow(math.Abs(a.Centre)+a.Width, float64(f.Exp))
			}
		}
		terms += size
	}
	for _, c := range s.m.val {
		values += math.Abs(c)
	}
	if len(tables) > 0 && (always || !(terms <= lossy*values)) {
		m.series = s
	}
	return &m
}

func (s *series) axis(v monomial.Var) (Axis, bool) {
	if k := slices.IndexFunc(s.axes, func(a Axis) bool { return a.Var == v }); k >= 0 {
		return s.axes[k], true
	}
	return Axis{}, false
}

// with returns the polynomial of another series on the same axes.
func (s *series) with(m *matrix) Poly { return Poly{(&series{s.axes, m}).expanded(false)} }

// inSeries returns m as a series on the given axes.
func (m *matrix) inSeries(axes []Axis) *matrix {
	if m.series != nil && slices.Equal(m.series.axes, axes) {
		return m.series.m
	} else if len(axes) == 0 {
		return m
	}
	return m.mapPowers("", (&series{axes: axes}).ofPower)
}

// ofPower returns the series of a plain power, or nil if that is not of an axis.
func (s *series) ofPower(f monomial.Power) (_ monomial.Var, coefs []float64) {
	a, ok := s.axis(f.Var)
	for k := 0; ok && k < f.Exp; k++ {
		coefs = seriesProduct(coefs, []float64{a.Centre, a.Width})
	}
	return f.Var, coefs
}

// seriesProduct multiplies two series in one variable. A nil a is 1.
func seriesProduct(a, b []float64) []float64 {
	if a == nil {
		return b
	}
	c := make([]float64, len(a)+len(b)-1)
	for i, x := range a {
		for j := 0; j < len(b) && x != 0; j++ {
			c[i+j] += x * b[j] / 2
			c[max(i-j, j-i)] += x * b[j] / 2
		}
	}
	return c
}

// element returns the series that is T_k.
func element(k int) []float64 { return append(make([]float64, k, k+1), 1) }

// mapPowers replaces each power in a known m by the sum of coefs[k]·v^k that image gives, unless
// coefs is nil. Two sums in one v multiply as series. The variable always counts as having the power 0.
func (m *matrix) mapPowers(always monomial.Var, image func(monomial.Power) (v monomial.Var, coefs []float64)) *matrix {
	var list []monomial.Monomial
	weights, first := []float64{}, make([]int, m.z.Len()+1)
	for k := range m.z.Len() {
		factors, kept := m.z.At(k), monomial.Monomial{}
		if always != "" && !slices.ContainsFunc(factors, func(f monomial.Power) bool { return f.Var == always }) {
			factors = append(factors, monomial.Power{Var: always})
		}
		var vars []monomial.Var
		sums := make(map[monomial.Var][]float64)
		for _, f := range factors {
			v, coefs := image(f)
			if coefs == nil {
				kept = append(kept, f)
				continue
			}
			if sums[v] == nil {
				vars = append(vars, v)
			}
			sums[v] = seriesProduct(sums[v], coefs)
		}
		var spread func(prefix monomial.Monomial, weight float64, vars []monomial.Var)
		spread = func(prefix monomial.Monomial, weight float64, vars []monomial.Var) {
			if len(vars) == 0 {
				list, weights = append(list, slices.Clone(prefix)), append(weights, weight)
				return
			}
			for exp, c := range sums[vars[0]] {
				if c != 0 {
					spread(append(prefix, monomial.Power{Var: vars[0], Exp: exp}), weight*c, vars[1:])
				}
			}
		}
		spread(kept, 1, vars)
		first[k+1] = len(list)
	}
	z, places := monomial.List(list...), make([]int, len(list))
	for k := range list {
		places[k], _ = z.Index(list[k])
	}
	c := make([]float64, m.size()*z.Len())
	for e := range m.size() {
		for t := m.elem[e]; t < m.elem[e+1]; t++ {
			for k := first[m.mono[t]]; k < first[m.mono[t]+1]; k++ {
				c[e*z.Len()+places[k]] += m.val[t] * weights[k]
			}
		}
	}
	return FromCoefficients(z, m.rows, m.cols, c).m
}

// linear applies a map that does not touch the powers.
func (p Poly) linear(f func(*matrix) *matrix) Poly {
	if s := p.get().series; s != nil {
		return s.with(f(s.m))
	}
	return Poly{f(p.get())}
}

// plus returns p + sign·q.
func (p Poly) plus(sign float64, q Poly) Poly {
	if s := cmp.Or(p.get().series, q.get().series); s != nil {
		return s.with(p.get().inSeries(s.axes).plus(sign, q.get().inSeries(s.axes)))
	}
	return Poly{p.get().plus(sign, q.get())}
}

// times returns the product of a and b as series. It gives b's axes other names while it multiplies.
func (s *series) times(a, b *matrix) Poly {
	const mark = "\x00"
	b = b.inSeries(s.axes)
	for _, axis := range s.axes {
		b = b.swap(axis.Var, mark+axis.Var)
	}
	return s.with(mul(a.inSeries(s.axes), b).mapPowers("", func(f monomial.Power) (monomial.Var, []float64) {
		if f.Var[:1] == mark {
			f.Var = f.Var[1:]
		}
		if _, ok := s.axis(f.Var); !ok {
			return f.Var, nil
		}
		return f.Var, element(f.Exp)
	}))
}

// along replaces each T_k of one axis by the series that image gives.
func (s *series) along(x monomial.Var, image func(k int) []float64) *series {
	return &series{s.axes, s.m.mapPowers(x, func(f monomial.Power) (monomial.Var, []float64) {
		if f.Var != x {
			return f.Var, nil
		}
		return x, image(f.Exp)
	})}
}

// diff uses T_k′ = 2k·(T_{k−1} + T_{k−3} + …), with half of T_0.
func (s *series) diff(x monomial.Var) *matrix {
	a, ok := s.axis(x)
	if !ok {
		return s.m.diff(x)
	}
	return s.along(x, func(k int) []float64 {
		coefs := make([]float64, k+1)
		for j := k - 1; j >= 0; j -= 2 {
			coefs[j] = float64(k*(1+min(j, 1))) / a.Width
		}
		return coefs
	}).m
}

// derivatives is that of a matrix.
func (s *series) derivatives(vars []monomial.Var) *series {
	columns := []*matrix{Zeros(s.m.size(), 0).m}
	for _, v := range vars {
		columns = append(columns, s.diff(v).reshape(s.m.size(), 1))
	}
	return &series{s.axes, join(columns, false, true)}
}

// chebyshevAt returns T_k on the axis at x, by a recurrence that is stable.
func (a Axis) chebyshevAt(k int, x float64) float64 {
	u := (x - a.Centre) / a.Width
	now, next := 1.0, u
	for range k {
		now, next = next, 2*u*next-now
	}
	return now
}

// at puts numbers in the places of variables.
func (s *series) at(vars []monomial.Var, values []float64) Poly {
	return s.with(s.m.mapPowers("", func(f monomial.Power) (monomial.Var, []float64) {
		k := slices.Index(vars, f.Var)
		if a, ok := s.axis(f.Var); ok && k >= 0 {
			return f.Var, []float64{a.chebyshevAt(f.Exp, values[k])}
		} else if k >= 0 {
			return f.Var, []float64{power(values[k], int32(f.Exp))}
		}
		return f.Var, nil
	}))
}

// integrate uses ∫T_k = T_{k+1}/(2k+2) − T_{k−1}/(2k−2).
func (s *series) integrate(x monomial.Var, lo, hi float64) Poly {
	a, ok := s.axis(x)
	if !ok {
		return s.with(s.m.integrate(x, Const(lo).m, Const(hi).m))
	}
	change := func(k int) float64 { return a.Width * (a.chebyshevAt(k, hi) - a.chebyshevAt(k, lo)) }
	return s.with(s.along(x, func(k int) []float64 {
		if k < 2 {
			return []float64{change(k+1) / float64((k+1)*(k+1))}
		}
		return []float64{change(k+1)/float64(2*k+2) - change(k-1)/float64(2*k-2)}
	}).m)
}

// name returns the text of a monomial of s, such as chebyshev(3, (X - 1)/2)*Y.
func (s *series) name(m monomial.Monomial) (text string) {
	for k, f := range m {
		if k > 0 {
			text += "*"
		}
		if a, ok := s.axis(f.Var); ok {
			text += "chebyshev(" + strconv.Itoa(f.Exp) + ", " + a.argument(string(a.Var)) + ")"
		} else {
			text += monomial.Monomial{f}.String()
		}
	}
	return text
}

// argument writes (x − Centre)/Width.
func (a Axis) argument(x string) string {
	if a.Centre != 0 {
		x = string(notation{'g', -1}.appendProduct([]byte(x), false, -a.Centre))
		if a.Width != 1 {
			x = "(" + x + ")"
		}
	}
	if a.Width != 1 {
		x += "/" + strconv.FormatFloat(a.Width, 'g', -1, 64)
	}
	return x
}
