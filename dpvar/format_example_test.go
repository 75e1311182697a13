package dpvar_test

import (
	"fmt"
	"log"

	"github.com/sosgen/sosgen/dpvar"
)

func ExamplePoly_Format() {
	p, err := dpvar.Parse("[x^2 - x/3, 0]")
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%v\n%.2f\n%.3g\n%.3v\n%q\n", p, p, p, p, p)
	// Output:
	// [-0.3333333333333333*x + x^2, 0]
	// [-0.33*x + x^2, 0]
	// [-0.333*x + x^2, 0]
	// [-0.333*x + x^2, 0]
	// "[-0.3333333333333333*x + x^2, 0]"
}
