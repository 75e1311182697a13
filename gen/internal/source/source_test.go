package source_test

import (
	"bytes"
	"errors"
	"fmt"
	"go/ast"
	"go/scanner"
	"go/types"
	"os"
	"path/filepath"
	"reflect"
	"strconv"
	"strings"
	"testing"
	"time"

	"golang.org/x/tools/txtar"

	"github.com/sosgen/sosgen/gen/internal/driver"
	"github.com/sosgen/sosgen/gen/internal/source"
)

func load(t *testing.T, archive *txtar.Archive) (*source.Package, error) {
	t.Helper()
	files, err := txtar.FS(archive)
	if err != nil {
		t.Fatal(err)
	}
	dir := t.TempDir()
	if err := errors.Join(os.CopyFS(dir, files), os.WriteFile(filepath.Join(dir, "go.mod"), []byte("module example.com/m\n\ngo 1.26\n"), 0o600)); err != nil {
		t.Fatal(err)
	}
	return source.Load(t.Context(), dir, filepath.Join(dir, "t_sos.go"), func(text []byte) bool {
		return bytes.HasPrefix(text, []byte("// Code generated"))
	})
}

const runDefine = `package main

import "os"

func main() {
	defer func() {
		if r := recover(); r != nil {
			os.WriteFile(os.Getenv("` + driver.ResultVariable + `"), []byte("panic: "+r.(string)), 0o600)
		}
	}()
	os.WriteFile(os.Getenv("` + driver.ResultVariable + `"), []byte(new(T).Define()), 0o600)
}
`

// outcome returns what T's Define returns, or else the errors that keep it from running.
func outcome(t *testing.T, archive *txtar.Archive) string {
	t.Helper()
	p, err := load(t, archive)
	var list scanner.ErrorList
	if errors.As(err, &list) {
		return format(list)
	} else if err != nil {
		t.Fatal(err)
	}
	define, _, _ := types.LookupFieldOrMethod(p.Types.Scope().Lookup("T").Type(), true, p.Types, "Define")
	slice, list := p.Slice([]types.Object{define}, []string{"NewT", "TParams"})
	if len(list) > 0 {
		return format(list)
	}
	result, err := driver.Program{Dir: p.Dir, Files: append(slice.Files(), []byte(runDefine)), Limit: time.Minute}.Run(t.Context())
	if err != nil {
		t.Fatal(err)
	}
	return string(result)
}

func format(list scanner.ErrorList) string {
	var b strings.Builder
	for _, e := range list {
		fmt.Fprintf(&b, "%s:%d:%d: %s\n", filepath.Base(e.Pos.Filename), e.Pos.Line, e.Pos.Column, e.Msg)
	}
	return b.String()
}

// Each archive is a package. Its file "want" holds the outcome.
func TestSlice(t *testing.T) {
	paths, err := filepath.Glob("testdata/*.txtar")
	if err != nil || len(paths) == 0 {
		t.Fatalf("no archives: %v", err)
	}
	for _, path := range paths {
		t.Run(filepath.Base(path), func(t *testing.T) {
			t.Parallel()
			archive, err := txtar.ParseFile(path)
			if err != nil {
				t.Fatal(err)
			}
			want := strings.TrimSpace(string(archive.Files[len(archive.Files)-1].Data))
			if got := strings.TrimSpace(outcome(t, archive)); got != want {
				t.Errorf("got:\n%s\nwant:\n%s", got, want)
			}
		})
	}
}

func TestUnreadableFileIsNotPassedOver(t *testing.T) {
	got := outcome(t, txtar.Parse([]byte("-- t.go --\npackage m\n\ntype T int\n-- define.go --\n// \x00\npackage m\n")))
	if want := "define.go:1:4: illegal character NUL\n"; got != want {
		t.Errorf("got %q, want %q", got, want)
	}
}

func TestTagPos(t *testing.T) {
	// In each tag, the value of "is" holds one @.
	tags := []string{
		"`is:\"@\"`",
		"`on:\"is:\\\"x\\\"\"   is:\"a + @\"`",
		"`is:\"γ\\n\\u00e9\\x41\\\\ @\"`",
		strconv.Quote(`deg:"2" is:"a\t\"é\" @ b"`),
	}
	text := "package m\n\ntype T struct {\n"
	for i, tag := range tags {
		text += fmt.Sprintf("\tF%d int %s\n", i, tag)
	}
	text += "}\n"
	p, err := load(t, &txtar.Archive{Files: []txtar.File{{Name: "m.go", Data: []byte(text)}}})
	if err != nil {
		t.Fatal(err)
	}
	seen := 0
	for n := range ast.Preorder(p.Files[0].Syntax) {
		field, ok := n.(*ast.Field)
		if !ok {
			continue
		}
		seen++
		tag, _ := strconv.Unquote(field.Tag.Value)
		for _, c := range []struct {
			key    string
			offset int
			want   string
		}{
			{"is", strings.Index(reflect.StructTag(tag).Get("is"), "@"), "@"},
			{"is", -1, "is:"},
			{"absent", 3, field.Tag.Value},
		} {
			at := p.Fset.Position(p.TagPos(field.Tag, c.key, c.offset)).Offset
			if !strings.HasPrefix(text[at:], c.want) {
				t.Errorf("%s: key %s, offset %d is at %q, want %q", field.Tag.Value, c.key, c.offset, text[at:], c.want)
			}
		}
	}
	if seen != len(tags) {
		t.Errorf("saw %d fields, want %d", seen, len(tags))
	}
}
