package derived

// Angle is the three variables that stand for one angle. Only the last two may be left in a constraint.
type Angle[M any] struct{ Theta, Cos, Sin M }

// Multiple is a whole multiple of an angle.
type Multiple[M any] struct {
	Angle[M]
	Times int
}

// CosSin returns the cosine and the sine of x, which is the sum of the multiples and of a number.
func CosSin[M any](r Algebra[M], x M, multiples []Multiple[M]) (cos, sin M) {
	for _, m := range multiples {
		x = r.Subs(x, m.Theta, r.Ratio(0, 1))
	}
	cos, sin = r.Apply("cos", x), r.Apply("sin", x)
	for _, m := range multiples {
		if m.Times < 0 {
			m.Times, m.Sin = -m.Times, r.Mul(r.Ratio(-1, 1), m.Sin)
		}
		for range m.Times {
			cos, sin = Sub(r, r.Mul(cos, m.Cos), r.Mul(sin, m.Sin)), r.Add(r.Mul(sin, m.Cos), r.Mul(cos, m.Sin))
		}
	}
	return cos, sin
}

// Arc returns a polynomial that is nonnegative just where x, modulo 2π, lies from lo to hi. For
// the middle m and the half-width w it is cos(x − m) − cos(min(w, π)). cos takes that of an angle.
func Arc[M any](r Algebra[M], x, lo, hi M, cos func(M) M) M {
	half := r.Ratio(1, 2)
	middle, width := r.Mul(half, r.Add(lo, hi)), r.Mul(half, Sub(r, hi, lo))
	excess := Sub(r, width, r.Pi())
	width = Sub(r, width, r.Mul(half, r.Add(excess, r.Apply("abs", excess))))
	return Sub(r, cos(Sub(r, x, middle)), r.Apply("cos", width))
}

// Primitive returns an antiderivative by an angle of p, a polynomial in its cosine and sine.
func Primitive[M any](r Algebra[M], p M, t Angle[M]) M {
	sum := r.Mul(r.Ratio(0, 1), p)
	for a, part := range r.Powers(p, t.Cos) {
		for b, coefficient := range r.Powers(part, t.Sin) {
			if !r.IsZero(coefficient) {
				sum = r.Add(sum, r.Mul(primitive(r, t, a, b), coefficient))
			}
		}
	}
	return sum
}

// primitive integrates cosᵃ·sinᵇ by the formulas that lower each power by two.
func primitive[M any](r Algebra[M], t Angle[M], a, b int) M {
	term := func(sign, a2, b2 int) M {
		p := r.Ratio(sign, a+b)
		for range a2 {
			p = r.Mul(t.Cos, p)
		}
		for range b2 {
			p = r.Mul(t.Sin, p)
		}
		return p
	}
	switch {
	case b > 1:
		return r.Add(term(-1, a+1, b-1), r.Mul(r.Ratio(b-1, a+b), primitive(r, t, a, b-2)))
	case b == 1:
		return term(-1, a+1, 0)
	case a > 1:
		return r.Add(term(1, a-1, 1), r.Mul(r.Ratio(a-1, a), primitive(r, t, a-2, 0)))
	case a == 1:
		return t.Sin
	}
	return t.Theta
}
