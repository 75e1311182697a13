// Package scaffold makes a new Go module that holds a working model.
package scaffold

import (
	"cmp"
	_ "embed"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"

	"golang.org/x/mod/modfile"
	"golang.org/x/mod/module"
)

const (
	modulePath = "github.com/sosgen/sosgen"
	toolPath   = modulePath + "/cmd/sosgen"
)

//go:embed main.go.txt
var mainFile []byte

// A file is one of the new module's.
type file struct {
	name string
	text []byte
}

// Create writes a module in dir that depends on source. An empty path stands
// for one made from dir's name. Create replaces no file, and leaves none
// behind if it fails.
func Create(dir, path string, source Source) error {
	dir, err := filepath.Abs(dir)
	if err != nil {
		return err
	}
	path = cmp.Or(path, defaultPath(dir))
	if err := module.CheckImportPath(path); err != nil || path == modulePath {
		return fmt.Errorf("%q cannot be the module's path; give -module one like example.com/mymodel", path)
	}
	if err := checkVacant(dir, source); err != nil {
		return err
	}
	mod, err := goMod(path, source)
	if err != nil {
		return err
	}
	sum, err := goSum(source)
	if err != nil {
		return err
	}
	return write(dir, []file{{"main.go", mainFile}, {"go.sum", sum}, {"go.mod", mod}})
}

var notInPath = regexp.MustCompile(`[^A-Za-z0-9_]+`)

// defaultPath has a domain, so that a directory named math hides no standard package.
func defaultPath(dir string) string {
	path := "example.com/" + strings.Trim(notInPath.ReplaceAllString(filepath.Base(dir), "-"), "-")
	if module.CheckPath(path) != nil || filepath.Base(dir) == "vendor" {
		return "example.com/model"
	}
	return path
}

func checkVacant(dir string, source Source) error {
	entries, _ := os.ReadDir(dir) // write reports a directory that cannot be used
	if slices.ContainsFunc(entries, func(e os.DirEntry) bool { return e.Name() == "go.mod" }) {
		// Unlike go get, these steps ask no proxy about a module that is replaced.
		edit := fmt.Sprintf("go mod edit -require %s@%s -tool %s", modulePath, source.version(), toolPath)
		if to, ok := source.replacement(); ok {
			edit += fmt.Sprintf(` -replace "%s=%s"`, modulePath, to)
		}
		return fmt.Errorf("%s is a module already; choose a new directory, or add sosgen to this one with\n\t%s\n\tgo mod tidy", dir, edit)
	}
	for _, e := range entries {
		if e.Name() == "go.sum" || filepath.Ext(e.Name()) == ".go" {
			return fmt.Errorf("%s holds %s already; choose a new or empty directory", dir, e.Name())
		}
	}
	return nil
}

// version returns the version of sosgen to require.
func (s Source) version() string {
	if s.Module.Path == modulePath {
		return s.Module.Version
	}
	return "v0.0.0"
}

// replacement returns the right side of the replace line, if one is needed.
func (s Source) replacement() (module.Version, bool) {
	if s.Module.Path == "" {
		return module.Version{Path: s.Dir}, true
	}
	return s.Module, s.Module.Path != modulePath
}

// goMod requires all that sosgen does, so that each of its packages can be
// imported without a further step, and with no network if it has been built.
func goMod(path string, source Source) ([]byte, error) {
	name := filepath.Join(source.Dir, "go.mod")
	text, err := os.ReadFile(name)
	if err != nil {
		return nil, err
	}
	theirs, err := modfile.ParseLax(name, text, nil)
	if err != nil {
		return nil, err
	}
	if theirs.Go == nil {
		return nil, fmt.Errorf("%s has no go line; restore the file", name)
	}
	requires := []*modfile.Require{{Mod: module.Version{Path: modulePath, Version: source.version()}}}
	for _, r := range theirs.Require {
		requires = append(requires, &modfile.Require{Mod: r.Mod, Indirect: true})
	}
	ours := new(modfile.File)
	err = errors.Join(ours.AddModuleStmt(path), ours.AddGoStmt(theirs.Go.Version), ours.AddTool(toolPath))
	ours.SetRequireSeparateIndirect(requires)
	if to, ok := source.replacement(); ok {
		err = errors.Join(err, ours.AddReplace(modulePath, "", to.Path, to.Version))
	}
	ours.Cleanup()
	return modfile.Format(ours.Syntax), err
}

func goSum(source Source) ([]byte, error) {
	text, err := os.ReadFile(filepath.Join(source.Dir, "go.sum"))
	if err != nil {
		return nil, err
	}
	lines := strings.FieldsFunc(string(text), func(r rune) bool { return r == '\n' || r == '\r' })
	if m := source.Module; m.Path != "" {
		lines = append(lines, m.Path+" "+m.Version+" "+source.Sum, m.Path+" "+m.Version+"/go.mod "+source.GoModSum)
	}
	// The sort is by module alone, since versions are not in the order of their text.
	slices.SortStableFunc(lines, func(a, b string) int {
		a, _, _ = strings.Cut(a, " ")
		b, _, _ = strings.Cut(b, " ")
		return cmp.Compare(a, b)
	})
	return []byte(strings.Join(lines, "\n") + "\n"), nil
}

func write(dir string, files []file) error {
	if err := os.MkdirAll(dir, 0o777); err != nil {
		return err
	}
	for i, f := range files {
		if err := os.WriteFile(filepath.Join(dir, f.name), f.text, 0o666); err != nil {
			for _, f := range files[:i+1] {
				_ = os.Remove(filepath.Join(dir, f.name)) // the first error is the one to report
			}
			return err
		}
	}
	return nil
}
