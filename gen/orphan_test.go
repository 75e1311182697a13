package gen

import (
	"maps"
	"slices"
	"strings"
	"testing"

	"github.com/sosgen/sosgen/internal/dev/testmodule"
)

func TestRenamedModelLeavesNothingBehind(t *testing.T) {
	t.Parallel()
	m := testmodule.New(t)
	generate := func(name string) {
		t.Helper()
		out, err := Generate(t.Context(), Config{Dir: m.Dir, Types: []string{name}})
		if err == nil {
			err = out.Write()
		}
		if err != nil {
			t.Fatal(err)
		}
	}
	model := m.Read("main.go")
	m.Write("other.go", "package main\n\nimport \"github.com/sosgen/sosgen/model\"\n\n"+
		"type Other struct { G model.Free[float64]; C model.Constraint `require:\"G >= 0\"` }\n")
	generate("LowerBound")
	generate("Other")

	// A build that leaves a model out has not lost it.
	m.Edit("other.go", "package main", "//go:build elsewhere\n\npackage main")
	m.Write("main.go", strings.ReplaceAll(model, "LowerBound", "Renamed"))
	generate("Renamed")
	want := []string{"go.mod", "go.sum", "main.go", "other.go", "other_sos.go", "renamed_sos.go"}
	if got := slices.Sorted(maps.Keys(contents(t, m))); !slices.Equal(got, want) {
		t.Errorf("got %v, want %v", got, want)
	}
}
