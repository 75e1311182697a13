package monomial_test

import (
	"fmt"

	"github.com/sosgen/sosgen/monomial"
)

func Example() {
	z := monomial.Degrees([]monomial.Var{"x", "y"}, 0, 1)
	square, index := monomial.Product(z, z)
	fmt.Println(z, square)
	fmt.Println(z.At(1), "times", z.At(2), "is", square.At(int(index[1*z.Len()+2])))
	// Output:
	// [1, x, y] [1, x, y, x^2, x*y, y^2]
	// x times y is x*y
}

func ExampleMultipartite() {
	fmt.Println(monomial.Multipartite(
		monomial.Group{Vars: []monomial.Var{"x", "y"}, Lo: 1, Hi: 1},
		monomial.Group{Vars: []monomial.Var{"t"}, Lo: 0, Hi: 1},
	))
	// Output: [x, y, t*x, t*y]
}
