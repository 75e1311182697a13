// Package polyfile reads a polynomial optimisation problem from a file, as text for sosgen bound.
// Numbers keep the digits that the file gives them, so that a proof is of the problem as written.
package polyfile

import (
	"bufio"
	"context"
	"errors"
	"fmt"
	"io"
	"regexp"
	"strings"

	"github.com/sosgen/sosgen/internal/platform/infile"
	"github.com/sosgen/sosgen/internal/platform/textfile"
)

// MaxSize is the most bytes that a file may hold, after any decompression.
const MaxSize = 64 << 20

// Problem is to bound Objective on Domain, both in the language of tags.
type Problem struct {
	Objective, Domain string
	// Maximise asks for a bound from above.
	Maximise bool
}

// Read reads POEMA's JSON or plain text, either of which may be gzipped. An error starts with the path.
func Read(ctx context.Context, path string) (Problem, error) {
	return infile.Read(ctx, path, MaxSize, func(in *bufio.Reader) (Problem, error) {
		data, err := io.ReadAll(textfile.UTF8(in))
		if errors.Is(err, io.ErrUnexpectedEOF) {
			return Problem{}, fmt.Errorf("%s: the file is truncated", path)
		} else if err != nil {
			cause, _, _ := strings.Cut(err.Error(), "; raise")
			return Problem{}, fmt.Errorf("%s: cannot read the file: %s", path, cause)
		}
		p, err := parse(string(data))
		if err != nil {
			return Problem{}, fmt.Errorf("%s: %w", path, err)
		}
		return p, nil
	})
}

var lineEnds = strings.NewReplacer("\r\n", "\n", "\r", "\n", "\ufeff", "", "\x1a", "")

func parse(text string) (Problem, error) {
	text = lineEnds.Replace(text)
	switch trimmed := strings.TrimSpace(text); {
	case strings.ContainsRune(text, 0):
		return Problem{}, errors.New("the file is not text; give POEMA's JSON, or a polynomial as plain text")
	case strings.HasPrefix(trimmed, "{"):
		return parsePOEMA(text)
	}
	return parsePlain(text)
}

var (
	comment  = regexp.MustCompile(`(?m)(#|%|//).*$`)
	sense    = regexp.MustCompile(`(?i)^\s*(min|max)(?:imi[sz]e)?(?::|\s)`)
	keyword  = regexp.MustCompile(`(?im)^[ \t]*(?:on|subject to|s\.t\.)(?::|[ \t]|$)`)
	relation = regexp.MustCompile(`[<>=≤≥]`)
)

// parsePlain reads a polynomial, which may follow min or max, and then a domain, which follows a
// line that starts with "on" or "subject to". What it removes becomes blanks, so that a later
// error has the line and the column of the file.
func parsePlain(text string) (p Problem, err error) {
	blank := func(s string) string {
		return strings.Map(func(r rune) rune {
			if r == '\n' {
				return r
			}
			return ' '
		}, s)
	}
	text = comment.ReplaceAllString(text, "")
	if word := sense.FindStringSubmatch(text); word != nil {
		p.Maximise, text = strings.EqualFold(word[1], "max"), blank(word[0])+text[len(word[0]):]
	}
	if p.Objective = text; keyword.MatchString(text) {
		at := keyword.FindStringIndex(text)
		p.Objective, p.Domain = text[:at[0]], blank(text[:at[1]])+separate(text[at[1]:])
	}
	if strings.TrimSpace(p.Objective) == "" {
		return Problem{}, errors.New("the file holds no polynomial")
	}
	if at := relation.FindStringIndex(p.Objective); at != nil {
		return Problem{}, fmt.Errorf(`line %d holds a relation; put a line "subject to" between the polynomial and its domain`, 1+strings.Count(p.Objective[:at[0]], "\n"))
	}
	return p, nil
}

// separate puts a comma between relations that only a line end separates.
func separate(domain string) string {
	lines, last, related := strings.Split(domain, "\n"), -1, false
	for k, line := range lines {
		if line = strings.TrimSpace(line); line == "" {
			continue
		}
		// A line goes on from the last if that is incomplete, or if it has no relation of its own.
		if related && relation.MatchString(line) && !strings.ContainsAny(line[:1], ",<>=") {
			if before := strings.TrimSpace(lines[last]); !strings.ContainsAny(before[len(before)-1:], ",+-*/^(<>=") {
				lines[last] += ","
			}
		}
		last, related = k, related || relation.MatchString(line)
	}
	return strings.Join(lines, "\n")
}
