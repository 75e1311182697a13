// Package derived defines the functions of expressions that reduce to plain polynomial algebra:
// those of angles, Taylor series, integrals over a ball, and the clearing of divisors.
//
// Each is written once, over any [Algebra], for the compiler in float64 and for verification in
// exact arithmetic. The certificate's checker has its own.
package derived

// Algebra is the arithmetic of matrices of polynomials M. A method fails by a panic.
type Algebra[M any] interface {
	Ratio(numerator, denominator int) M
	Pi() M
	// Marker returns a variable that nothing else uses.
	Marker() M
	// Add adds equal shapes, or a scalar zero to any. Mul multiplies b by a scalar.
	Add(a, b M) M
	Mul(scalar, b M) M
	// Apply takes inv, sqrt, exp, log, sin, cos or abs of a scalar that has no variables.
	Apply(function string, a M) M
	// Diff differentiates by a variable, and Subs replaces a column of them by a column or a scalar.
	Diff(a, x M) M
	Subs(a, x, value M) M
	// Powers returns the coefficient in a of each power of a variable, from 0 to the highest.
	Powers(a, x M) []M
	IsZero(a M) bool
}

// Sub returns a − b.
func Sub[M any](r Algebra[M], a, b M) M { return r.Add(a, r.Mul(r.Ratio(-1, 1), b)) }

// Clear returns p·qᵏ, where p is a polynomial of degree k in the variable w, which stands for 1/q.
// With negative set it multiplies by (−q)ᵏ.
func Clear[M any](r Algebra[M], p, w, q M, negative bool) M {
	powers := r.Powers(p, w)
	sum := powers[0]
	for _, c := range powers[1:] {
		sum = r.Add(r.Mul(q, sum), c)
	}
	if negative && len(powers)%2 == 0 {
		return r.Mul(r.Ratio(-1, 1), sum)
	}
	return sum
}

// BallIntegral integrates p over the ball of the given radius in the n variables of the column all, by
// Pizzetti's formula: the ball's volume times Σ r²ᵏ·Δᵏp(0) / (2ᵏ·k!·(n+2)(n+4)…(n+2k)).
func BallIntegral[M any](r Algebra[M], p, all M, each []M, radius M) M {
	n, weight := len(each), r.Ratio(1+len(each)%2, 1)
	for k := range n {
		if weight = r.Mul(radius, weight); k > 0 && (n-k)%2 == 1 {
			weight = r.Mul(r.Pi(), r.Mul(r.Ratio(2, k+1), weight))
		}
	}
	sum := r.Mul(weight, r.Subs(p, all, r.Ratio(0, 1)))
	for k := 1; ; k++ {
		laplacian := r.Ratio(0, 1)
		for _, x := range each {
			laplacian = r.Add(laplacian, r.Diff(r.Diff(p, x), x))
		}
		if p = laplacian; r.IsZero(p) {
			return sum
		}
		weight = r.Mul(r.Mul(radius, radius), r.Mul(r.Ratio(1, 2*k*(n+2*k)), weight))
		sum = r.Add(sum, r.Mul(weight, r.Subs(p, all, r.Ratio(0, 1))))
	}
}

// Lyapunov returns the equations of AᵀP + PA = −Q as an augmented matrix, row by row. The unknowns
// are the upper triangle of P, of order n, as [Upper] numbers it.
func Lyapunov[M any](r Algebra[M], n int, a, q func(i, j int) M) (rows []M) {
	size := n * (n + 1) / 2
	for j := range n {
		for i := range j + 1 {
			row := make([]M, size+1)
			for k := range row {
				row[k] = r.Ratio(0, 1)
			}
			for k := range n {
				row[Upper(k, j)] = r.Add(row[Upper(k, j)], a(k, i))
				row[Upper(i, k)] = r.Add(row[Upper(i, k)], a(k, j))
			}
			row[size] = Sub(r, row[size], q(i, j))
			rows = append(rows, row...)
		}
	}
	return rows
}

// Upper numbers the elements of a symmetric matrix by its upper triangle, column by column.
func Upper(i, j int) int { return max(i, j)*(max(i, j)+1)/2 + min(i, j) }
