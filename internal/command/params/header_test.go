package params

import (
	"encoding/binary"
	"strings"
	"testing"
)

// exported holds two sets, R = 11 and R = 12, as other programs write them.
var exported = []struct{ name, text, first, second string }{
	{"pandas", ",R\n0,11\n1,12\n", "0", "1"},
	{"pandas, with an id", ",id,R\n0,a,11\n1,b,12\n", "a", "b"},
	{"pandas, read back", "Unnamed: 0,R\n0,11\n1,12\n", "0", "1"},
	{"an empty first column", ",R\n,11\n# a note, and more\n,12\n", "", ""},
	{"write.csv", "\"\",\"R\"\n\"1\",11\n\"2\",12\n", "1", "2"},
	{"write.table", "\"R\"\n\"1\" 11\n\"2\" 12\n\"R\"\n", "1", "2"},
	{"write.table, commas", "\"R\"\n\"1\",11\n\"2\",12\n", "1", "2"},
	{"write.table, with an id", "\"id\" \"R\"\n\"1\" \"a b\" 11\n\"2\" \"c\" 12\n", "a b", "c"},
	{"write.table, no quotes", "R\na\t11\nb\t12\n", "a", "b"},
	{"savetxt", "# R\n1.1e+01\n1.2e+01\n# the end\n", "", ""},
	{"savetxt, commas", "# Sweep of R\n# id,R\n# in metres\na,11\n# id,R\nr,12\n", "a", "r"},
	{"savetxt, spaces", "# id R\n 1   11\n 2   12 \n", "1", "2"},
	{"a comment above the header", "# MaxSpeed\nR\n11\n12\n", "", ""},
	{"Windows-1252", "id,R\r\nR\xe9glage \x80,11\r\n\"\x8cuf\xa0\xff\",12\r\n", "Réglage €", "Œuf\u00a0ÿ"},
	{"Windows-1252 JSON", "{\"id\":\"\xe9\",\"R\":11}\n{\"id\":\"é\",\"R\":12}\n", "é", "é"},
	{"a title with a comma", "Sweep of the radius, R\n\nid,R\na,11\nb,12\n", "a", "b"},
	{"a title of several lines", "R, MaxSpeed, and more\n2024\nR,2\nid;R\na;11\nb;12\n", "a", "b"},
	{"a title that is a name", "R\nid,R\na,11\nb,12\n", "a", "b"},
	{"a title with spaces", "Sweep of R\nR\n11\n12\n", "", ""},
}

func TestExportedTables(t *testing.T) {
	for _, c := range exported {
		t.Run(c.name, func(t *testing.T) {
			opts := Options{Warn: func(text string) { t.Error(text) }}
			expect(t, c.text, opts, c.first+" map[R:11]", c.second+" map[R:12]")
			if opts.Live = true; c.name != "a title of several lines" {
				expect(t, c.text, opts, c.first+" map[R:11]", c.second+" map[R:12]")
			}
		})
	}
}

func TestNoRowIsLostOrShifted(t *testing.T) {
	for text, want := range map[string][]string{
		"id,R,note\na,1,x\nid,R\nb,2\n": {`fatal f:1: column 3: unknown parameter "note"`},
		"Sweep, R\nid,MaxSped\na,1\n":   {`fatal f:2: column 2: unknown parameter "MaxSped"`},
		"# R,note\n1,2\n":               {`fatal f:1: column 2: unknown parameter "note"`},
		"# R\nMaxSped\n1\n":             {`fatal f:2: column 1: unknown parameter "MaxSped"`},
		"# R\n2024\nMaxSpeed\n1\n":      {" map[MaxSpeed:1]"},
		"# R\n1\n\nx\n":                 {" map[R:1]", "bad 4 "},
		"P\nR\n":                        {" map[P:R]"},
		"R\nx\ny\n1\n":                  {"bad 2 ", "bad 3 ", " map[R:1]"},
		"R\n1,5\n2,5\n":                 {"bad 2 ", "bad 3 "},
		"R\n1 200\n":                    {" map[R:1200]"},
		"R\na,1\n2\n":                   {"bad 2 ", " map[R:2]"},
		"id,R\n\"a\",11,5\n":            {"bad 2 "},
		"\"R\"\n\"1\",11\n\"2\",\n":     {"1 map[R:11]", "bad 3 2"},
		byteOrderMark + "id\n\xe9\n":    {"bad 2 : id: the text is not UTF-8"},
		encode("id\n", binary.LittleEndian) + "\x00\xd8\n\x00": {"bad 2 : id: the text is not UTF-8"},
	} {
		expect(t, text, Options{}, want...)
	}
}

// doubtful maps a table to the start of its warning, if it has one.
var doubtful = map[string]string{
	"id,R\na,11\nb,12\nTotal,23\n\n":      "f:4: warning: the last row is the sum",
	"R,MaxSpeed\n0.1,5\n0.7,1\n0.8,6\n":   "f:4: warning: the last row is the sum",
	"id,R\na,1\nb,2\nSumme,3\n":           "f:4: warning: the last row is the sum",
	"id,R\na,0.33\nb,0.33\nTotal,0.665\n": "f:4: warning: the last row is the sum",
	"R\n1\n2\n3\n":                        "",
	"R\n0\n0\n0\n":                        "",
	"R\n5\n5\n":                           "",
	"R\n11\n12\n23\n5\n":                  "",
	"R,MaxSpeed\n11,1\n12,1\n23,1\n":      "",
	"id\tR\na\t950\nb\t1.200\nc\t1.300\n": `f:3: warning: R: "1.200" stands among whole numbers, and is read as 1.2; if it is 1200, add -decimal comma`,
	"id;R\na;1,000\nb;950\n":              `f:2: warning: R: "1,000" stands among whole numbers, and is read as 1; if it is 1000, add -decimal point`,
	"R\n1.200\n1.300\n":                   "",
	"R\n950\n1.200\n0.5\n":                "",
	"R\tMaxSpeed\n1\t11\t5\n2\t12\t5\n":   "f:1: warning: the rows have one cell more",
}

func TestWarnings(t *testing.T) {
	for text, want := range doubtful {
		var got []string
		opts := Options{Warn: func(text string) { got = append(got, text) }}
		if rows := strings.Join(transcript(strings.NewReader(text), opts), "\n"); strings.Contains(rows, "bad") || strings.Contains(rows, "fatal") {
			t.Errorf("%q: %s", text, rows)
		}
		if len(got) != min(len(want), 1) || want != "" && !strings.HasPrefix(got[0], want) {
			t.Errorf("%q: got %q, want %q", text, got, want)
		}
	}
	const thousands = "id\tR\na\t950\nb\t1.200\n"
	expect(t, thousands, Options{}, "a map[R:950]", "b map[R:1.2]")
	for mark, want := range map[byte]string{'.': "b map[R:1.2]", ',': "b map[R:1200]"} {
		expect(t, thousands, Options{Decimal: mark, Warn: func(text string) { t.Error(text) }}, "a map[R:950]", want)
	}
}
