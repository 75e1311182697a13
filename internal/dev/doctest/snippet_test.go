package doctest

import (
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/sosgen/sosgen/internal/dev/testmodule"
)

var (
	packageClause = regexp.MustCompile(`(?m)^package `)
	statedOutput  = regexp.MustCompile(`(?m)^\s*fmt\.Print.*\)\s+// (.*)$`)
)

// snippets returns the whole programs or the fragments, but for the files of a
// walkthrough.
func snippets(t *testing.T, whole bool) []block {
	t.Helper()
	var list []block
	for _, p := range manual(t) {
		for _, b := range p.blocks {
			followed := b.file != "" && slices.Contains(walkthroughs, p.path)
			if b.language == "go" && !followed && packageClause.MatchString(b.text) == whole {
				list = append(list, b)
			}
		}
	}
	if len(list) == 0 {
		t.Fatal("no snippets")
	}
	return list
}

func TestPrograms(t *testing.T) {
	t.Parallel()
	m, programs := testmodule.New(t), snippets(t, true)
	for k, b := range programs {
		m.Write(fmt.Sprintf("snippets/p%d/main.go", k), "//line "+b.place+"\n\n"+b.text)
	}
	m.Run("go", "build", "-ldflags=-s -w", "-o", "bin/", "./snippets/...")
	for k, b := range programs {
		want := ""
		for _, match := range statedOutput.FindAllStringSubmatch(b.text, -1) {
			want += match[1] + "\n"
		}
		if got, err := m.Try(m.Path(fmt.Sprintf("bin/p%d", k))); err != nil || got != want {
			t.Errorf("%s: the program prints\n%s(error %v), and its comments say\n%s", b.place, got, err, want)
		}
	}
}

// words returns text with one space around each of its words.
func words(text string) string { return " " + strings.Join(strings.Fields(text), " ") + " " }

func TestFragments(t *testing.T) {
	var tested []string
	err := filepath.WalkDir(root, func(path string, _ fs.DirEntry, err error) error {
		if err != nil || filepath.Ext(path) != ".go" {
			return err
		}
		if tests, err := filepath.Glob(filepath.Join(filepath.Dir(path), "*_test.go")); len(tests) == 0 {
			return err
		}
		text, err := os.ReadFile(path)
		tested = append(tested, words(string(text)))
		return err
	})
	if err != nil {
		t.Fatal(err)
	}
	for _, b := range snippets(t, false) {
		fragment := words(b.text)
		if !slices.ContainsFunc(tested, func(text string) bool { return strings.Contains(text, fragment) }) {
			t.Errorf("%s: no tested file holds this fragment; copy it from an Example, or make it a whole program", b.place)
		}
	}
}
