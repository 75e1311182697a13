package compat

import (
	"slices"
	"strings"
	"testing"

	"golang.org/x/tools/go/packages"
)

// stages lists the folders in the order of docs/architecture.md. A package belongs to the
// longest folder that holds it, and imports only those of its own stage and of earlier ones.
var stages = [][]string{
	{"csc"}, {"monomial"}, {"internal/platform"}, {"internal/linalg"}, {"internal/lang"}, {"dpvar"},
	{"internal/conic/layout", "internal/conic/standard"}, {"solverio"}, {"internal/conic"}, {"internal/solver"},
	{"solverio/ipm", "solverio/admm", "solverio/auto", "solverio/csdp", "solverio/sdpa"},
	{"internal/front"}, {"internal/plan"}, {"internal/exact"}, {"internal/basis"}, {"internal/relax"}, {"internal/lower"},
	{"internal/assemble"}, {"internal/verify"}, {"internal/engine"},
	{"model"}, {"internal/command"}, {"model/find", "model/cli", "model/plot"}, {"gen"}, {"cmd", "examples"},
	{"internal/dev", "internal/compat"},
}

// stageOf returns the stage of a package of this module, or −1.
func stageOf(pkg *packages.Package) int {
	stage, longest := -1, 0
	for k, folders := range stages {
		for _, folder := range folders {
			if strings.HasPrefix(shortPath(pkg.PkgPath)+"/", folder+"/") && len(folder) > longest {
				stage, longest = k, len(folder)
			}
		}
	}
	return stage
}

func TestImportOrder(t *testing.T) {
	const checker = "internal/exact/certificate"
	for _, pkg := range load(t, packages.NeedImports|packages.NeedDeps) {
		if stageOf(pkg) < 0 {
			t.Errorf("%s is in no stage", pkg.PkgPath)
		}
		for path, dep := range pkg.Imports {
			if strings.HasPrefix(path, modulePath) && stageOf(dep) > stageOf(pkg) {
				t.Errorf("%s imports %s, which is of a later stage", pkg.PkgPath, path)
			}
			if shortPath(path) == checker+"/algebra" && shortPath(pkg.PkgPath) != checker {
				t.Errorf("%s shares the evaluator of the certificate's checker", pkg.PkgPath)
			}
		}
	}
}

func TestModelsLinkNeitherGeneratorNorPlots(t *testing.T) {
	var roots []string
	for _, path := range []string{"examples/lowerbound", "model/cli", "model/find"} {
		roots = append(roots, modulePath+"/"+path)
	}
	for dep := range packages.Postorder(loadPatterns(t, packages.NeedImports|packages.NeedDeps|packages.NeedModule, roots...)) {
		if dep.Module == nil {
			continue
		}
		if !slices.Contains([]string{modulePath, "gonum.org/v1/gonum", "golang.org/x/sys"}, dep.Module.Path) {
			t.Errorf("a model binary links %s", dep.PkgPath)
		}
	}
}
