package doctest

import (
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"
)

const root = "../../.."

// A page is a Markdown file, split into its fenced blocks and the rest.
type page struct {
	path   string // from the root, with slashes
	prose  string
	blocks []block
}

type block struct {
	place, language, text string
	// file is the name that the text before the block ends with, if any.
	file string
}

var introducesFile = regexp.MustCompile("`([\\w-]+\\.\\w+)`:\\s*$")

func readPage(t *testing.T, path string) page {
	t.Helper()
	text, err := os.ReadFile(filepath.Join(root, path))
	if err != nil {
		t.Fatal(err)
	}
	p := page{path: path}
	var open *block
	var since string
	for i, line := range strings.Split(strings.ReplaceAll(string(text), "\r\n", "\n"), "\n") {
		language, fence := strings.CutPrefix(line, "```")
		switch {
		case fence && open == nil:
			open = &block{place: fmt.Sprintf("%s:%d", path, i+1), language: language}
			if match := introducesFile.FindStringSubmatch(since); match != nil {
				open.file = match[1]
			}
		case fence:
			p.blocks, open, since = append(p.blocks, *open), nil, ""
		case open != nil:
			open.text += line + "\n"
		default:
			p.prose += line + "\n"
			since += line + "\n"
		}
	}
	if open != nil {
		t.Fatalf("%s: the block is never closed", open.place)
	}
	return p
}

// manual returns README.md and the pages of docs/.
func manual(t *testing.T) []page {
	t.Helper()
	paths, err := filepath.Glob(filepath.Join(root, "docs", "*.md"))
	if err != nil || len(paths) == 0 {
		t.Fatalf("no pages: %v", err)
	}
	pages := []page{readPage(t, "README.md")}
	for _, path := range paths {
		pages = append(pages, readPage(t, "docs/"+filepath.Base(path)))
	}
	return pages
}
