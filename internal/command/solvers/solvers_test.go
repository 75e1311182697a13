package solvers

import (
	"flag"
	"reflect"
	"strings"
	"testing"
	"time"

	"github.com/sosgen/sosgen/solverio"
	"github.com/sosgen/sosgen/solverio/csdp"
	"github.com/sosgen/sosgen/solverio/ipm"
	"github.com/sosgen/sosgen/solverio/sdpa"
)

func TestFlagsReachTheSolver(t *testing.T) {
	for name, want := range map[string]solverio.Solver{
		"ipm":  &ipm.Solver{Tolerance: 1e-5, MaxIterations: 9, TimeLimit: time.Minute, Threads: 3, MemoryLimit: 3 << 29},
		"CSDP": &csdp.Solver{Tolerance: 1e-5, MaxIterations: 9, TimeLimit: time.Minute, Threads: 3, MemoryLimit: 3 << 29},
		"sdpa": &sdpa.Solver{Tolerance: 1e-5, MaxIterations: 9, TimeLimit: time.Minute, Threads: 3, MemoryLimit: 3 << 29},
	} {
		var s Settings
		flags := flag.NewFlagSet("", flag.ContinueOnError)
		s.Flags(flags)
		if err := flags.Parse(strings.Fields("-tolerance 1e-5 -iterations 9 -time-limit 1m -threads 3 -memory 1.5GiB -solver " + name)); err != nil {
			t.Fatal(err)
		}
		if got, err := s.New(); err != nil || !reflect.DeepEqual(got, want) {
			t.Errorf("%s: got %+v, %v", name, got, err)
		}
	}
}

func TestBytes(t *testing.T) {
	for text, want := range map[string]Bytes{
		"12": 12, "2 kB": 2000, "2k": 2048, "0.5GiB": 1 << 29, "1e3MB": 1e9,
		"": 0, "GB": 0, "-1": 0, "0": 0, "1bit": 0, "nan": 0, "1e30": 0, "1,5GB": 0,
	} {
		var got Bytes
		if err := got.Set(text); got != want || (err != nil) != (want == 0) {
			t.Errorf("%q: got %d, %v; want %d", text, got, err, want)
		}
	}
}
