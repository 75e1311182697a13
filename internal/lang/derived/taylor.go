package derived

// Series is the power series about 0 in the column of variables Vars, up to a total Degree.
type Series[M any] struct {
	Algebra[M]
	Vars   M
	Degree int
}

// Truncate drops the terms of p that lie past the degree.
func (s *Series[M]) Truncate(p M) M {
	// With each variable multiplied by a marker, the marker's power is the degree.
	t := s.Marker()
	powers := s.Powers(s.Subs(p, s.Vars, s.Mul(t, s.Vars)), t)
	sum := powers[0]
	for _, part := range powers[1:min(len(powers), s.Degree+1)] {
		sum = s.Add(sum, part)
	}
	return sum
}

// Of returns the series of inv, sqrt, exp, log, sin or cos of the scalar p.
func (s *Series[M]) Of(function string, p M) M {
	at := s.Subs(p, s.Vars, s.Ratio(0, 1))
	step := s.Truncate(Sub(s.Algebra, p, at))
	// Term k of the function's series about at is coefficient·stepᵏ.
	coefficient, power := s.Apply(function, at), s.Ratio(1, 1)
	sum, companion := coefficient, coefficient
	switch function {
	case "sin":
		companion = s.Apply("cos", at)
	case "cos":
		companion = s.Mul(s.Ratio(-1, 1), s.Apply("sin", at))
	case "sqrt", "log":
		companion = s.Apply("inv", at)
	}
	for k := 1; k <= s.Degree; k++ {
		switch function {
		case "sin", "cos":
			coefficient, companion = s.Mul(s.Ratio(1, k), companion), s.Mul(s.Ratio(-1, k), coefficient)
		case "exp":
			coefficient = s.Mul(s.Ratio(1, k), coefficient)
		case "inv":
			coefficient = s.Mul(s.Ratio(-1, 1), s.Mul(companion, coefficient))
		case "sqrt":
			coefficient = s.Mul(s.Ratio(3-2*k, 2*k), s.Mul(companion, coefficient))
		case "log":
			if coefficient = s.Mul(s.Ratio(1-k, k), s.Mul(companion, coefficient)); k == 1 {
				coefficient = companion
			}
		}
		power = s.Truncate(s.Mul(power, step))
		sum = s.Add(sum, s.Mul(coefficient, power))
	}
	return sum
}

// NeedsPolynomial reports whether a function differentiates or moves its argument, which a series
// that has been cut off does not allow.
func NeedsPolynomial(function string) bool {
	switch function {
	case "diff", "grad", "jacobian", "hessian", "subs", "integrate", "ballintegral":
		return true
	}
	return false
}
