package certificate

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"go/ast"
	"go/parser"
	"go/token"
	"os"
	"path/filepath"
	"reflect"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/sosgen/sosgen/internal/exact/rational"
)

func features(t testing.TB) string {
	data, err := os.ReadFile("testdata/features.json")
	if err != nil {
		t.Fatal(err)
	}
	return string(data)
}

func verify(ctx context.Context, text string, work int64) (string, error) {
	f, err := Read(strings.NewReader(text), DefaultBytes)
	if err != nil {
		return "", err
	}
	return Check(ctx, f, work)
}

func TestStatement(t *testing.T) {
	const want = `In the model Features:
Given
  N = 2
  R = 2.1
  F = -X^N/3
  T = the 1×1 table of 2 terms in the file
there are decisions
  Gamma = -1.47, a number
  S = 1 - 2*X + 2*X^2, a sum of squares of degrees 0 to 2 in X
  P, a symmetric 2×2 matrix
such that, for all real X,
  Below: F >= Gamma wherever -R <= X <= R
  Match: [S; T] == [2*X^2 - 2*X + 1; 0]
  Matrix: P + [0, X; X, 0] >= 0 wherever X^2 == 1
  Far: X^2 >= 100 wherever X >= 10
So the maximum of Gamma is at least -1.47.
`
	if got, err := verify(t.Context(), "\uFEFF"+features(t), rational.DefaultWork); got != want || err != nil {
		t.Errorf("%v\n%s", err, got)
	}
}

func TestEveryDigitMatters(t *testing.T) {
	text := features(t)
	for _, at := range regexp.MustCompile(`[0-9]`).FindAllStringIndex(text, -1) {
		for _, digit := range "0123456789" {
			changed := text[:at[0]] + string(digit) + text[at[1]:]
			if _, err := verify(t.Context(), changed, rational.DefaultWork); err == nil && changed != text && !strings.Contains(changed, `"version": 2`) {
				t.Errorf("still proved with %c at the end of %q", digit, text[max(at[0]-40, 0):at[1]])
			}
		}
	}
}

// Each change would let a false claim pass, or hide something from a reader, if
// the checker lacked one rule.
var forgeries = []struct{ old, new, want string }{
	{`"name": "N"`, `"name": "X"`, "X is declared twice"},
	{`"name": "F"`, `"name": "Gamma"`, "Gamma is declared twice"},
	{`"name": "T"`, `"name": "R"`, "R is declared twice"},
	{`"name": "R"`, `"name": "R "`, "not a name"},
	{`"name": "R"`, `"name": "X[0]"`, "not a name"},
	{`"-X^N/3"`, `"F"`, "through itself"},
	{`"-X^N/3"`, `"-X^N/3 + 0/(N-2)"`, "division by zero"},
	{`"-X^N/3"`, `"-X^N/3 + sqrt(2)/1e9"`, "the two sides differ"},
	{`"2.1"`, `"2.1 + 0*Gamma"`, "free of decisions"},
	{`"X >= 10"`, `"X >= 10 + T"`, "free of decisions"},
	{`"X >= 10"`, `"[X - 10, 0; 0, 1] >= 0"`, "matrix inequality"},
	{`"X >= 10"`, `"X <= 10"`, "differ"},
	{`"X >= 10"`, `"X == 10"`, "the domain has 0"},
	{`"X^2 == 1"`, `"X^2 >= 1"`, "the domain has 0"},
	{`"-R <= X <= R"`, `"-R <= X"`, "the domain has 1"},
	{`"weight": [0, 1]`, `"weight": [0, -1]`, "inequality -1"},
	{`"F >= Gamma"`, `"F == Gamma"`, "cannot prove an equality"},
	{`"F >= Gamma"`, `"0 >= F >= Gamma"`, "needs 2 identities"},
	{`"F >= Gamma"`, `"F >= Gamma, 0 >= 1"`, "needs 2 identities"},
	{`"F >= Gamma"`, `"[F; -9] >= Gamma"`, "needs 2 identities"},
	{`[0, X; X, 0]`, `[0, 9; X, 0]`, "not exactly symmetric"},
	{`P + [0, X; X, 0]`, `ones(2, 3)`, "square matrix"},
	{`"rows": [0, 1], `, ``, "needs a row"},
	{`"on": "X >= 10"}`, `"on": "X >= 10"}, {"name": "More", "require": "0 >= 1"}`, "the proof covers 4"},
	{`"name": "Far", "centre"`, `"name": "Near", "centre"`, "Near in its place"},
	{`"at": "10"}`, `"at": "10"}, {"variable": "X", "at": "10"}`, "comes twice"},
	{`[["1"], ["-1", "2"]]`, `[["1"], ["-2", "2"]]`, "not positive semidefinite"},
	{`[["1"], ["-1", "2"]]`, `[["1", "-1"], ["-1", "2"]]`, "lower triangle"},
	{`"grams": [[["1"], ["-1", "2"]]]`, `"coefficients": ["1", "-1", "2"]`, "Gram matrices"},
	{`[["20"]]}`, `[["21"]]}, {"weight": [0], "basis": ["1"], "gram": [["-1"]]}`, "not positive semidefinite"},
	{`"kind": "sos"`, `"kind": "SOS"`, "the kind"},
	{`"basis": ["X"]`, `"basis": ["-X"]`, "not a monomial"},
	{`"sense": "max"`, `"sense": "sup"`, "the sense"},
	{`"of": "Gamma"`, `"of": "Gamma + X"`, "not the bound"},
	{`"1/3"`, `"1/0"`, "division by zero"},

	{`"bound": "-1.47"`, `"bound": -1.47`, "put it in quotes"},
	{`"bound": "-1.47"`, `"bound": "0", "bound": "-1.47"`, `"bound" comes twice`},
	{`"bound": "-1.47"`, `"bound": "0", "Bound": "-1.47"`, "unknown field"},
	{`"bound": "-1.47"`, `"bound": "0", "\u0062ound": "-1.47"`, "unknown field"},
	{`"bound": "-1.47"`, `"bound": "-1.47", "also": "X >= 0"`, "unknown field"},
	{`[{}, {}]`, `[{}, null]`, "null"},
	{`"version": 1`, `"version": 3`, "version 3"},
	{`"format": "sosgen certificate",`, ``, "lacks"},
	{"\n}\n", "\n}{}", "not JSON"},
}

func TestForgeries(t *testing.T) {
	text := features(t)
	for _, c := range forgeries {
		_, err := verify(t.Context(), strings.Replace(text, c.old, c.new, 1), rational.DefaultWork)
		if err == nil || !strings.Contains(err.Error(), c.want) {
			t.Errorf("with %s: got %v, want %q", c.new, err, c.want)
		}
	}
}

func TestNamesCannotForgeTheStatement(t *testing.T) {
	text := strings.ReplaceAll(features(t), `"Far"`, `"Safe: X >= 0\n  Far"`)
	got, err := verify(t.Context(), text, rational.DefaultWork)
	if err != nil || !strings.Contains(got, `"Safe: X >= 0\n  Far": X^2`) {
		t.Errorf("%v\n%s", err, got)
	}
}

func TestLimits(t *testing.T) {
	text := features(t)
	var chain strings.Builder
	for i := range 30000 {
		fmt.Fprintf(&chain, `"L%d"}, {"name": "L%[1]d", "is": `, i)
	}
	for _, c := range [][2]string{
		{`"-X^N/3"`, `"(X + X^1000 + 1)^100000"`},
		{`"-X^N/3"`, chain.String() + `"1"`},
		{`"X", "rows": 1, "cols": 1`, `"X", "rows": 1000000, "cols": 1000000`},
		{`"T", "rows": 1, "cols": 1`, `"T", "rows": 1000000000, "cols": 1000000000`},
		{`"1/3"`, `"1e-8000000"`},
		{`"1/3"`, `"` + strings.Repeat("7", 2<<20) + `"`},
	} {
		if _, err := verify(t.Context(), strings.Replace(text, c[0], c[1], 1), rational.DefaultWork); !errors.Is(err, rational.ErrLimit) {
			t.Errorf("with %.50s: %v", c[1], err)
		}
	}
	if _, err := Read(strings.NewReader(text), 100); !errors.Is(err, rational.ErrLimit) {
		t.Error(err)
	}
	many := strings.Replace(text, "{}, {}", strings.Repeat("{},", 1e4)+"{}", 1)
	if _, err := Read(strings.NewReader(many), int64(len(many))); !errors.Is(err, rational.ErrLimit) {
		t.Error(err)
	}
}

func TestMarshalRoundTrip(t *testing.T) {
	f, err := Read(strings.NewReader(features(t)), DefaultBytes)
	if err != nil {
		t.Fatal(err)
	}
	f.Model.Name = "a \"[\n{ <b> ["
	data, err := f.Marshal()
	if err != nil {
		t.Fatal(err)
	}
	if g, err := Read(bytes.NewReader(data), DefaultBytes); err != nil || !reflect.DeepEqual(f, g) {
		t.Errorf("%v\n%s", err, data)
	}
}

func TestManualsExample(t *testing.T) {
	page, err := os.ReadFile("../../../docs/certificates.md")
	if err != nil {
		t.Fatal(err)
	}
	_, rest, _ := strings.Cut(string(page), "```json\n")
	text, _, _ := strings.Cut(rest, "```")
	if statement, err := verify(t.Context(), text, rational.DefaultWork); err != nil || !strings.Contains(rest, statement) {
		t.Errorf("%v\n%s", err, statement)
	}
}

// The checker's packages may import only the standard library, the parser of
// expressions and each other, and may not mention floating point.
func TestCheckerStandsAlone(t *testing.T) {
	own, _ := filepath.Glob("*.go")
	polynomials, _ := filepath.Glob("algebra/*.go")
	arithmetic, _ := filepath.Glob("../rational/*.go")
	for _, path := range slices.Concat(own, arithmetic, polynomials) {
		if strings.HasSuffix(path, "_test.go") {
			continue
		}
		file, err := parser.ParseFile(token.NewFileSet(), path, nil, 0)
		if err != nil {
			t.Fatal(err)
		}
		ast.Inspect(file, func(n ast.Node) bool {
			switch n := n.(type) {
			case *ast.ImportSpec:
				if p := n.Path.Value; strings.Contains(p, ".") && !strings.HasSuffix(p, `/expr"`) && !strings.HasSuffix(p, `/rational"`) && !strings.HasSuffix(p, `/algebra"`) {
					t.Errorf("%s imports %s", path, p)
				}
			case *ast.BasicLit:
				if n.Kind == token.FLOAT {
					t.Errorf("%s has the literal %s", path, n.Value)
				}
			case *ast.Ident:
				// These two methods of big.Rat write decimals by integer division.
				if strings.Contains(strings.ToLower(n.Name), "float") && n.Name != "FloatString" && n.Name != "FloatPrec" {
					t.Errorf("%s uses %s", path, n.Name)
				}
			}
			return true
		})
	}
}

func FuzzVerify(f *testing.F) {
	f.Add(features(f))
	f.Add(`{"format":"sosgen certificate","version":1,"model":{"constraints":[{"name":"A","require":"1>=0"}]},` +
		`"proof":{"constraints":[{"name":"A","identities":[{"squares":[{"basis":["1"],"gram":[["1"]]}]}]}]}}`)
	f.Fuzz(func(t *testing.T, text string) {
		if statement, err := verify(t.Context(), text, 1e8); (err == nil) == (statement == "") {
			t.Fatalf("%q, %v", statement, err)
		}
	})
}

// FuzzFields changes one value, which keeps the JSON valid and so reaches deeper.
func FuzzFields(f *testing.F) {
	text := features(f)
	places := regexp.MustCompile(`"[^"]*"|[0-9]+|true`).FindAllStringIndex(text, -1)
	f.Add(uint(30), "X^2", int64(-1))
	f.Fuzz(func(t *testing.T, k uint, word string, n int64) {
		at, value := places[k%uint(len(places))], fmt.Sprint(n)
		if text[at[0]] == '"' {
			value = fmt.Sprintf("%q", word)
		}
		if statement, err := verify(t.Context(), text[:at[0]]+value+text[at[1]:], 1e8); (err == nil) == (statement == "") {
			t.Fatalf("%q, %v", statement, err)
		}
	})
}
