package params

import (
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"math"
	"math/rand/v2"
	"runtime"
	"strings"
	"testing"
	"testing/iotest"
	"unicode/utf16"
	"unicode/utf8"
)

var testNames = NewNames([]Field{
	{"R", 1, 1, false}, {"MaxSpeed", 1, 1, false}, {"A", 2, 2, false}, {"V", 3, 1, false},
	{"P", 1, 1, true}, {"F", 2, 1, true}, {"Mu", 1, 1, false}, {"MU", 1, 1, false},
}, []string{"N"}, nil)

// transcript reads all of in, and returns a line for each row and for a final error.
func transcript(in io.Reader, opts Options) []string {
	opts.Name = "f"
	r := NewReader(in, testNames, opts)
	var out []string
	for {
		row, err := r.Next()
		switch {
		case errors.Is(err, io.EOF):
			return out
		case err != nil:
			return append(out, "fatal "+err.Error())
		case row.Err != nil:
			out = append(out, fmt.Sprintf("bad %d %s: %v", row.Line, row.ID, row.Err))
		default:
			out = append(out, fmt.Sprintf("%s %v", row.ID, row.Values))
		}
	}
}

// expect checks that each line of the transcript starts with its part of want.
func expect(t *testing.T, text string, opts Options, want ...string) {
	t.Helper()
	got := transcript(iotest.OneByteReader(strings.NewReader(text)), opts)
	ok := len(got) == len(want)
	for i := 0; ok && i < len(got); i++ {
		ok = strings.HasPrefix(got[i], want[i])
	}
	if !ok {
		t.Errorf("%q\n got: %s\nwant: %s", text, strings.Join(got, "\n      "), strings.Join(want, "\n      "))
	}
}

func encode(text string, order binary.AppendByteOrder) string {
	var b []byte
	for _, unit := range utf16.Encode([]rune(text)) {
		b = order.AppendUint16(b, unit)
	}
	return string(b)
}

const clean = "id,R,MaxSpeed\n007,11.5,-2\né𝛾,1.125,1500\n"

var sameAsClean = map[string]string{
	"clean":            clean,
	"byte-order mark":  byteOrderMark + clean,
	"UTF-16":           encode(byteOrderMark+strings.ReplaceAll(clean, ",", "\t"), binary.LittleEndian),
	"UTF-16 BE":        encode(byteOrderMark+clean, binary.BigEndian),
	"UTF-16, no mark":  encode(clean, binary.LittleEndian),
	"CRLF":             strings.ReplaceAll(clean, "\n", "\r\n"),
	"CR":               strings.ReplaceAll(clean, "\n", "\r"),
	"no last line end": strings.TrimSpace(clean),
	"decimal commas":   "id;R;MaxSpeed\n007;11,5;−2\né𝛾;1,125;1.500,0\n",
	"semicolons":       strings.ReplaceAll(clean, ",", ";"),
	"quoted commas":    "id,R,MaxSpeed\n007,\"11,5\",-2\né𝛾,\"1,125\",1\u00a0500\n",
	"case and spaces":  " ID , r,max speed\n 007 , 11.5 ,-2e0\n\"é𝛾\" , \"1.125\",\"1,500.00\"\n",
	"empty rows":       "\n,,\n,id,R,MaxSpeed,\n\n,007,11.5,-2,\n  \n,é𝛾,1.125,1500\n,,,,\n",
	"title":            "Sweep of R, \"June\nExported,2024\n\n" + clean,
	"bracketed title":  "[draft] caf\xe9\n" + clean,
	"version":          "# sosgen-params 1\n" + clean + "# the end\n",
	"separator hint":   "sep=|\n" + strings.ReplaceAll(clean, ",", "|"),
	"joined files":     "id,R,MaxSpeed\n007,11.5,-2\n" + byteOrderMark + "id,R,MaxSpeed\né𝛾,1.125,1500\n",
	"JSON Lines":       `{"sosgen-params":1}` + "\n" + `{"id":"007","R":11.5,"MaxSpeed":-2}` + "\r\n\n" + `{"max_speed":"1500","r":1.125,"id":"é𝛾"}`,
	"JSON array":       byteOrderMark + `[{"id":"007","R":11.5,"MaxSpeed":-2},{"id":"é𝛾","R":1.125,"MaxSpeed":1.5e3}]`,
	"indented JSON":    "// runs\n[\n {\n  \"id\": \"007\",\n  \"R\": 11.5,\n  \"MaxSpeed\": -2,\n },\n {\"id\": \"é𝛾\", \"R\": 1.125,\n  \"MaxSpeed\": 1500},\n]\n",
}

func TestSavedForms(t *testing.T) {
	for name, text := range sameAsClean {
		t.Run(name, func(t *testing.T) {
			expect(t, text, Options{}, "007 map[MaxSpeed:-2 R:11.5]", "é𝛾 map[MaxSpeed:1500 R:1.125]")
		})
	}
}

func TestMatricesAndPolynomials(t *testing.T) {
	const a = " map[A:[[1 -2] [3 4]]]"
	expect(t, "A\n[1,-2;3,4]\n\"[1, -2; 3, 4]\"\n[1 -2; 3 4]\n[[1,-2],[3,4]]\n2*eye(2)\n", Options{}, a, a, a, a, " map[A:2*eye(2)]")
	expect(t, "A[0,1],a[1][0],\"A[ 1, 1 ]\",V[2]\n1,2,3,4\n", Options{}, " map[A[0,1]:1 A[1,0]:2 A[1,1]:3 V[2]:4]")
	expect(t, "V;P\n[1;2;3];'-X[0]^2\n[1,2,3];2,5\n", Options{}, " map[P:-X[0]^2 V:[1 2 3]]", " map[P:2.5 V:[1 2 3]]")
	expect(t, `{"A":[[1,-2],[3,4]]} {"V":[1,2,3],"F":["X+1",2],"P":3,"A[0,1]":5}`, Options{},
		a, " map[A[0,1]:5 F:[(X+1); (2)] P:3 V:[1 2 3]]")
	expect(t, `{"A":[1,2,3,4]} {"A":[[1,2],[3]]} {"A":1} {"V":[1,null,3]} {"V":[]} {"V":[[1],[2],[[3]]]}`, Options{},
		"bad 1 : A: got a 1×4 array; give a 2×2", "bad 1 : A: row 1 has length 1", "bad 1 : A: got one number",
		`bad 1 : V: in V[1], "null" is not a value`, "bad 1 : V: got an empty array", `bad 1 : V: in V[2], "[3]" is not a value`)
}

func TestBadFiles(t *testing.T) {
	for text, want := range map[string]string{
		"id,MaxSped\na,1\n":       `f:1: column 2: unknown parameter "MaxSped"; did you mean MaxSpeed?`,
		"Title\n\nMaxSped\n1\n":   `f:3: column 1: unknown parameter "MaxSped"; did you mean MaxSpeed?`,
		"Title\nradius\n1\n":      `f:2: column 1: unknown parameter "radius"; the parameters are R, MaxSpeed`,
		"R,r\n1,2\n":              "f:1: columns 1 and 2 both give R",
		"mu\n1\n":                 `f:1: column 1: "mu" could be Mu or MU`,
		"R,N\n1,2\n":              "f:1: column 2: N is an int field",
		"A[2,0]\n1\n":             `f:1: column 1: "A[2,0]" is not an element of A, whose elements run from A[0,0] to A[1,1]`,
		"1,2\n3,4\n":              "f: no header row names a parameter; start the table with a row like id,R,MaxSpeed,A",
		"# sosgen-params 2\nR\n1": `f:1: the file has format version "2"`,
		`{"sosgen-params":2}`:     `f:1: the file has format version "2"`,
		"PK\x03\x04rest":          "f: the file is a workbook",
		"\n[\n":                   "f:2: the array is never closed",
		"\xff\xfeR\x00\n\x001":    "f: the UTF-16 text ends in the middle",
	} {
		expect(t, text, Options{}, "fatal "+want)
	}
	expect(t, "R,note\n1,fast\n", Options{Ignore: []string{"Note"}}, " map[R:1]")
}

func TestBadRowsSpoilNoOthers(t *testing.T) {
	for _, cell := range []string{"", "n/a", "NaN", "inf", "1e999", "(5)", "5-", "2024-01-02", "1/3", "5 m", "50%", "0x10", "1_000", "#N/A", "1,2", "\xe9"} {
		expect(t, "id,R\na,1\nb,"+cell+"\nc,3\n", Options{}, "a map[R:1]", "bad 3 b: ", "c map[R:3]")
	}
	for _, line := range []string{`"b,2`, `"b"x,2`, "b", "\x81,2", strings.Repeat("b", 99) + ",2"} {
		expect(t, "id,R\na,1\n"+line+"\nc,3\n\"d\",4", Options{Limit: 50}, "a map[R:1]", "bad 3 ", "c map[R:3]", "d map[R:4]")
	}
	for _, line := range []string{
		`{"R":2`, `{"R":2,`, `{"R":`, `{"R":"2}`, `{R:2}`, `{"R":NaN}`, `{"R":null}`, `{"R":true}`, `{"R":{"x":1}}`, `{"Q":2}`,
		`{"R":1,"r":2}`, `{"id":[1]}`, `oops`, "{\"id\":\"\x81\"}", `{"id":"` + strings.Repeat("b", 99) + `"}`,
	} {
		expect(t, "{\"R\":1}\n"+line+"\n{\"R\":3}\n", Options{Limit: 50}, " map[R:1]", "bad 2 ", " map[R:3]")
	}
	expect(t, `{"R":-Infinity}`, Options{}, "bad 1 : not valid JSON: a value is NaN or infinite")
	expect(t, "{\"R\":1\n{\"R\":2}\n", Options{}, "bad 1 : the object is not closed", " map[R:2]")
	expect(t, "[{\"R\":1},\n7,{\n\"R\":2,\n\"A\" 1},{\"R\":3},8]", Options{}, " map[R:1]", "bad 2 ", "bad 4 : not valid JSON", " map[R:3]", "bad 4 ")
	expect(t, "id,R\n\"a\nb\",1\nc,x\n", Options{}, "a\nb map[R:1]", "bad 4 c")
}

func TestAmbiguousNumbers(t *testing.T) {
	expect(t, "id;R\na;1.500\n", Options{}, `bad 2 a: R: "1.500" could be 1.500 or 1500`)
	expect(t, "id;R\na;1.500\nb;2,5\n", Options{}, "bad 2 a", "b map[R:2.5]")
	expect(t, "id;R\na;1.500\nb;2.5\n", Options{}, "a map[R:1.5]", "b map[R:2.5]")
	expect(t, "id;R\na;1.500\nb;2.5\n", Options{Decimal: ','}, "a map[R:1500]", "bad 3 b")
	expect(t, "id,R\na,\"1,500\"\n", Options{}, `bad 2 a: R: "1,500" could be 1500 or 1.500`)
	expect(t, "id,R\na,\"1,500\"\n", Options{Decimal: '.'}, "a map[R:1500]")
	expect(t, "R\n11,5\n", Options{}, "bad 2 : the row has 2 cells under a header of one; if its comma is a decimal mark")
	expect(t, "R\n11,5\n", Options{Decimal: ','}, " map[R:11.5]")
}

// A stalled reader fails the test if it is read.
type stalled struct{ t *testing.T }

func (s stalled) Read([]byte) (int, error) {
	s.t.Error("read past the end of the line")
	return 0, io.EOF
}

func TestLiveReadsNoFurtherThanTheLine(t *testing.T) {
	for _, text := range []string{
		"{}\n", "{\"R\":1}\n", "{\"R\":1\n", "{\"R\":\n", "R\n1\n", "R\r1\r", "id;R\r\n\"a;1\r\n", "MaxSped\n1\n", "x\n1\n",
		"# id,R\na,1\n", "R MaxSpeed\n1 2\n", "\"R\"\n\"1\" 11\n", "Sweep, R\nid,R\n\xe9,1\n", "id,R\n#7,x\n", "id,R,note\na,x,y\n",
		encode(byteOrderMark+"R\n1\n", binary.LittleEndian),
	} {
		r := NewReader(io.MultiReader(strings.NewReader(text), stalled{t}), testNames, Options{Live: true})
		if _, err := r.Next(); errors.Is(err, io.EOF) {
			t.Errorf("%q: no answer", text)
		}
	}
}

func TestNumbersAndTextSurviveARoundTrip(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 2))
	pieces := []string{"=", "-", "'", `"`, ",", ";", "\n", " ", "[", "]", "a", "0", "é", "@", "\t", "#"}
	for range 2000 {
		v := math.Round(rng.NormFloat64()*1e4) * math.Pow(10, float64(rng.IntN(40)-20))
		id := ""
		for range rng.IntN(6) {
			id += pieces[rng.IntN(len(pieces))]
		}
		for _, text := range []string{
			fmt.Sprintf("id,R\n%s,%v\n", Text(id), v),
			fmt.Sprintf("id;R\n%s;%s\n", Text(id), strings.ReplaceAll(fmt.Sprint(v), ".", ",")),
		} {
			row, err := NewReader(strings.NewReader(text), testNames, Options{}).Next()
			if err != nil || row.ID != id || row.Values["R"] != v {
				t.Fatalf("%q: got %+v, %v", text, row, err)
			}
		}
		if cell := Text(id); strings.ContainsAny(cell[1:2], "=+-@") {
			t.Fatalf("%s would run as a formula", cell)
		}
	}
}

// repeat yields its text without end.
type repeat struct {
	text string
	at   int
}

func (r *repeat) Read(p []byte) (int, error) {
	n := copy(p, r.text[r.at:])
	r.at = (r.at + n) % len(r.text)
	return n, nil
}

func TestEndlessInputTakesBoundedMemory(t *testing.T) {
	live := func() int64 {
		var m runtime.MemStats
		runtime.GC()
		runtime.ReadMemStats(&m)
		return int64(m.HeapAlloc)
	}
	for head, row := range map[string]string{"[": `{"id":"` + strings.Repeat("x", 100) + `","R":1},`, "id,R\n": strings.Repeat("x", 100) + ",1\n"} {
		r := NewReader(io.MultiReader(strings.NewReader(head), &repeat{text: row}), testNames, Options{})
		before := live()
		for range 30000 {
			if row, err := r.Next(); err != nil || row.Err != nil {
				t.Fatal(err, row.Err)
			}
		}
		if grown := live() - before; grown > 1<<20 {
			t.Errorf("%q: the heap grew by %d bytes", head, grown)
		}
		runtime.KeepAlive(r)
	}
}

func FuzzReader(f *testing.F) {
	for _, text := range sameAsClean {
		f.Add(text, false)
	}
	for _, c := range exported {
		f.Add(c.text, false)
		f.Add(c.text, true)
	}
	for text := range doubtful {
		f.Add(text, false)
	}
	f.Add("A,V[1],P\n[1 2;3 4],5,X^2\n", true)
	f.Add(`{"A":[[1,2],[3,4]],"F":["X",1],"id":7}`, true)
	f.Fuzz(func(t *testing.T, text string, live bool) {
		r := NewReader(strings.NewReader(text), testNames, Options{Live: live, Limit: 200})
		for count, line := 0, 1; ; count++ {
			row, err := r.Next()
			if err != nil {
				return
			}
			if count > len(text) || row.Line < line || (row.Err == nil) == (row.Values == nil) || !utf8.ValidString(row.ID) {
				t.Fatalf("row %d after line %d: %+v", count, line, row)
			}
			line = row.Line
			for name, v := range row.Values {
				if x, ok := v.(float64); v == nil || ok && (math.IsNaN(x) || math.IsInf(x, 0)) {
					t.Fatalf("%s = %v", name, v)
				}
			}
		}
	})
}

func TestAssignment(t *testing.T) {
	for text, want := range map[string]string{
		"r=11":         "R float64 11",
		"R = 1.125":    "R float64 1.125",
		"R=sqrt(2)":    "R string sqrt(2)",
		"a[0, 1]=-3":   "A[0,1] float64 -3",
		"A=[1 2; 3 4]": "A [][]float64 [[1 2] [3 4]]",
		"P=X^2 + 1":    "P string X^2 + 1",
		"R":            "R has no value",
		"R=1e999":      `"1e999" is too large`,
		"MaxSped=1":    `unknown parameter "MaxSped"; did you mean MaxSpeed?`,
		"N=7":          "N is an int field, fixed when the code was generated; to change it, generate again with sosgen -set N=VALUE",
	} {
		name, value, err := testNames.Assignment(text)
		got := fmt.Sprintf("%s %T %[2]v", name, value)
		if err != nil {
			got = err.Error()
		}
		if !strings.HasPrefix(got, want) {
			t.Errorf("%s: got %s, want %s", text, got, want)
		}
	}
}
