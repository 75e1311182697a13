package gen_test

import (
	"context"
	"fmt"
	"log"
	"path/filepath"

	"github.com/sosgen/sosgen/gen"
)

func ExampleGenerate() {
	out, err := gen.Generate(context.Background(), gen.Config{
		Dir:   "../examples/robust",
		Types: []string{"Robust"},
		Set:   map[string]int{"N": 7},
	})
	if err != nil {
		log.Fatal(err)
	}
	// out.Write() would replace the files that were generated for another N.
	stale, err := out.Stale()
	if err != nil {
		log.Fatal(err)
	}
	for _, path := range stale {
		fmt.Println(filepath.Base(path))
	}
	// Output:
	// robust_sos.go
}
