package dpvar_test

import (
	"fmt"
	"log"

	"gonum.org/v1/gonum/mat"

	"github.com/sosgen/sosgen/dpvar"
	"github.com/sosgen/sosgen/monomial"
)

// The sum of squares s must make s·(1 − 2x²) − 1 + 4x⁴ zero. Each term of that
// polynomial is one linear equation in the decisions.
func Example() {
	x, one := dpvar.Variable("x"), dpvar.Const(1)
	s := dpvar.Gram(1, monomial.Degrees([]monomial.Var{"x"}, 0, 1), 1)
	e := s.Mul(one.Sub(x.Pow(2).Scale(2))).Add(x.Pow(4).Scale(4).Sub(one).Expr())
	fmt.Println(s)
	for t := range e.Terms(0, 0) {
		fmt.Println(e.Basis().At(t.Monomial), t.Decisions, t.Values)
	}
	fmt.Println(e.Resolve([]float64{1, 0, 2}))
	// Output:
	// ξ1 + 2*ξ2*x + ξ3*x^2
	// 1 [0 1] [-1 1]
	// x [2] [2]
	// x^2 [1 3] [-2 1]
	// x^3 [2] [-4]
	// x^4 [0 3] [4 -2]
	// 0
}

func ExampleParse() {
	p, err := dpvar.Parse("(x - y)^2/2")
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(p)
	fmt.Println(p.Jacobian(p.Vars()))
	fmt.Println(p.Subs([]monomial.Var{"y"}, dpvar.Const(2)))
	_, err = dpvar.Parse("1 + 2x")
	fmt.Println(err)
	// Output:
	// 0.5*x^2 - x*y + 0.5*y^2
	// [x - y, -x + y]
	// 2 - 2*x + 0.5*x^2
	// column 6: no operator between 2 and x; write 2*x to multiply
}

func ExampleLinear() {
	a := dpvar.FromMatrix(mat.NewDense(2, 2, []float64{0, 1, -2, -3}))
	p := dpvar.Linear(1, monomial.List(nil), 2, 2, true)
	fmt.Println(p)
	fmt.Println(a.T().MulExpr(p).Add(p.Mul(a)))
	// Output:
	// [ξ1, ξ2; ξ2, ξ3]
	// [-4*ξ2, ξ1 - 3*ξ2 - 2*ξ3; ξ1 - 3*ξ2 - 2*ξ3, 2*ξ2 - 6*ξ3]
}

func ExampleQuadratic() {
	left := monomial.Degrees([]monomial.Var{"x"}, 0, 1)
	right := monomial.Degrees([]monomial.Var{"y"}, 0, 1)
	fmt.Println(dpvar.Quadratic(left, right, 1, 1, func(a, b int) dpvar.Decision {
		return dpvar.Decision(1 + 2*a + b)
	}))
	// Output: ξ1 + ξ3*x + ξ2*y + ξ4*x*y
}

func ExamplePoly_Evaluator() {
	v, err := dpvar.Parse("x^2 - x*y + 2*y^2")
	if err != nil {
		log.Fatal(err)
	}
	ev := v.Evaluator("x", "y")
	state, gradient := []float64{1, 2}, make([]float64, 2)
	ev.Gradient(gradient, state)
	fmt.Println(ev.Value(state), gradient)
	// Output: 7 [0 7]
}

func ExamplePoly_GoFunc() {
	v, err := dpvar.Parse("x^2 - x*y + 2*y^2")
	if err != nil {
		log.Fatal(err)
	}
	source, err := v.GoFunc("V", "x", "y")
	if err != nil {
		log.Fatal(err)
	}
	fmt.Print(source)
	// Output:
	// // V evaluates a polynomial. x holds the values of x, y.
	// func V(x [2]float64) (y float64) {
	// 	x0p2 := x[0] * x[0]
	// 	x1p2 := x[1] * x[1]
	// 	y += x0p2
	// 	y -= x[0] * x[1]
	// 	y += 2 * x1p2
	// 	return y
	// }
}
