package compat

import (
	"encoding/json"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/sosgen/sosgen/internal/dev/testmodule"
	"github.com/sosgen/sosgen/internal/exact/certificate"
	"github.com/sosgen/sosgen/internal/exact/rational"
)

// The optimum of the frozen model, for each row of its parameter files.
var frozenOptimum = map[string]float64{
	"defaults": -2*3/2.0 - 1 - 3 + 10,
	"changed":  -2*5/0.5 + 1 - 7 + 7,
}

func TestFrozen(t *testing.T) {
	dirs, err := filepath.Glob("testdata/v*")
	if err != nil || len(dirs) == 0 {
		t.Fatalf("nothing is frozen: %v", err)
	}
	for _, dir := range dirs {
		t.Run(filepath.Base(dir), func(t *testing.T) {
			m, binary := testmodule.At(t, dir), filepath.Join(t.TempDir(), "frozen.exe")
			m.Run("go", "build", "-o", binary)
			for _, file := range []string{"params.csv", "params.jsonl"} {
				checkFrozenResults(t, m.Run(binary, "-json", "-params", file))
			}
			checkFrozenProof(t, m.Path("proof.json"), frozenOptimum["defaults"])
		})
	}
}

// From format 2 on, a second program holds angles, divisors, turns and a binary table.
func TestFrozenControl(t *testing.T) {
	dirs, err := filepath.Glob("testdata/v*/control")
	if err != nil || len(dirs) == 0 {
		t.Fatalf("nothing is frozen: %v", err)
	}
	circle := -9.0/8 + 2.0/3 + math.Sqrt(3) - 5
	for _, dir := range dirs {
		m := testmodule.At(t, dir)
		if got, want := m.Run("go", "run", "."), fmt.Sprintf("%.4f 2.00 -8.0000\n", circle); got != want {
			t.Errorf("%s prints %q, want %q", dir, got, want)
		}
		checkFrozenProof(t, m.Path("proof.json"), circle)
	}
}

func checkFrozenResults(t *testing.T, out string) {
	t.Helper()
	lines := strings.Split(strings.TrimSpace(out), "\n")
	if len(lines) != len(frozenOptimum) {
		t.Fatalf("want a line for each of %v, got:\n%s", frozenOptimum, out)
	}
	for _, line := range lines {
		var got struct {
			ID, Status string
			Verified   bool
			Objective  float64
			Values     struct{ Copy [2][2]float64 }
		}
		if err := json.Unmarshal([]byte(line), &got); err != nil {
			t.Fatalf("%v in %s", err, line)
		}
		want, known := frozenOptimum[got.ID]
		copied := append(got.Values.Copy[0][:], got.Values.Copy[1][:]...)
		if !known || got.Status != "solved" || !got.Verified || math.Abs(got.Objective-want) > 1e-6*math.Abs(want) || !floats.EqualApprox(copied, []float64{1, 2, 3, 4}, 1e-6) {
			t.Errorf("want the objective %g, got %s", want, line)
		}
	}
}

func checkFrozenProof(t *testing.T, path string, want float64) {
	t.Helper()
	text, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	file, err := certificate.Read(strings.NewReader(string(text)), certificate.DefaultBytes)
	if err != nil {
		t.Fatal(err)
	}
	if _, err := certificate.Check(t.Context(), file, rational.DefaultWork); err != nil {
		t.Fatal(err)
	}
	bound, err := strconv.ParseFloat(file.Model.Objective.Bound, 64)
	if err != nil || bound > want || bound < want-1e-4 {
		t.Errorf("the proved bound is %s, want just below %g", file.Model.Objective.Bound, want)
	}
}
