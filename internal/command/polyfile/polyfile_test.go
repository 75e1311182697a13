package polyfile

import (
	"bytes"
	"compress/gzip"
	"os"
	"path/filepath"
	"strings"
	"testing"
)

const poema = `{"type": "polynomial", "variables": ["x", "y"], "nvar": 2,
"objective": {"set": "sup", "polynomial": {"terms": [[1.5, [1], [2]], [-2, [2, 1]], ["1//3"]]}},
"constraints": [{"set": "<=0", "polynomial": {"terms": [[1, [2], [1]], [-1e0]]}},
{"set": [-1, 2], "polynomial": {"terms": [[{"num": 1, "den": 2}, [1], [2]]]}}, {"set": "=0", "polynomial": {"terms": []}}]}`

func squeeze(s string) string { return strings.Join(strings.Fields(s), "") }

func TestParse(t *testing.T) {
	for text, want := range map[string]Problem{
		poema:                                   {"1.5*y^1+-2*x^2*y^1+(1/3)", "1*x^2+-1e0<=0,-1<=(1/2)*y^1<=2,0==0", true},
		strings.Replace(poema, `"y"`, `"x"`, 1): {"1.5*x2^1+-2*x1^2*x2^1+(1/3)", "1*x1^2+-1e0<=0,-1<=(1/2)*x2^1<=2,0==0", true},
		"\ufeffx^4 # a comment\r\n - x\r\n":     {"x^4-x", "", false},
		"Maximize: x\nsubject to\n x^2 +\n y^2 <= 1\n y >= 0,\n\n x\n >= -1\n": {"x", "x^2+y^2<=1,y>=0,x>=-1", true},
		"minimum^2\non 0 <= minimum": {"minimum^2", "0<=minimum", false},
	} {
		got, err := parse(text)
		if got.Objective, got.Domain = squeeze(got.Objective), squeeze(got.Domain); err != nil || got != want {
			t.Errorf("%q: got %+v and %v, want %+v", text, got, err, want)
		}
	}
}

func TestErrorsNameThePlace(t *testing.T) {
	edit := func(from, to string) string { return strings.Replace(poema, from, to, 1) }
	for text, want := range map[string]string{
		"":                              "holds no polynomial",
		"x\ny >= 0":                     "line 2 holds a relation",
		"\x00\x01":                      "not text",
		poema[:100]:                     "line 2",
		edit(`"polynomial",`, `"sdp",`): "only a problem of type polynomial",
		edit(`"nvar": 2`, `"nvar": 3`):  "nvar is 3",
		edit(`[1], [2]]`, `[1], [3]]`):  "the objective: term 1: it uses variable 3",
		edit(`[2, 1]`, `[2, -1]`):       "term 2: the exponent -1 is negative",
		edit(`1.5`, `"x); y"`):          "not a real number",
		edit(`"<=0"`, `">0"`):           "constraint 1: the set is",
		edit(`"sup"`, `3`):              "must be inf or sup",
	} {
		if _, err := parse(text); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%q: got %v, want %q", text, err, want)
		}
	}
}

func TestCompressedFiles(t *testing.T) {
	zip := func(data []byte) []byte {
		var out bytes.Buffer
		z := gzip.NewWriter(&out)
		_, _ = z.Write(data)
		_ = z.Close()
		return out.Bytes()
	}
	for want, data := range map[string][]byte{"": zip([]byte(poema)), "truncated": zip([]byte(poema))[:50], "expands more than": zip(make([]byte, 20<<20))} {
		path := filepath.Join(t.TempDir(), "p.gz")
		if err := os.WriteFile(path, data, 0o600); err != nil {
			t.Fatal(err)
		}
		if _, err := Read(t.Context(), path); (err == nil) != (want == "") || err != nil && !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}

// Nothing in a JSON file can become syntax of another kind.
func FuzzParse(f *testing.F) {
	f.Add(poema)
	f.Add("min x\non x >= 0\nx <= 1")
	f.Fuzz(func(t *testing.T, text string) {
		p, err := parse(text)
		if err != nil || !strings.HasPrefix(text, "{") {
			return
		}
		if strings.ContainsAny(p.Objective, ",;<>=[]'\"") {
			t.Errorf("%q is more than a polynomial", p.Objective)
		}
	})
}
