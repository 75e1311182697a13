package decl

import (
	"reflect"
	"strings"
	"testing"
)

func TestMalformedTags(t *testing.T) {
	for tag, says := range map[string]string{
		`deg: "2"`:          "malformed",
		`deg:"2",sym:"yes"`: "malformed",
		`deg:2`:             "malformed",
		`deg:"2`:            "not a Go string",
		"is:\"X +\n Y\"":    "same line",
		`deg:"2" deg:"4"`:   "twice",
	} {
		if _, err := ParseTag(tag); err == nil || !strings.Contains(err.Error(), says) {
			t.Errorf("%s: got %v, want %q", tag, err, says)
		}
	}
}

// FuzzParseTag compares with package reflect where that reads the tag too.
func FuzzParseTag(f *testing.F) {
	f.Add(`require:"F >= 0" on:"\"\\x"  json:"a,b"`)
	f.Add("a:\"1\"\n\tb:\"2\"")
	f.Fuzz(func(t *testing.T, tag string) {
		tags, err := ParseTag(tag)
		for _, pair := range tags {
			if value, ok := reflect.StructTag(tag).Lookup(pair.Key); err == nil && ok && value != pair.Value {
				t.Errorf("%s: got %q, want %q", pair.Key, pair.Value, value)
			}
		}
	})
}

func TestFingerprint(t *testing.T) {
	of := func(fields ...Field) string { return (&Model{Fields: fields}).Fingerprint() }
	base := Field{Name: "F", Kind: Let, Tag: `is:"X"`}
	for _, same := range []string{
		of(Field{Name: "F", Kind: Let, Tag: ` is:"X" json:"-"`, Doc: "F is X."}),
		of(base, Field{Name: "data"}),
	} {
		if same != of(base) {
			t.Error("what generated code does not depend on changed the fingerprint")
		}
	}
	for _, other := range []string{
		of(Field{Name: "F", Kind: Let, Tag: `is:"Y"`}),
		of(Field{Name: "G", Kind: Let, Tag: `is:"X"`}),
		of(Field{Name: "F", Kind: Let, Tag: `is:"X" on`}),
		of(base, Field{Name: "N", Kind: Int}),
		(&Model{Fields: []Field{base}, HasDefine: true}).Fingerprint(),
	} {
		if other == of(base) {
			t.Error("a change of the model kept the fingerprint")
		}
	}
}
