package analyzer_test

import (
	"testing"

	"golang.org/x/tools/go/analysis"
	"golang.org/x/tools/go/analysis/analysistest"
	"golang.org/x/tools/go/analysis/checker"
	"golang.org/x/tools/go/packages"

	"github.com/sosgen/sosgen/gen/analyzer"
	"github.com/sosgen/sosgen/internal/dev/testmodule"
)

func TestMistakesAndTheirFixes(t *testing.T) {
	analysistest.RunWithSuggestedFixes(t, testmodule.Checkout(t), analyzer.Analyzer, "./gen/analyzer/testdata/mistakes")
}

func TestNoFalseAlarm(t *testing.T) {
	loaded, err := packages.Load(&packages.Config{Dir: testmodule.Checkout(t), Mode: packages.LoadSyntax},
		"./examples/...", "./gen/internal/golden", "./internal/dev/paper", "./internal/dev/bench", "./model/find")
	if err != nil {
		t.Fatal(err)
	}
	graph, err := checker.Analyze([]*analysis.Analyzer{analyzer.Analyzer}, loaded, nil)
	if err != nil || len(graph.Roots) < 10 {
		t.Fatalf("%d packages, error %v", len(graph.Roots), err)
	}
	for _, root := range graph.Roots {
		for _, d := range root.Diagnostics {
			t.Errorf("%v: %s", root.Package.Fset.Position(d.Pos), d.Message)
		}
	}
}
