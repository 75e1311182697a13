package cli_test

import (
	"context"
	"log"
	"os"
	"strings"

	"github.com/sosgen/sosgen/model"
	"github.com/sosgen/sosgen/model/cli"
)

func ExampleRun() {
	type Bound struct {
		X     model.Var[float64]
		Slope model.Param[float64] `default:"2"`
		Gamma model.Free[float64]
		Below model.Constraint `require:"X^2 + Slope*X >= Gamma"`
		Goal  model.Objective  `max:"Gamma"`
	}
	prog, err := model.Compile(&Bound{})
	if err != nil {
		log.Fatal(err)
	}
	// With generated code, pass NewBound in place of prog.Clone.
	sweep := strings.NewReader("id,Slope\nlow,2\nhigh,4\n")
	cli.Run(context.Background(), prog.Clone, []string{"-params", "-"}, sweep, os.Stdout, os.Stderr)
	// Output:
	// low Slope=2: solved, maximum = -1, Gamma = -1
	// high Slope=4: solved, maximum = -4, Gamma = -4
}
