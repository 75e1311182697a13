package compat

import (
	"slices"
	"strings"
	"testing"

	"golang.org/x/tools/go/packages"
)

// layers lists the public packages. Each depends only on those of earlier
// layers, even by way of an internal package.
var layers = [][]string{
	{"csc"},
	{"monomial"},
	{"dpvar"},
	{"solverio"},
	{"solverio/ipm", "solverio/csdp", "solverio/sdpa"},
	{"model"},
	{"model/find", "model/cli", "model/plot"},
	{"gen"},
}

func layerOf(pkg *packages.Package) int {
	return slices.IndexFunc(layers, func(layer []string) bool { return slices.Contains(layer, shortPath(pkg.PkgPath)) })
}

func TestImportOrder(t *testing.T) {
	for _, pkg := range load(t, packages.NeedImports|packages.NeedDeps) {
		if !isPublic(pkg) {
			continue
		}
		if layerOf(pkg) < 0 {
			t.Errorf("%s is public, but in no layer", pkg.PkgPath)
			continue
		}
		for dep := range packages.Postorder([]*packages.Package{pkg}) {
			if dep != pkg && strings.HasPrefix(dep.PkgPath, modulePath) && layerOf(dep) >= layerOf(pkg) {
				t.Errorf("%s depends on %s, which is not in an earlier layer", pkg.PkgPath, dep.PkgPath)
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
