package doctest

import (
	"math"
	"regexp"
	"strconv"
	"strings"
	"testing"

	"github.com/sosgen/sosgen/internal/dev/testmodule"
)

var walkthroughs = []string{"docs/tutorial.md", "docs/find.md"}

func TestWalkthroughs(t *testing.T) {
	t.Parallel()
	for _, path := range walkthroughs {
		t.Run(path, func(t *testing.T) {
			m, commands := testmodule.New(t), 0
			for _, b := range readPage(t, path).blocks {
				switch {
				case b.language == "console":
					commands += follow(t, m, b)
				case b.language == "diff":
					m.Edit(b.file, side(b.text, "-"), side(b.text, "+"))
				case b.file != "":
					m.Write(b.file, b.text)
				}
			}
			if commands == 0 {
				t.Error("the page has no commands")
			}
		})
	}
}

// side returns the lines of a diff that have the given mark.
func side(diff, mark string) (text string) {
	for line := range strings.Lines(diff) {
		if rest, ok := strings.CutPrefix(line, mark); ok {
			text += rest
		}
	}
	return text
}

var argument = regexp.MustCompile(`'[^']*'|\S+`)

// follow runs the commands of a console block, and returns their number.
func follow(t *testing.T, m *testmodule.Module, b block) int {
	t.Helper()
	steps := strings.Split("\n"+b.text, "\n$ ")[1:]
	for _, step := range steps {
		command, want, _ := strings.Cut(step, "\n")
		var args []string
		for _, arg := range argument.FindAllString(command, -1) {
			args = append(args, strings.Trim(arg, "'"))
		}
		if args[0] == "sosgen" {
			args = append([]string{"go", "tool"}, args...)
		}
		if got := m.Run(args[0], args[1:]...); !shows(want, got) {
			t.Errorf("%s: %s prints\n%s\nand the page shows\n%s", b.place, command, got, want)
		}
	}
	return len(steps)
}

var decimal = regexp.MustCompile(`\d+\.\d+`)

// shows reports whether want, in which … is any text, describes got. Decimals
// may differ in the digits that depend on the processor.
func shows(want, got string) bool {
	want = strings.TrimSpace(want)
	pattern := regexp.QuoteMeta(decimal.ReplaceAllString(want, "\x00"))
	pattern = strings.NewReplacer("\x00", "("+decimal.String()+")", "…", ".*").Replace(pattern)
	match := regexp.MustCompile("(?s)^" + pattern + "$").FindStringSubmatch(strings.TrimSpace(got))
	if match == nil {
		return false
	}
	for k, text := range decimal.FindAllString(want, -1) {
		shown, _ := strconv.ParseFloat(text, 64) // what decimal matches parses
		printed, _ := strconv.ParseFloat(match[k+1], 64)
		if math.Abs(shown-printed) > 1e-3*shown {
			return false
		}
	}
	return true
}

func TestShows(t *testing.T) {
	const want = "solved\n  V = 1.25*X^2\n…"
	for got, same := range map[string]bool{
		"solved\n  V = 1.2501*X^2\nmore\nlines\n": true,
		"solved\n  V = 1.26*X^2\nmore":            false,
		"solved\n  V = -1.25*X^2\nmore":           false,
		"solved\n  V = 1.25*X^4\nmore":            false,
		"unsolved\n  V = 1.25*X^2\nmore":          false,
	} {
		if shows(want, got) != same {
			t.Errorf("shows(%q, %q) is %v", want, got, !same)
		}
	}
}
