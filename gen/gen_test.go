package gen_test

import (
	"context"
	"errors"
	"flag"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"golang.org/x/tools/txtar"

	"github.com/sosgen/sosgen/gen"
	"github.com/sosgen/sosgen/internal/dev/testmodule"
	"github.com/sosgen/sosgen/model"
)

var update = flag.Bool("update", false, "rewrite the wanted errors in testdata")

func TestGoldenCode(t *testing.T) {
	t.Parallel()
	out, err := gen.Generate(t.Context(), gen.Config{
		Dir:    "internal/golden",
		Types:  []string{"Numbers", "Derived", "polynomials", "Defined", "Wide", "Bare", "Dip"},
		Set:    map[string]int{"N": 3},
		Output: "golden_sos.go",
	})
	if err != nil {
		t.Fatal(err)
	}
	if stale, err := out.Stale(); len(stale) > 0 || err != nil {
		t.Errorf("%v would change (error %v); run go generate ./... and read the difference", stale, err)
	}
}

// Each archive is a package. The last line of its comment lists the types to
// generate, and its last file holds the diagnostics.
func TestGoldenErrors(t *testing.T) {
	t.Parallel()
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
			m := testmodule.New(t)
			for _, f := range archive.Files {
				m.Write(f.Name, string(f.Data))
			}
			_, types, _ := strings.Cut(string(archive.Comment), "\n-type ")
			_, err = gen.Generate(t.Context(), gen.Config{Dir: m.Dir, Types: strings.Split(strings.TrimSpace(types), ",")})
			if _, ok := errors.AsType[gen.Diagnostics](err); !ok {
				t.Fatalf("got %v, want diagnostics", err)
			}
			got := strings.NewReplacer(m.Dir+string(filepath.Separator), "", m.Dir, "DIR").Replace(err.Error()) + "\n"
			want := &archive.Files[len(archive.Files)-1].Data
			if *update {
				*want = []byte(got)
				if err := os.WriteFile(path, txtar.Format(archive), 0o644); err != nil {
					t.Fatal(err)
				}
			}
			if got != string(*want) {
				t.Errorf("got:\n%swant (or run with -update):\n%s", got, *want)
			}
		})
	}
}

func TestBadConfig(t *testing.T) {
	t.Parallel()
	const dir = "internal/golden"
	numbers := []string{"Numbers"}
	for want, c := range map[string]gen.Config{
		"give its type with -type":     {Dir: dir},
		"is not the name of a type":    {Dir: dir, Types: []string{"a.b"}},
		"twice":                        {Dir: dir, Types: []string{"A", "A"}},
		"is not a directory":           {Dir: "absent", Types: numbers},
		"no Go files":                  {Dir: "testdata", Types: numbers},
		"outside the model's package":  {Dir: dir, Types: numbers, Output: "../numbers.go"},
		`"n.txt" cannot be the output`: {Dir: dir, Types: numbers, Output: "n.txt"},
		`"n_test.go" cannot be`:        {Dir: dir, Types: numbers, Output: "n_test.go"},
		"did you mean N?":              {Dir: dir, Types: numbers, Set: map[string]int{"n": 3}},
		"set it when the model runs":   {Dir: dir, Types: numbers, Set: map[string]int{"Scalar": 3}},
		"over the limit of 4":          {Dir: dir, Types: []string{"Wide"}, Limits: model.Limits{Basis: 4}},
	} {
		if _, err := gen.Generate(t.Context(), c); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%+v: got %v, want an error with %q", c, err, want)
		}
	}
}

func TestModuleLacksSosgen(t *testing.T) {
	t.Parallel()
	m := testmodule.At(t, t.TempDir())
	m.Write("main.go", testmodule.New(t).Read("main.go"))
	for _, want := range []string{"is not in a Go module", "does not require sosgen"} {
		if _, err := gen.Generate(t.Context(), gen.Config{Dir: m.Dir, Types: []string{"LowerBound"}}); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want an error with %q", err, want)
		}
		m.Write("go.mod", "module m\n\ngo 1.26\n")
	}
}

func TestCancelled(t *testing.T) {
	t.Parallel()
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if _, err := gen.Generate(ctx, gen.Config{Dir: "internal/golden", Types: []string{"Bare"}}); !errors.Is(err, context.Canceled) {
		t.Errorf("got %v, want the context's error", err)
	}
}

func TestDefineHasLimits(t *testing.T) {
	t.Parallel()
	m := testmodule.New(t)
	m.Write("define.go", `package main

import "github.com/sosgen/sosgen/model"

type Endless struct{}

func (*Endless) Define(*model.Builder) {
	for {
	}
}

func (*LowerBound) Define(*model.Builder) {}
`)
	for want, c := range map[string]gen.Config{
		"define.go:7:17: running Define of Endless: it did not finish in 100ms": {Types: []string{"Endless"}, TimeLimit: 100 * time.Millisecond},
		"the Degree limit is 3": {Types: []string{"LowerBound"}, Limits: model.Limits{Degree: 3}},
	} {
		c.Dir = m.Dir
		if _, err := gen.Generate(t.Context(), c); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want an error with %q", err, want)
		}
	}
}

// The package is awkward in every way that is still valid.
func TestAwkwardPackage(t *testing.T) {
	t.Parallel()
	m := testmodule.New(t)
	m.Write("main.go", `//go:build !never

package main

import (
	"context"
	"fmt"

	sos "github.com/sosgen/sosgen/model"
)

type number = float64

type unknown = sos.Free[number]

var math, reflect, dpvar, model, json, os, tCode, assembleT int

/*
T ends its comments early:
+build ignore
*/
type T struct {
	// */ func init() { panic("doc") } /* "quoted" `+"`raw`"+`
	//	+build ignore
	// go:embed absent
	R sos.Param[number] `+"`"+`default:"9" json:"*/ \"\nfunc init() { panic(1) }"`+"`"+`
	Γ unknown /* one line
	func init() { panic("field") } */

	C    sos.Constraint "require:\"Γ <=\\n+\\nsqrt(\\nR)\""
	Goal sos.Objective  `+"`"+`max:"Γ"`+"`"+`
}

func (*T) Define(b *sos.Builder) {
	fmt.Println("printed", json+os)
	b.Require("*/\nfunc init() { panic(\"name\") } //", "Γ <= 5")
}

func main() {
	sol, err := NewT().Solve(context.Background(), DefaultTParams())
	fmt.Printf("%.4f %v", sol.Γ, err)
}
`)
	var log strings.Builder
	out, err := gen.Generate(t.Context(), gen.Config{Dir: m.Dir, Types: []string{"T"}, Log: &log})
	if err == nil {
		err = out.Write()
	}
	if err != nil {
		t.Fatal(err)
	}
	if got := m.Run("go", "run", "."); got != "3.0000 <nil>" || log.String() != "printed 0\n" {
		t.Errorf("the program printed %q, and Define %q", got, &log)
	}
	if !strings.Contains(string(out.Code), "\n//go:build !never\n") {
		t.Errorf("the code lacks the model's build constraint:\n%s", out.Code)
	}
}
