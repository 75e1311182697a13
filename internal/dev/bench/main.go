// Bench measures sosgen against its targets, and prints each figure as Markdown
// beside a baseline from the same run.
//
// Usage, from the root of the repository:
//
//	go run ./internal/dev/bench [-quick] [-only REGEXP] [-plot FILE] [section...]
//
// With no section it runs them all. The solver sections need csdp and sdpa on
// PATH, and SDPLIB, DIMACS and PROBLEMS set to folders of those collections. Those with
// SCS, Clarabel or dsyevd need PYTHON and CONIC; see python.go. A missed target is
// printed as such; the exit status is 1 only if a section could not be measured.
package main

import (
	"context"
	"flag"
	"fmt"
	"io"
	"os"
	"os/signal"
	"regexp"
	"runtime/debug"
	"slices"
	"syscall"
	"time"
)

// A section is a group of figures that can be run alone.
type section struct {
	name, title string
	run         func(ctx context.Context, r *report) error
}

var sections = []section{
	{"compile", "Compiling a model", benchCompile},
	{"generated", "Generated code", benchGenerated},
	{"operations", "The operation tests of the paper", benchOperations},
	{"kernels", "Dense kernels", benchKernels},
	{"sdplib", "The embedded solver on SDPLIB", benchSDPLIB},
	{"dimacs", "Second-order cones, beside Clarabel", benchDIMACS},
	{"sos", "The embedded solver on sum-of-squares programs", benchSOS},
	{"scs", "Large programs, beside SCS", benchSCS},
	{"growth", "Time against size", benchGrowth},
	{"symmetry", "Symmetry", benchSymmetry},
	{"largest", "The largest programs", benchLargest},
	{"eigen", "Eigendecomposition", benchEigen},
	{"powerflow", "Power flow", benchPowerFlow},
	{"verify", "The cost of verifying", benchVerify},
	{"repeat", "Repeated solves", benchRepeat},
	{"sparse", "Sparse certificates", benchSparse},
	{"sweep", "Sweeps", benchSweep},
	{"formats", "Reading and writing SDP files", benchFormats},
}

func main() {
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	code := run(ctx, os.Args[1:], os.Stdout, os.Stderr)
	stop()
	os.Exit(code)
}

func run(ctx context.Context, args []string, stdout, stderr io.Writer) int {
	r := &report{w: stdout}
	flags := flag.NewFlagSet("bench", flag.ContinueOnError)
	flags.SetOutput(stderr)
	flags.BoolVar(&r.quick, "quick", false, "use small sizes and few runs; the figures then say nothing of the targets")
	flags.StringVar(&r.plotPath, "plot", "", "draw the section growth to this PNG or SVG `file`")
	flags.Func("only", "measure only the cases whose names match `regexp`", func(s string) (err error) {
		r.only, err = regexp.Compile(s)
		return err
	})
	flags.Usage = func() {
		_, _ = fmt.Fprintln(stderr, "usage: go run ./internal/dev/bench [flags] [section...]")
		flags.PrintDefaults()
		for _, s := range sections {
			_, _ = fmt.Fprintf(stderr, "  %-10s %s\n", s.name, s.title)
		}
	}
	if flags.Parse(args) != nil {
		return 2
	}
	chosen, err := choose(flags.Args())
	if err != nil {
		_, _ = fmt.Fprintln(stderr, "bench:", err)
		flags.Usage()
		return 2
	}

	r.printf("%s\n", hardware())
	code := 0
	for _, s := range chosen {
		debug.FreeOSMemory()
		start := time.Now()
		r.heading(s.title)
		if err := s.run(ctx, r); err != nil {
			r.notef("Not measured: %v.", err)
			code = 1
		}
		_, _ = fmt.Fprintf(stderr, "bench: %s took %.0f s\n", s.name, time.Since(start).Seconds())
		if ctx.Err() != nil {
			return 1
		}
	}
	r.notef("Targets met: %d of %d.", r.met, r.met+r.missed)
	return code
}

func choose(names []string) ([]section, error) {
	if len(names) == 0 {
		return sections, nil
	}
	var chosen []section
	for _, name := range names {
		i := slices.IndexFunc(sections, func(s section) bool { return s.name == name })
		if i < 0 {
			return nil, fmt.Errorf("unknown section %q", name)
		}
		chosen = append(chosen, sections[i])
	}
	return chosen, nil
}
