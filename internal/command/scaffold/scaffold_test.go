package scaffold

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"golang.org/x/mod/module"
)

func read(t *testing.T, dir, name string) string {
	t.Helper()
	text, err := os.ReadFile(filepath.Join(dir, name))
	if err != nil {
		t.Fatal(err)
	}
	return string(text)
}

func thisClone(t *testing.T) Source {
	t.Helper()
	source, err := FindSource(t.Context())
	if err != nil {
		t.Fatal(err)
	}
	if root, _ := filepath.Abs("../../.."); read(t, source.Dir, "go.mod") != read(t, root, "go.mod") {
		t.Fatalf("found the source in %s, want %s", source.Dir, root)
	}
	return source
}

func TestCreate(t *testing.T) {
	clone := thisClone(t)
	fetched := func(path string) Source {
		return Source{Dir: clone.Dir, Module: module.Version{Path: path, Version: "v1.2.3"}, Sum: "h1:zip", GoModSum: "h1:mod"}
	}
	for _, c := range []struct {
		source   Source
		mod, sum string
		replaces bool
	}{
		{clone, modulePath + " v0.0.0\n", "gonum.org/v1/gonum ", true},
		{fetched(modulePath), modulePath + " v1.2.3\n", modulePath + " v1.2.3 h1:zip\n", false},
		{fetched("example.com/fork"), "=> example.com/fork v1.2.3\n", "example.com/fork v1.2.3/go.mod h1:mod\n", true},
	} {
		dir := filepath.Join(t.TempDir(), "new", "my model")
		if err := Create(dir, "", c.source); err != nil {
			t.Fatal(err)
		}
		mod := read(t, dir, "go.mod")
		for _, want := range []string{"module example.com/my-model\n", "tool " + toolPath + "\n", "gonum.org/v1/gonum ", c.mod} {
			if !strings.Contains(mod, want) {
				t.Errorf("go.mod lacks %q:\n%s", want, mod)
			}
		}
		if strings.Contains(mod, "\nreplace ") != c.replaces {
			t.Errorf("want a replace line: %t\n%s", c.replaces, mod)
		}
		if sum := read(t, dir, "go.sum"); !strings.Contains(sum, c.sum) {
			t.Errorf("go.sum lacks %q:\n%s", c.sum, sum)
		}
	}
}

func TestCreateReplacesNothing(t *testing.T) {
	clone := thisClone(t)
	for name, remedy := range map[string]string{"go.mod": "go mod edit -require", "main.go": "empty directory", "go.sum": "empty directory"} {
		dir := t.TempDir()
		if err := os.WriteFile(filepath.Join(dir, name), []byte("mine"), 0o600); err != nil {
			t.Fatal(err)
		}
		if err := Create(dir, "", clone); err == nil || !strings.Contains(err.Error(), remedy) {
			t.Errorf("with %s there: error %v, want one with %q", name, err, remedy)
		}
		if entries, _ := os.ReadDir(dir); len(entries) != 1 || read(t, dir, name) != "mine" {
			t.Errorf("with %s there: the directory changed", name)
		}
	}
}

func TestBadInput(t *testing.T) {
	for _, path := range []string{"two words", "a\nreplace b => c", modulePath} {
		if err := Create(t.TempDir(), path, thisClone(t)); err == nil || !strings.Contains(err.Error(), "-module") {
			t.Errorf("module path %q: error %v", path, err)
		}
	}
	if _, err := Clone(t.TempDir()); err == nil {
		t.Error("an empty directory passed for a clone")
	}
}

func TestDefaultPath(t *testing.T) {
	for name, want := range map[string]string{"math": "math", "Van der Pol": "Van-der-Pol", "模型": "model", "v1": "model", "con": "model"} {
		if got := defaultPath(filepath.Join("home", name)); got != "example.com/"+want {
			t.Errorf("defaultPath(%q) = %q, want example.com/%s", name, got, want)
		}
	}
}
