package main

import (
	"strings"
	"testing"

	"github.com/sosgen/sosgen/internal/dev/testmodule"
)

// A plant of another package, with a Define of its own, is followed by the generator and by both ways to vet.
func TestVetAndEmbeddedPlant(t *testing.T) {
	m := testmodule.New(t)
	t.Chdir(m.Dir)
	m.Write("plant/plant.go", "package plant\n\nimport \"github.com/sosgen/sosgen/model\"\n\n"+
		"type Offset struct {\n\tShift model.Param[float64] `default:\"8\"`\n}\n\nfunc (*Offset) Define(b *model.Builder) { b.Let(\"Lift\", \"Shift\") }\n")
	m.Edit("main.go", "\tX, Y ", "\tplant.Offset\n\tX, Y ")
	m.Edit("main.go", "import (", "import (\n\t\""+strings.TrimSpace(m.Run("go", "list", "-m"))+"/plant\"")
	m.Edit("main.go", "F >= Gamma", "F + Lift >= Gamma")
	expect := func(code int, want string) {
		t.Helper()
		var stdout, stderr strings.Builder
		if got := run(t.Context(), []string{"vet", "./..."}, &stdout, &stderr); got != code || !strings.Contains(stderr.String(), want) {
			t.Fatalf("exit %d, %q; want exit %d, %q", got, &stderr, code, want)
		}
	}
	expect(exitFailed, "LowerBound: it has no generated code")
	m.Run("go", "generate")
	expect(exitOK, "")
	if out := m.Run("go", "run", "."); !strings.Contains(out, "Gamma = -19000\n") {
		t.Errorf("got %s", out)
	}

	m.Edit("plant/plant.go", `default:"8"`, `default:"9"`)
	expect(exitFailed, "lowerbound_sos.go is stale")
	tool := strings.TrimSpace(m.Run("go", "tool", "-n", "sosgen"))
	if out, err := m.Try("go", "vet", "-vettool="+tool, "."); err == nil || !strings.Contains(out, "lowerbound_sos.go is stale") {
		t.Errorf("go vet says %s (%v)", out, err)
	}
	if out, err := m.Try("go", "run", "."); err == nil || !strings.Contains(out, "run go generate") {
		t.Errorf("stale code says %s (%v)", out, err)
	}
}
