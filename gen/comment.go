package gen

import (
	"fmt"
	"go/build/constraint"
	"strings"
	"unicode"

	"github.com/dave/jennifer/jen"
)

// lineComment returns text as one line of comment. All of the user's text enters
// generated code through here or as a string literal, so it never becomes code
// or a directive.
func lineComment(text string) *jen.Statement {
	text = strings.Map(func(r rune) rune {
		if r == '\t' || unicode.IsGraphic(r) {
			return r
		}
		return ' '
	}, text)
	if !strings.HasPrefix(text, "\t") {
		text = " " + text
	}
	// gofmt would move such a line to the top of the file, and make it count.
	if constraint.IsPlusBuild("//" + text) {
		text = strings.Replace(text, "+build", `"+build"`, 1)
	}
	return jen.Comment(strings.TrimRight("//"+text, " \t"))
}

// addComment adds a line of comment for each line of text.
func addComment(g *jen.Group, text string) {
	for line := range strings.Lines(text) {
		g.Add(lineComment(line))
	}
}

// paragraph formats text and fills it into lines.
func paragraph(format string, args ...any) string {
	const width = 77
	var lines []string
	for word := range strings.FieldsSeq(fmt.Sprintf(format, args...)) {
		if last := len(lines) - 1; last >= 0 && len([]rune(lines[last]+word)) < width {
			lines[last] += " " + word
		} else {
			lines = append(lines, word)
		}
	}
	return strings.Join(lines, "\n")
}

// excerpt returns text on one line of moderate length.
func excerpt(text string) string {
	const most = 160
	runes := []rune(strings.Join(strings.Fields(text), " "))
	if len(runes) > most {
		return string(runes[:most]) + " …"
	}
	return string(runes)
}

// count returns "1 row" or "2 rows".
func count(n int, one, many string) string {
	if n == 1 {
		return "1 " + one
	}
	return fmt.Sprintf("%d %s", n, many)
}
