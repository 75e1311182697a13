package expr

import (
	"strconv"
	"strings"
	"unicode"
	"unicode/utf8"
)

type kind int

const (
	end kind = iota
	number
	name
	symbol
)

type token struct {
	Span
	kind  kind
	text  string
	value float64
}

// symbols holds the longer of two that start alike first.
var symbols = []string{
	".*", "./", ".^", ">=", "<=", "==",
	"+", "-", "*", "/", "^", "'", "(", ")", "[", "]", ",", ";", ":",
}

// foreign lists notation from other languages and from typeset text, with what
// to write for it.
var foreign = []struct{ text, remedy string }{
	{"**", "write ^ for a power"},
	{"=>", "write >="},
	{"=<", "write <="},
	{"!=", "a relation holds >=, <= or =="},
	{"~=", "a relation holds >=, <= or =="},
	{"&&", "separate relations with a comma"},
	{"&", "separate relations with a comma"},
	{".'", "write ' to transpose"},
	{".T", "write ' to transpose"},
	{"@", "write * for the matrix product"},
	{">", "a sum of squares cannot show a strict inequality; write >=, with a small margin if you need one"},
	{"<", "a sum of squares cannot show a strict inequality; write <=, with a small margin if you need one"},
	{"=", "write == for an equality"},
	{"≥", "write >="},
	{"≤", "write <="},
	{"−", "write the ASCII minus, -"},
	{"–", "write the ASCII minus, -"},
	{"·", "write *"},
	{"×", "write *"},
	{"²", "write ^2"},
	{"³", "write ^3"},
	{"⁴", "write ^4"},
	{"’", "write the ASCII apostrophe, '"},
	{"ᵀ", "write ' to transpose"},
	{"{", "group with ( and )"},
	{"|", "write dot(X, X) for a squared norm, or abs(P) for the size of a parameter"},
}

// scan returns the first token at or after offset i.
func scan(text string, i int) (token, error) {
	rest := strings.TrimLeftFunc(text[i:], unicode.IsSpace)
	i = len(text) - len(rest)
	if rest == "" {
		return token{Span: Span{i, i}}, nil
	}
	r, _ := utf8.DecodeRuneInString(rest)
	if digits(rest) > 0 || r == '.' && digits(rest[1:]) > 0 {
		return scanNumber(rest, i)
	}
	if isLetter(r) {
		n := len(rest) - len(strings.TrimLeftFunc(rest, func(r rune) bool { return isLetter(r) || unicode.IsDigit(r) }))
		return token{Span: Span{i, i + n}, kind: name, text: rest[:n]}, nil
	}
	for _, s := range symbols {
		if strings.HasPrefix(rest, s) && !strings.HasPrefix(rest, "**") {
			return token{Span: Span{i, i + len(s)}, kind: symbol, text: s}, nil
		}
	}
	for _, f := range foreign {
		if strings.HasPrefix(rest, f.text) {
			return token{}, Errorf(i, "%s is not an operator: %s", f.text, f.remedy)
		}
	}
	return token{}, Errorf(i, "unexpected character %q; the operators are + - * / ^ .* ./ .^ and '", r)
}

func isLetter(r rune) bool { return r == '_' || unicode.IsLetter(r) && r != 'ᵀ' }

// digits returns the length of the run of digits that starts s.
func digits(s string) int {
	n := 0
	for n < len(s) && '0' <= s[n] && s[n] <= '9' {
		n++
	}
	return n
}

// scanNumber reads the number that starts s, which lies at offset i.
func scanNumber(s string, i int) (token, error) {
	n := digits(s)
	// In 2.^X the point belongs to the operator.
	if n < len(s) && s[n] == '.' && (n+1 == len(s) || !strings.ContainsRune("*/^", rune(s[n+1]))) {
		n += 1 + digits(s[n+1:])
	}
	mantissa := s[:n]
	if n < len(s) && (s[n] == 'e' || s[n] == 'E') {
		m := n + 1
		if m < len(s) && (s[m] == '+' || s[m] == '-') {
			m++
		}
		if d := digits(s[m:]); d > 0 {
			n = m + d
		}
	}
	v, err := strconv.ParseFloat(s[:n], 64)
	if err != nil || v == 0 && strings.Trim(mantissa, "0.") != "" {
		return token{}, Errorf(i, "%s is outside the range of a float64; rescale the problem", Excerpt(s, Span{0, n}))
	}
	return token{Span: Span{i, i + n}, kind: number, text: s[:n], value: v}, nil
}
