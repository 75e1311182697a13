package expr

import (
	"strings"
	"unicode/utf8"
)

// Excerpt returns the text of n on one line, with the middle left out if it is
// too long for a message.
func Excerpt(text string, n Node) string {
	if n.Pos() < 0 || n.Pos() > n.End() || n.End() > len(text) {
		return "the expression"
	}
	const keep = 28
	s := text[n.Pos():n.End()]
	if utf8.RuneCountInString(s) > 2*keep+3 {
		r := []rune(s)
		s = string(r[:keep]) + " … " + string(r[len(r)-keep:])
	}
	return strings.Join(strings.Fields(s), " ")
}

// Suggest returns the known name that name most likely misspells, or "" if none
// is close. Ties go to the name that sorts first.
func Suggest(name string, known []string) string {
	a := []rune(strings.ToLower(name))
	// A name of one letter is one edit from every other, so only its case counts.
	limit := min((len(a)+1)/3, 3)
	best, least := "", limit+1
	for _, k := range known {
		b := []rune(strings.ToLower(k))
		if k == name || len(a) > len(b)+limit || len(b) > len(a)+limit {
			continue
		}
		if d := distance(a, b); d < least || d == least && k < best {
			best, least = k, d
		}
	}
	return best
}

// distance counts the insertions, deletions, replacements and swaps of
// neighbours that turn a into b.
func distance(a, b []rune) int {
	older, old, row := make([]int, len(b)+1), make([]int, len(b)+1), make([]int, len(b)+1)
	for j := range row {
		row[j] = j
	}
	for i := range a {
		older, old, row = old, row, older
		row[0] = i + 1
		for j := range b {
			d := old[j]
			if a[i] != b[j] {
				d = min(d, old[j+1], row[j]) + 1
			}
			if i > 0 && j > 0 && a[i] == b[j-1] && a[i-1] == b[j] {
				d = min(d, older[j-1]+1)
			}
			row[j+1] = d
		}
	}
	return row[len(b)]
}
