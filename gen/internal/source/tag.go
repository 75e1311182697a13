package source

import (
	"go/ast"
	"go/token"
	"strconv"
	"strings"
	"unicode/utf8"
)

// TagPos returns the place in the source of the byte at offset in the value of
// a struct tag's key. A negative offset gives the place of the key itself, and
// a key that the tag lacks gives the start of the tag.
func (p *Package) TagPos(tag *ast.BasicLit, key string, offset int) token.Pos {
	f := p.FileAt(tag.Pos())
	return tag.Pos() + token.Pos(TagOffset(string(f.Text[f.offset(tag.Pos()):f.offset(tag.End())]), key, offset))
}

// TagOffset is TagPos as an offset into the tag's literal.
func TagOffset(literal, key string, offset int) int {
	text, places := unquote(literal)
	for at := 0; ; {
		at = len(text) - len(strings.TrimLeft(text[at:], " \t\n"))
		name, rest, _ := strings.Cut(text[at:], ":")
		quoted, err := strconv.QuotedPrefix(rest)
		switch {
		case name == key && (offset < 0 || err != nil):
			return places[at]
		case err != nil:
			return 0
		}
		at += len(name) + len(":")
		if name == key {
			value, inner := unquote(quoted)
			return places[at+inner[min(offset, len(value))]]
		}
		at += len(quoted)
	}
}

// unquote returns the value of a valid string literal and, for each byte of
// the value and for its end, the offset in the literal that it comes from.
func unquote(literal string) (value string, places []int) {
	var out []byte
	end := len(literal) - 1
	for at := 1; at < end; {
		next := at + 1
		switch {
		case literal[0] == '`' && literal[at] == '\r':
		case literal[0] == '`' || literal[at] != '\\':
			out = append(out, literal[at])
		default:
			r, multibyte, tail, err := strconv.UnquoteChar(literal[at:end], literal[0])
			if err != nil {
				break
			}
			if next = end - len(tail); multibyte {
				out = utf8.AppendRune(out, r)
			} else {
				out = append(out, byte(r))
			}
		}
		for len(places) < len(out) {
			places = append(places, at)
		}
		at = next
	}
	return string(out), append(places, end)
}
