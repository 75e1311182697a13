package solverio

import (
	"bytes"
	"compress/gzip"
	"encoding/binary"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"reflect"
	"regexp"
	"strings"
	"testing"
	"unicode/utf16"

	"github.com/sosgen/sosgen/csc"
	"github.com/sosgen/sosgen/internal/platform/infile"
)

var textFormats = []string{"dat-s", "cbf"}

func sample(t testing.TB, format string) string {
	text, err := os.ReadFile("testdata/small." + format)
	if err != nil {
		t.Fatal(err)
	}
	return strings.ReplaceAll(string(text), "\r\n", "\n")
}

// read returns the last problem of a file. An error calls the file "f".
func read(format, text string, limits Limits) (*File, error) {
	files, err := limits.read("f."+format, infile.Content(strings.NewReader(text), limits.fileSize()))
	if err != nil {
		return nil, errors.New("f" + strings.TrimPrefix(err.Error(), "f."+format))
	}
	return files[len(files)-1], nil
}

func zipped(text string) string {
	var b bytes.Buffer
	z := gzip.NewWriter(&b)
	_, _ = z.Write([]byte(text))
	_ = z.Close()
	return b.String()
}

func inUTF16(text string, order binary.ByteOrder) string {
	b, _ := binary.Append(nil, order, utf16.Encode([]rune(text)))
	return string(b)
}

func TestSDPAMeaning(t *testing.T) {
	f, err := read("dat-s", sample(t, "dat-s"), Limits{})
	want := &Problem{
		Cone: Cone{Nonneg: 2, PSD: []int{2}},
		At:   csc.Matrix{Rows: 5, Cols: 2, ColPtr: []int32{0, 2, 4}, RowIdx: []int32{1, 2, 0, 4}, Values: []float64{1, 1, 1, 1}},
		B:    []float64{1, 2},
		C:    []float64{3, 0, 0, 2, 0},
	}
	if err != nil || !reflect.DeepEqual(f.Problem, want) || !f.Dual || !f.Negated || f.Warnings != nil {
		t.Errorf("got %+v, %v", f, err)
	}
}

// smallDense is testdata/small.dat-s in SDPA's dense form.
const smallDense = `2 = mDIM
2 = nBLOCK
(2, -2) = bLOCKsTRUCT
{1, 2}
{ { {0, -1},
    {-1, 0} }
  {-3, 0} }
{ { {1, 0}, {0, 0} } {0, 1} }
{ { {0, 0}, {0, 1} } {1, 0} }
`

func TestDenseSDPA(t *testing.T) {
	sparse := sample(t, "dat-s")
	want, _ := read("dat-s", sparse, Limits{})
	bare := strings.NewReplacer("{", "", "}", "", ",", "\n").Replace(smallDense)
	for _, text := range []string{smallDense, bare, sparse, zipped(smallDense), inUTF16(smallDense, binary.BigEndian)} {
		for _, format := range []string{"dat", "txt"} {
			if got, err := read(format, text, Limits{}); err != nil || !reflect.DeepEqual(got, want) {
				t.Errorf("%q as .%s: got %+v, %v", text, format, got, err)
			}
		}
	}
	for text, want := range map[string]string{
		strings.Replace(smallDense, "{-1, 0}", "{-2, 0}", 1): "f:6: the dense matrix 0 is not symmetric",
		smallDense + "7\n":                               "f:10: unexpected",
		smallDense[:len(smallDense)-10]:                  "f:9: the file ends before the end of the dense matrix 2",
		strings.Replace(sparse, "2 2 1 1", "2 3 1 1", 1): "the block index is 3",
	} {
		if _, err := read("dat", text, Limits{}); !strings.Contains(fmt.Sprint(err), want) {
			t.Errorf("got %v, want %s", err, want)
		}
	}
}

func TestFilesAsPeopleSaveThem(t *testing.T) {
	replace := func(pairs ...string) func(string) string { return strings.NewReplacer(pairs...).Replace }
	for name, change := range map[string]func(string) string{
		"CRLF":            replace("\n", "\r\n"),
		"CR":              replace("\n", "\r"),
		"byte-order mark": func(s string) string { return "\ufeff" + s },
		"UTF-16LE":        func(s string) string { return inUTF16("\ufeff"+s, binary.LittleEndian) },
		"UTF-16BE":        func(s string) string { return inUTF16(s, binary.BigEndian) },
		"gzip":            zipped,
		"gzip in parts":   func(s string) string { return zipped(s[:100]) + zipped(s[100:]) },
		"tabs":            replace(" ", "\t"),
		"no-break spaces": replace(" ", "\u00a0"),
		"blank lines":     replace("\n", "  \n\n \t\n  "),
		"comments":        replace("\n", " # note\n* note\n"),
		"braces":          replace("2 -2\n1.0 2.0", "(2, -2)\n{+1.0,+2.0}", "2 2\nL+", "{2, 2}\nL+"),
		"Fortran":         replace("1.0", "1.0D+00", "3.0", ".3d1"),
		"minus signs":     replace("-3", "−3", "-2", "−2"),
		"labels":          replace("\n2\n2\n2 -2", "\n2=mDIM\n2 = nBLOCK\n2 -2 = bLOCKsTRUCT", "OBJSENSE\nMAX", "objsense max"),
		"a label after c": replace("1.0 2.0\n", "{1.0, 2.0} = cVec\n", "MAX", "max"),
		"empty sections":  replace("2 2 1 1 1.0\n", "2 2 1 1 1.0\n*INTEGER\n* integer variables: none\n", "VER\n", "*INTEGER\nVER\n"),
		"wrapped lines":   replace("2 -2\n1.0 2.0", "2\n-2\n1.0\n2.0", "VER\n", "VER "),
		"other triangle":  replace("0 1 1 2", "0 1 2 1", "0 1 0 1.0", "0 0 1 1.0"),
		"both triangles":  replace("0 1 1 2 -1.0", "0 1 2 1 -1\n0 1 1 2 -1", "1\n0 1 0 1.0", "2\n0 1 0 1\n0 0 1 1"),
		"explicit zeros":  replace("2 2 1 1 1.0", "2 2 1 1 1\n1 1 2 2 0", "1\n0 1 1.0", "2\n0 1 1\n0 0 0"),
	} {
		for _, format := range textFormats {
			clean := sample(t, format)
			want, _ := read(format, clean, Limits{})
			text := change(clean)
			if got, err := read(format, text, Limits{}); err != nil || text == clean || !reflect.DeepEqual(got, want) {
				t.Errorf("%s, %s: got %+v, %v", name, format, got, err)
			}
		}
	}
}

func TestBadFiles(t *testing.T) {
	for _, c := range []struct{ format, old, new, want string }{
		{"dat-s", "-3.0", "NaN", "f:7: the value is NaN; it must be a finite"},
		{"dat-s", "-3.0", "1e999", "f:7: the value is 1e999; it must be a finite"},
		{"dat-s", "-3.0", "0x10", `f:7: the value is "0x10"; it must be a number`},
		{"dat-s", "-3.0", "-3,5", "f:7: .*decimals with a point"},
		{"dat-s", "-1.0", "1.7e308", "f:6: .*too large"},
		{"dat-s", "1.0 2.0", "1.0 inf", "f:5: an element of c is inf"},
		{"dat-s", "1.0 2.0", "1,5 2,5", "f:5: .*decimals with a point"},
		{"dat-s", "0 1 1 2", "3 1 1 2", "f:6: the matrix index is 3, out of the range 0 to 2"},
		{"dat-s", "0 1 1 2", "0 0 1 2", "f:6: the block index is 0, out of the range 1 to 2"},
		{"dat-s", "0 1 1 2", "0 1 1 3", "f:6: the column index is 3, out of the range 1 to 2"},
		{"dat-s", "0 1 1 2", "0 1 1.5 2", "f:6: .*whole number"},
		{"dat-s", "0 1 1 2", "0 2 1 2", "f:6: .*off the diagonal"},
		{"dat-s", "0 2 1 1", "0 1 1 2", "f:7: duplicate of the entry on line 6"},
		{"dat-s", "0 2 1 1", "0 1 2 1", "f:7: the matrix is not symmetric"},
		{"dat-s", "2 -2", "2 0", "f:4: block 2 has size 0"},
		{"dat-s", "2 -2", "2 -2 3", "f:4: there are more block sizes"},
		{"dat-s", "\n2\n2\n", "\n-2\n2\n", "f:2: the number of variables is -2"},
		{"dat-s", "\n2\n2\n", "\n2000000000\n2\n", "f:2: .* need about 238 GiB .* the limit is 8 GiB"},
		{"dat-s", "\n2\n2\n", "\n2\n1e30\n", "f:3: the number of blocks is too large"},
		{"dat-s", "\n2\n2\n", "\n60000000\n2\n", "f:11: the file ends before the end of the vector c"},
		{"dat-s", "2 -2", "100000 -2", "f:4: the block structure is too large: 5e.09 elements need about 596 GiB"},
		{"dat-s", "2 -2", "2 -1000000000", "f:4: the block structure is too large"},
		{"cbf", "VER\n1", "", "f:4: a CBF file starts with VER"},
		{"cbf", "MAX", "MOST", "f:6: .*MIN or MAX"},
		{"cbf", "F 1", "EXP 1", `f:11: the cone "EXP" is not supported`},
		{"cbf", "F 1", "QR 1", "f:11: a QR cone has 1 element"},
		{"cbf", "DCOORD", "CHANGE\nCON", "f:\\d+: CON follows CHANGE"},
		{"dat-s", "0 2 1 1", "*INTEGER\n*1\n0 2 1 1", `f:7: the \*INTEGER section`},
		{"dat-s", "0 2 1 1", "*INTEGER*\n* 2\n0 2 1 1", `f:7: the \*INTEGER section`},
		{"dat-s", "0 2 1 1", "*INTEGER\n*RANK1\n*1\n0 2 1 1", `f:8: the \*RANK1 section`},
		{"cbf", "F 1", "F 2", "f:11: the cones of VAR hold 3 elements"},
		{"cbf", "PSDCON", "INT", `f:13: "INT" is not a supported keyword`},
		{"cbf", "OBJBCOORD", "OBJACOORD", "f:26: a second OBJACOORD"},
		{"cbf", "0 3.0", "0 nan", "f:35: the value is nan"},
		{"cbf", "0 3.0", "1 3.0", "f:35: the constraint index is 1, out of the range 0 to 0"},
		{"cbf", "0 1 1 1 1.0", "0 1 2 1 1.0", "f:40: the row index is 2"},
		{"cbf", "HCOORD", "FCOORD", "f:39: .*none of that kind is declared"},
		{"cbf", "PSDCON\n1\n2", "PSDCON\n1\n1000000", "f:15: PSDCON is too large"},
		{"cbf", "2 2\nL+ 1\nF 1", "60000000 1\nF 60000000", "f:1: the header makes 60000000 equalities"},
	} {
		_, err := read(c.format, strings.Replace(sample(t, c.format), c.old, c.new, 1), Limits{Memory: 8 << 30})
		if err == nil || !regexp.MustCompile("^"+c.want).MatchString(err.Error()) {
			t.Errorf("%q for %q: got %v, want %s", c.new, c.old, err, c.want)
		}
	}
}

// Neither format has an end mark, so a cut at the end of a line can leave a valid
// file. Every other cut must be noticed.
func TestTruncation(t *testing.T) {
	for _, format := range textFormats {
		text := sample(t, format)
		for n := range len(text) {
			f, err := read(format, text[:n], Limits{})
			if err != nil && !regexp.MustCompile(`^f:\d+: `).MatchString(err.Error()) {
				t.Errorf("%s cut at %d: %v gives no line", format, n, err)
			}
			if err == nil && f.Warnings == nil && text[n-1] != '\n' {
				t.Errorf("%s cut at %d passed in silence", format, n)
			}
		}
		text = zipped(text)
		for n := 2; n < len(text); n++ {
			if _, err := read(format, text[:n], Limits{}); err == nil || !strings.Contains(err.Error(), "truncated") {
				t.Errorf("%s.gz cut at %d: got %v", format, n, err)
			}
		}
	}
}

func TestLimits(t *testing.T) {
	text := sample(t, "dat-s")
	size := int64(len(text))
	padding := strings.Repeat("*"+strings.Repeat(" ", 1000)+"\n", 1000)
	for _, c := range []struct {
		name, text string
		limits     Limits
		want       string
	}{
		{"at the limit", text, Limits{FileSize: size}, "<nil>"},
		{"past it", text, Limits{FileSize: size - 1}, "raise the limit on file size"},
		{"past it once expanded", zipped(text + padding), Limits{FileSize: 1 << 19}, "more than the limit of 512 KiB"},
		{"a bomb", zipped(text) + strings.Repeat(zipped(padding), 2000), Limits{}, "expands more than 200 times"},
		{"enough memory", text, Limits{Memory: 5 * bytesPerElement}, "<nil>"},
		{"too little", text, Limits{Memory: 5*bytesPerElement - 1}, "raise the memory limit"},
		{"past int32", strings.Replace(text, "2 -2", "100000 -2", 1), Limits{Memory: 1 << 60}, "can be indexed"},
		{"negative", text, Limits{Memory: -1}, "negative"},
	} {
		path := filepath.Join(t.TempDir(), "p.dat-s")
		if err := os.WriteFile(path, []byte(c.text), 0o600); err != nil {
			t.Fatal(err)
		}
		if _, err := c.limits.ReadFile(path); !strings.Contains(fmt.Sprint(err), c.want) {
			t.Errorf("%s: got %v, want %s", c.name, err, c.want)
		}
	}
}

// A few bytes of CHANGE make a whole problem, and a compressed array many numbers.
func TestLimitsOnWhatIsHeld(t *testing.T) {
	changes := sample(t, "cbf") + strings.Repeat("CHANGE\n", 1000)
	for format, c := range map[string]struct {
		text, want string
		memory     int64
	}{"cbf": {changes, "the sequence of changed problems is too large", 1 << 20}, "mat": {matSample(t, "scipy-sparse"), "the data need more than", 2 << 10}} {
		if _, err := read(format, c.text, Limits{}); err != nil {
			t.Errorf("%s, with the default limits: %v", format, err)
		}
		if _, err := read(format, c.text, Limits{Memory: c.memory}); !strings.Contains(fmt.Sprint(err), c.want) {
			t.Errorf("%s: got %v, want %s", format, err, c.want)
		}
	}
}

func FuzzSDPA(f *testing.F) {
	fuzzReader(f, "dat-s", "0\n1\n-1\n", "1\n1\n1\n{1D0}\n1 1 1 1 1\n", sample(f, "dat-s"))
}
func FuzzDenseSDPA(f *testing.F) { fuzzReader(f, "dat", smallDense, sample(f, "dat-s")) }
func FuzzCBF(f *testing.F) {
	fuzzReader(f, "cbf", "VER 1\nOBJSENSE MIN\nPSDVAR 1\n2\nVAR 2 2\nL- 1\nL= 1\nCON 2 2\nF 1\nL- 1\nFCOORD 1\n1 0 1 0 2\n",
		"VER 3\nOBJSENSE MAX\nVAR 2 1\nQR 2\nCON 3 1\nQ 3\nACOORD 1\n1 0 2\nCHANGE\nACOORD 2\n1 0 0\n2 1 1\n", sample(f, "cbf"))
}

// fuzzReader checks that whatever is read is valid, and can be written and read again.
func fuzzReader(f *testing.F, format string, seeds ...string) {
	last := seeds[len(seeds)-1]
	for _, seed := range append(seeds, zipped(last), inUTF16(last, binary.LittleEndian)) {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, text string) {
		file, err := read(format, text, Limits{Memory: 1 << 17, FileSize: 1 << 16})
		if err != nil {
			return
		}
		p := file.Problem
		if err := p.Validate(); err != nil {
			t.Fatal(err)
		}
		file.Variables(&Solution{Status: Solved, X: p.C, Y: p.B})
		var asSDPA, asCBF, asMAT strings.Builder
		_, _, _ = buffered(&asSDPA, p, writeSDPA), buffered(&asCBF, p, writeCBF), buffered(&asMAT, p, writeSeDuMi)
		for format, text := range map[string]string{"dat-s": asSDPA.String(), "cbf": asCBF.String(), "mat": asMAT.String()} {
			if again, err := read(format, text, Limits{}); err != nil || again.Warnings != nil {
				t.Fatalf("%+v, %v, reading\n%s", again, err, text)
			}
		}
	})
}
