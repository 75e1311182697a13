package main

import (
	"image/png"
	"math"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/sosgen/sosgen/model"
	"github.com/sosgen/sosgen/model/plot"
)

// converges simulates the oscillator from a point.
func converges(t *testing.T, from plot.Point) bool {
	t.Helper()
	path, err := window.Trajectory(field(), from, 60)
	if err != nil {
		t.Fatal(err)
	}
	end := path[len(path)-1]
	return math.Hypot(end.X, end.Y) < 1e-6
}

func TestLimitCyclePartsConvergenceFromEscape(t *testing.T) {
	cycle, err := limitCycle()
	if err != nil || len(cycle) == 0 {
		t.Fatalf("%d points, error %v", len(cycle), err)
	}
	for k := 0; k < len(cycle); k += 20 {
		p := cycle[k]
		if !converges(t, plot.Point{X: 0.999 * p.X, Y: 0.999 * p.Y}) || converges(t, plot.Point{X: 1.001 * p.X, Y: 1.001 * p.Y}) {
			t.Errorf("%v is not on the edge of the region of attraction", p)
		}
	}
}

func TestRegionIsLargeAndSound(t *testing.T) {
	r, err := NewRegion().Solve(t.Context(), DefaultRegionParams(), model.Strict())
	if err != nil {
		t.Fatal(err)
	}
	cycle, err := limitCycle()
	if err != nil {
		t.Fatal(err)
	}
	if share := covered(r.V) / area(cycle); r.V.Degree() != 6 || !(share >= 0.956 && share < 1) {
		t.Errorf("degree %d covers %g of the area", r.V.Degree(), share)
	}
	edges, err := window.Contour(r.V, 1)
	if err != nil || len(edges) != 1 || edges[0][0] != edges[0][len(edges[0])-1] {
		t.Fatalf("%d edges, error %v; want one closed edge", len(edges), err)
	}
	for _, p := range edges[0] {
		if !converges(t, p) {
			t.Errorf("the trajectory from %v does not converge", p)
		}
	}
}

// With negative damping the origin repels.
func TestUnstablePlantIsRefused(t *testing.T) {
	if _, err := NewRegion().Solve(t.Context(), RegionParams{Mu: -1}); err == nil || !strings.Contains(err.Error(), "the start is infeasible") {
		t.Errorf("got %v", err)
	}
}

func TestReportAndPicture(t *testing.T) {
	var out strings.Builder
	path := filepath.Join(t.TempDir(), "roa.png")
	if err := run(t.Context(), &out, path); err != nil {
		t.Fatal(err)
	}
	// The last digit depends on which interior points the solver returns.
	if !regexp.MustCompile(`covers 9\d%`).MatchString(out.String()) {
		t.Errorf("it printed:\n%s", &out)
	}
	f, err := os.Open(path)
	if err != nil {
		t.Fatal(err)
	}
	defer func() { _ = f.Close() }()
	if _, err := png.Decode(f); err != nil {
		t.Error(err)
	}
}
