// This program times a generated model in a process of its own. The benchmark
// copies it beside the model, with a type's name in place of Model and that of
// a parameter in place of Varied.
package main

import (
	"encoding/json"
	"log"
	"math"
	"os"
	"slices"
	"strconv"
	"testing"
	"time"

	"github.com/sosgen/sosgen/model"
)

func must[T any](v T, err error) T {
	if err != nil {
		log.Fatal(err)
	}
	return v
}

// fastest returns the least time of a call of f.
func fastest(f func()) float64 {
	const batches, calls = 20, 10
	best := math.Inf(1)
	for range batches {
		start := time.Now()
		for range calls {
			f()
		}
		best = min(best, time.Since(start).Seconds()/calls)
	}
	return best
}

func main() {
	times := map[string]float64{}
	start := time.Now()
	switch os.Args[1] {
	case "compile":
		must(model.Compile(new(Model), model.Set(os.Args[2], must(strconv.Atoi(os.Args[3])))))
		times["compile"] = time.Since(start).Seconds()
	case "first":
		must(NewModel().Assemble(DefaultModelParams()))
		times["first"] = time.Since(start).Seconds()
	case "repeat":
		prog, params := NewModel(), DefaultModelParams()
		values := must(prog.Assemble(params)).At.Values
		other := slices.Clone(values)
		times["copy"] = fastest(func() { copy(other, values) })
		for name, factor := range map[string]float64{"near": 0.99, "far": 0.3} {
			now, next := params, params
			next.Varied *= factor
			assemble := func() {
				now, next = next, now
				must(prog.Assemble(now))
			}
			times[name] = fastest(assemble)
			times["allocations"] += testing.AllocsPerRun(10, assemble)
		}
	}
	if err := json.NewEncoder(os.Stdout).Encode(times); err != nil {
		log.Fatal(err)
	}
}
