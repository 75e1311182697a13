package decl

import (
	"fmt"
	"slices"
	"strconv"
	"strings"
	"unicode"
)

// Tag is one key:"value" pair of a struct tag.
type Tag struct{ Key, Value string }

// Foreign reports whether key belongs to another well-known tool.
func Foreign(key string) bool {
	return slices.Contains([]string{"json", "yaml", "xml", "toml", "csv", "db", "mapstructure", "validate"}, key)
}

// ParseTag splits a struct tag into its pairs. Unlike package reflect, it
// reports malformed text, where a silently lost pair would change the model.
// It returns the pairs before the fault as well.
func ParseTag(tag string) ([]Tag, error) {
	var tags []Tag
	for {
		if tag = strings.TrimLeftFunc(tag, unicode.IsSpace); tag == "" {
			return tags, nil
		}
		end := strings.IndexFunc(tag, func(r rune) bool { return r == ':' || r == '"' || r == ',' || unicode.IsSpace(r) })
		if end <= 0 || !strings.HasPrefix(tag[end:], `:"`) {
			return tags, fmt.Errorf(`the tag is malformed at %.20q; write key:"value" pairs, with spaces between pairs and none around the colon`, tag)
		}
		key, rest := tag[:end], tag[end+1:]
		quoted, err := strconv.QuotedPrefix(rest)
		if err != nil {
			return tags, fmt.Errorf(`the value of %s is not a Go string; close it with " on the same line, and double any backslash`, key)
		}
		if slices.ContainsFunc(tags, func(t Tag) bool { return t.Key == key }) {
			return tags, fmt.Errorf("the tag %s is given twice; keep one", key)
		}
		value, _ := strconv.Unquote(quoted) // QuotedPrefix has vetted it
		tags, tag = append(tags, Tag{key, value}), rest[len(quoted):]
	}
}
