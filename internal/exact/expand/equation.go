package expand

import (
	"fmt"
	"math/big"
	"slices"

	"github.com/sosgen/sosgen/internal/exact/ball"
	"github.com/sosgen/sosgen/internal/exact/rational"
	"github.com/sosgen/sosgen/internal/lang/derived"
	"github.com/sosgen/sosgen/internal/lang/expr"
	"github.com/sosgen/sosgen/internal/linalg/control"
	"github.com/sosgen/sosgen/internal/plan"
)

// An equation is linear equations in symbols, as an augmented matrix.
type equation struct {
	n    int
	rows []Poly
}

// solve returns the solution of n linear equations, row by row.
func (e *Expander) solve(n int, rows []Poly) (solution []Poly) {
	e.Extended = true
	var numbers []*big.Rat
	key := ""
	for _, p := range rows {
		if key += e.key(p) + ";"; p.number() != nil {
			numbers = append(numbers, p.number())
		}
	}
	if len(numbers) == len(rows) {
		numbers = control.Solve(control.Field[*big.Rat]{
			Size: func(a *big.Rat) float64 { return float64(a.Sign() * a.Sign()) }, Inverse: rational.Inverse, Mul: e.Times,
			Reduce: func(a, b, c *big.Rat) *big.Rat { return e.Plus(a, new(big.Rat).Neg(e.Times(b, c))) },
		}, n, numbers)
		if numbers == nil {
			rational.Fail("read exactly, a matrix is singular")
		}
		for _, x := range numbers {
			solution = append(solution, term(x, ""))
		}
		return solution
	}
	values := make([]ball.Ball, len(rows))
	if e.terms != nil {
		for k, p := range rows {
			values[k] = e.coefficients(p)[""]
		}
		if values = control.Solve(ball.Field, n, values); values == nil {
			rational.Fail("a matrix is singular to within rounding")
		}
	}
	eq := &equation{n, rows}
	for k := range len(rows) - n*n {
		solution = append(solution, e.intern(fmt.Sprint(k, key), symbol{op: plan.Solve, equation: eq, input: int32(k), value: values[k]}))
	}
	return solution
}

func (e *Expander) inverse(a Matrix) Matrix {
	if len(a.Data) == 1 {
		e.Extended = true
		return e.function("inv", a)
	}
	var rows []Poly
	symmetric, unit := true, e.identity(a.Rows)
	for i := range a.Rows {
		rows = slices.Concat(rows, a.Data[i*a.Cols:][:a.Cols], unit.Data[i*a.Cols:][:a.Cols])
		for j := range i {
			symmetric = symmetric && a.At(i, j).equal(a.At(j, i))
		}
	}
	solution := e.solve(a.Rows, rows)
	return e.build(a.Rows, a.Cols, func(i, j int) Poly {
		if symmetric {
			i, j = min(i, j), max(i, j)
		}
		return solution[i*a.Cols+j]
	})
}

func (e *Expander) lyapunov(a, q Matrix) Matrix {
	of := func(m Matrix) func(i, j int) Matrix { return func(i, j int) Matrix { return scalar(m.At(i, j)) } }
	var rows []Poly
	for _, x := range derived.Lyapunov(e.algebra(), a.Rows, of(a), of(e.symmetricPart(q))) {
		rows = append(rows, x.Data[0])
	}
	solution := e.solve(a.Rows*(a.Rows+1)/2, rows)
	return e.build(a.Rows, a.Cols, func(i, j int) Poly { return solution[derived.Upper(i, j)] })
}

// standIn returns what the Source gives for a call that cannot be evaluated, if it has anything.
func (e *Expander) standIn(call *expr.Call) (_ Matrix, ok bool) {
	if !slices.Contains([]string{"norm", "logdet", "lqr", "care"}, call.Func) {
		return Matrix{}, false
	}
	if e.Extended = true; e.text == "" {
		rational.Fail("there is no text")
	}
	text := e.text[call.Pos():call.End()]
	for _, epigraph := range e.plan.Source.Epigraphs {
		if epigraph.Call == text {
			return e.lookup(epigraph.Name), true
		}
	}
	for _, d := range e.plan.Source.Designs {
		if d.Call == text {
			return e.build(d.Rows, d.Cols, func(i, j int) Poly {
				if call.Func == "care" {
					i, j = min(i, j), max(i, j)
				}
				return e.planTerm(int32(d.First + i*d.Cols + j))
			}), true
		}
	}
	return Matrix{}, false
}
