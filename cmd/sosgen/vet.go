package main

import (
	"context"
	"fmt"
	"io"
	"slices"
	"strings"

	"golang.org/x/tools/go/analysis"
	"golang.org/x/tools/go/analysis/checker"
	"golang.org/x/tools/go/packages"

	"github.com/sosgen/sosgen/gen/analyzer"
	"github.com/sosgen/sosgen/internal/platform/interrupt"
)

// calledByGoVet reports whether the arguments are those that go vet gives its -vettool.
func calledByGoVet(args []string) bool {
	return len(args) > 0 && (args[0] == "-V=full" || args[0] == "-flags" || strings.HasSuffix(args[len(args)-1], "vet.cfg"))
}

func runVet(ctx context.Context, patterns []string, stdout, stderr io.Writer) int {
	if k := slices.IndexFunc(patterns, func(arg string) bool { return strings.HasPrefix(arg, "-") }); k >= 0 {
		fmt.Fprint(stderr, "Usage: sosgen vet [PACKAGES]\n\nIt reports the mistakes in the models of Go packages, such as ./..., or of the current one.\n"+
			"The exit code is 1 if there are any.\n")
		if slices.Contains([]string{"-h", "-help", "--help"}, patterns[k]) {
			return exitOK
		}
		return exitUsage
	}
	found, err := vet(ctx, patterns)
	if ctx.Err() != nil {
		return interrupted(stderr, "sosgen vet")
	}
	if err != nil {
		fmt.Fprintln(stderr, "sosgen vet:", err)
		return exitUsage
	}
	for _, line := range found {
		fmt.Fprintln(stderr, line)
	}
	if len(found) > 0 {
		return exitFailed
	}
	return exitOK
}

// vet returns a line for each mistake. A type error does not stop it, since generated names may be missing.
func vet(ctx context.Context, patterns []string) (lines []string, err error) {
	loaded, err := packages.Load(&packages.Config{Context: ctx, Mode: packages.LoadSyntax}, patterns...)
	if err != nil {
		return nil, err
	}
	if len(loaded) == 0 {
		return nil, fmt.Errorf("%s matches no package; run it inside a Go module, as in \"sosgen vet ./...\"", strings.Join(patterns, " "))
	}
	for _, p := range loaded {
		for _, fault := range p.Errors {
			if len(p.Syntax) == 0 || fault.Kind == packages.ParseError {
				return nil, fault
			}
		}
	}
	graph, err := interrupt.Wait(ctx, func() (*checker.Graph, error) {
		return checker.Analyze([]*analysis.Analyzer{analyzer.Analyzer}, loaded, nil)
	})
	if err != nil {
		return nil, err
	}
	for _, root := range graph.Roots {
		if root.Err != nil {
			return nil, root.Err
		}
		for _, d := range root.Diagnostics {
			at := root.Package.Fset.Position(d.Pos)
			at.Filename = relative(at.Filename)
			lines = append(lines, fmt.Sprintf("%v: %s", at, d.Message))
		}
	}
	return lines, nil
}
