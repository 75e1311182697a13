package plan

import (
	"slices"
	"strconv"
	"strings"

	"github.com/sosgen/sosgen/monomial"
)

// A listing is tables as text, which can stand in a Go file and be read in a diff. It holds the
// same items in the same order: labels, numbers and quoted strings, with white space between them.
// A list starts with its length. A basis is its variables and its place among those that the Go
// file names, or −1 and its exponents.

// Listing returns p as text with no backquote, which refers to the named bases.
func (p *Plan) Listing(named []monomial.Basis) string {
	c := &codec{listing: true, named: named}
	p.walk(c, Format)
	return string(c.data) + "\n"
}

// ReadListing reads what Listing wrote.
func ReadListing(text string, named []monomial.Basis) (*Plan, error) {
	c, p := &codec{reading: true, listing: true, named: named, data: []byte(text)}, new(Plan)
	if p.walk(c, Format); c.failed || strings.TrimSpace(string(c.data)) != "" {
		return nil, errDamaged
	}
	return p, nil
}

// label starts a line of a listing. Binary tables have no labels.
func (c *codec) label(name string) {
	switch {
	case !c.listing:
	case !c.reading:
		c.data = append(append(c.data, '\n'), name...)
		c.line = len(c.data) - len(name)
	case c.take() != name:
		c.fail()
	}
}

// put writes a word of a listing.
func (c *codec) put(word string) {
	const width = 110
	if len(c.data)-c.line+len(word) > width {
		c.data = append(c.data, "\n   "...)
		c.line = len(c.data) - len("   ")
	}
	c.data = append(append(c.data, ' '), word...)
}

// take reads one.
func (c *codec) take() string {
	for len(c.data) > 0 && c.data[0] <= ' ' {
		c.data = c.data[1:]
	}
	end, quoted := 0, false
	for ; end < len(c.data) && (quoted || c.data[end] > ' '); end++ {
		switch c.data[end] {
		case '"':
			quoted = !quoted
		case '\\':
			end++
		}
	}
	word := c.data[:min(end, len(c.data))]
	c.data = c.data[len(word):]
	return string(word)
}

// word codes x as one word of a listing.
func word[T comparable](c *codec, x *T, format func(T) string, parse func(string) (T, error)) {
	if !c.reading {
		c.put(format(*x))
	} else if value, err := parse(c.take()); err != nil {
		c.fail()
	} else {
		*x = value
	}
}

func listedNumber[T ~int | ~int32 | ~uint8](c *codec, x *T) {
	word(c, x, func(x T) string { return strconv.Itoa(int(x)) }, func(s string) (T, error) {
		n, err := strconv.ParseInt(s, 10, 32)
		return T(n), err
	})
}

func listedFloat(c *codec, x *float64) {
	word(c, x, func(x float64) string { return strconv.FormatFloat(x, 'g', -1, 64) }, func(s string) (float64, error) { return strconv.ParseFloat(s, 64) })
}

func listedText[T ~string](c *codec, s *T) {
	word(c, s, func(s T) string { return strings.ReplaceAll(strconv.Quote(string(s)), "`", `\x60`) }, func(quoted string) (T, error) {
		s, err := strconv.Unquote(quoted)
		return T(s), err
	})
}

// namedBasis codes, in a listing, the place of z among the named bases. It returns the one there, if any.
func (c *codec) namedBasis(z monomial.Basis) (_ monomial.Basis, ok bool) {
	if !c.listing {
		return z, false
	}
	place := -1
	if !c.reading {
		place = slices.IndexFunc(c.named, func(named monomial.Basis) bool { return SameMonomials(named, z) })
	}
	if number(c, &place); place < 0 || place >= len(c.named) {
		return z, false
	}
	return c.named[place], true
}

// SameMonomials reports whether two bases are equal, but for variables that they do not use.
func SameMonomials(a, b monomial.Basis) bool {
	for i := 0; i < a.Len() && a.Len() == b.Len(); i++ {
		if !slices.Equal(a.At(i), b.At(i)) {
			return false
		}
	}
	return a.Len() == b.Len()
}
