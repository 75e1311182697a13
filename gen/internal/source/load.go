// Package source loads a user's package in the middle of an edit cycle, when
// its generated file is absent or broken and other files use the generated
// names, and cuts out the part that a model needs.
package source

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"go/ast"
	"go/parser"
	"go/scanner"
	"go/token"
	"go/types"
	"maps"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"golang.org/x/tools/go/packages"

	"github.com/sosgen/sosgen/internal/platform/gotool"
)

// Package is a parsed and type-checked package whose type errors are held back.
type Package struct {
	Dir   string
	Fset  *token.FileSet
	Files []*File
	Types *types.Package
	Info  *types.Info

	typeErrors []types.Error
	units      []*unit
	declaredBy map[types.Object]*unit
}

// File is one source file.
type File struct {
	Path   string
	Text   []byte
	Syntax *ast.File
}

// Load reads the package in the absolute directory dir as if the file output
// did not exist. It also leaves out any file that does not parse and that
// generated reports true for. Other syntax errors could hide a declaration, so
// they end the load with a [scanner.ErrorList].
func Load(ctx context.Context, dir, output string, generated func(text []byte) bool) (*Package, error) {
	paths, err := listFiles(ctx, dir, output)
	if err != nil {
		return nil, err
	}
	p := &Package{Dir: dir, Fset: token.NewFileSet()}
	if err := p.parse(paths, generated); err != nil {
		return nil, err
	}
	if len(p.Files) == 0 {
		return nil, fmt.Errorf("no Go files in %s; run sosgen in the directory of the package that declares the model", dir)
	}
	imports, err := p.loadImports(ctx)
	if err != nil {
		return nil, err
	}
	p.check(imports)
	p.split()
	return p, nil
}

// listFiles selects files by the user's own GOOS and build tags, as go generate does.
func listFiles(ctx context.Context, dir, output string) ([]string, error) {
	pkgs, err := packages.Load(&packages.Config{
		Context: ctx,
		Dir:     dir,
		Mode:    packages.NeedName | packages.NeedFiles,
		Overlay: map[string][]byte{output: []byte("//go:build ignore\n\npackage ignore\n")},
	}, ".")
	if err == nil && len(pkgs) != 1 || err != nil && strings.Contains(err.Error(), "go.mod file not found") {
		return nil, fmt.Errorf("%s is not in a Go module; make one with sosgen init DIR, and put the model there", dir)
	} else if err != nil {
		return nil, fmt.Errorf("listing the package in %s: %s", dir, oneLine(err.Error()))
	}
	if len(pkgs[0].GoFiles) == 0 && len(pkgs[0].IgnoredFiles) == 0 && len(pkgs[0].Errors) > 0 {
		return nil, fmt.Errorf("listing the package in %s: %s", dir, pkgs[0].Errors[0].Msg)
	}
	// A file that the go command cannot read is in neither of its lists, so this
	// goes by the files that it leaves out on purpose.
	entries, err := os.ReadDir(dir)
	var paths []string
	for _, e := range entries {
		name := e.Name()
		ignored := slices.ContainsFunc(pkgs[0].IgnoredFiles, func(path string) bool { return filepath.Base(path) == name })
		if sourceName.MatchString(name) && !strings.HasSuffix(name, "_test.go") && !e.IsDir() && !ignored && name != filepath.Base(output) {
			paths = append(paths, filepath.Join(dir, name))
		}
	}
	return paths, err
}

var sourceName = regexp.MustCompile(`^[^._].*\.go$`)

func (p *Package) parse(paths []string, generated func([]byte) bool) error {
	var all scanner.ErrorList
	for _, path := range paths {
		text, err := os.ReadFile(path)
		if err != nil {
			return err
		}
		syntax, err := parser.ParseFile(p.Fset, path, text, parser.ParseComments|parser.SkipObjectResolution)
		var list scanner.ErrorList
		switch {
		case err == nil:
			p.Files = append(p.Files, &File{Path: path, Text: text, Syntax: syntax})
		case generated(text), len(bytes.TrimSpace(text)) == 0:
			// Another model's output, which its own go:generate line will mend.
		case errors.As(err, &list):
			all = append(all, list...)
		default:
			return err
		}
	}
	// The checker takes the package's name from the first file, and the name
	// in another model's output may be stale.
	slices.SortStableFunc(p.Files, func(a, b *File) int {
		switch ga, gb := generated(a.Text), generated(b.Text); {
		case ga == gb:
			return 0
		case ga:
			return 1
		}
		return -1
	})
	return all.Err()
}

// importer serves packages by import path.
type importer map[string]*packages.Package

func (m importer) Import(path string) (*types.Package, error) {
	pkg := m[path]
	switch {
	case path == "unsafe":
		return types.Unsafe, nil
	case pkg == nil:
		return nil, errors.New("no such package")
	case len(pkg.Errors) == 0:
		return pkg.Types, nil
	case strings.Contains(pkg.Errors[0].Msg, "go get github.com/sosgen/sosgen"):
		// The go command's own advice leads to an address where nothing is published.
		return nil, errors.New("this module does not require sosgen; run sosgen init in its root, which prints the steps")
	}
	return nil, errors.New(oneLine(pkg.Errors[0].Msg))
}

func oneLine(text string) string { return strings.Join(strings.Fields(text), " ") }

// loadImports reads the imported packages' export data. This is a load of its
// own because an overlay makes go/packages check every dependency from source.
func (p *Package) loadImports(ctx context.Context) (importer, error) {
	paths := map[string]bool{}
	for _, f := range p.Files {
		for _, spec := range f.Syntax.Imports {
			if path := importPath(spec); isPackagePath(path) {
				paths[path] = true
			}
		}
	}
	imports := importer{}
	if len(paths) == 0 {
		return imports, nil
	}
	pkgs, err := packages.Load(&packages.Config{
		Context: ctx,
		Dir:     p.Dir,
		Env:     gotool.HostEnv(),
		Fset:    p.Fset,
		Mode:    packages.NeedName | packages.NeedTypes,
	}, slices.Sorted(maps.Keys(paths))...)
	if err != nil {
		return nil, fmt.Errorf("loading the imports of %s: %w", p.Dir, err)
	}
	for _, pkg := range pkgs {
		imports[pkg.ID] = pkg
	}
	return imports, nil
}

// isPackagePath reports whether the go command would take path for one real
// package, and not for a pattern or a query.
func isPackagePath(path string) bool {
	reserved := []string{"", "C", "unsafe", "all", "cmd", "std", "tool", "work"}
	return !slices.Contains(reserved, path) && !strings.Contains(path, "...") &&
		!strings.Contains(path, "=") && !strings.HasSuffix(path, ".go")
}

func importPath(spec *ast.ImportSpec) string {
	path, _ := strconv.Unquote(spec.Path.Value) // the parser has checked the literal
	return path
}

func (p *Package) check(imports importer) {
	p.Info = &types.Info{
		Types:      map[ast.Expr]types.TypeAndValue{},
		Defs:       map[*ast.Ident]types.Object{},
		Uses:       map[*ast.Ident]types.Object{},
		Implicits:  map[ast.Node]types.Object{},
		Selections: map[*ast.SelectorExpr]*types.Selection{},
	}
	config := types.Config{
		Importer:    imports,
		FakeImportC: true,
		Error: func(err error) {
			var e types.Error
			if errors.As(err, &e) {
				p.typeErrors = append(p.typeErrors, e)
			}
		},
	}
	syntax := make([]*ast.File, len(p.Files))
	for i, f := range p.Files {
		syntax[i] = f.Syntax
	}
	p.Types, _ = config.Check(syntax[0].Name.Name, p.Fset, syntax, p.Info) // config.Error has every error
}

// FileAt returns the file that holds pos, or nil.
func (p *Package) FileAt(pos token.Pos) *File {
	for _, f := range p.Files {
		if f.Syntax.FileStart <= pos && pos <= f.Syntax.FileEnd {
			return f
		}
	}
	return nil
}

func (f *File) offset(pos token.Pos) int { return int(pos - f.Syntax.FileStart) }
