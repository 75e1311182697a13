package params

import (
	"errors"
	"fmt"
	"regexp"
	"strconv"
	"strings"
)

// A notation says how a file writes numbers.
type notation struct {
	separator byte // between the cells of a table
	decimal   byte // the decimal mark, or zero while it is unknown
	stated    bool // the user gave the decimal mark
}

const exponent = `([eE][+-]?\d+)?$`

var (
	// The forms of a number, for each decimal mark.
	withPoint = regexp.MustCompile(`^[+-]?(\d+\.?\d*|\.\d+|[1-9]\d{0,2}((,\d{3})+|( \d{3})+|('\d{3})+)(\.\d*)?)` + exponent)
	withComma = regexp.MustCompile(`^[+-]?(\d+,?\d*|,\d+|[1-9]\d{0,2}((\.\d{3})+|( \d{3})+|('\d{3})+)(,\d*)?)` + exponent)

	typography = strings.NewReplacer("−", "-", "\u00a0", " ", "\u202f", " ", "\u2009", " ", "’", "'")
	dropPoint  = strings.NewReplacer(".", "", " ", "", "'", "", ",", ".")
	dropComma  = strings.NewReplacer(",", "", " ", "", "'", "")

	errNotNumber = errors.New("is not a number")
)

// readings returns text in Go's syntax as read with a decimal point and as read
// with a decimal comma. A reading that is impossible is empty.
func readings(text string) (point, comma string) {
	text = typography.Replace(text)
	if withPoint.MatchString(text) {
		point = dropComma.Replace(text)
	}
	if withComma.MatchString(text) {
		comma = dropPoint.Replace(text)
	}
	if strings.ContainsAny(text, "eE") && point != "" && comma != "" {
		// Nobody groups the thousands of a mantissa.
		if strings.Contains(text, ",") {
			return "", comma
		}
		if strings.Contains(text, ".") {
			return point, ""
		}
	}
	return point, comma
}

func isNumber(text string) bool {
	point, comma := readings(text)
	return point != "" || comma != ""
}

func isDigits(text string) bool { return text != "" && strings.Trim(text, "0123456789") == "" }

// learn takes the decimal mark from the first number that can be read in one way only.
func (n *notation) learn(text string) {
	if n.decimal != 0 {
		return
	}
	switch point, comma := readings(text); {
	case point != "" && comma == "":
		n.decimal = '.'
	case point == "" && comma != "":
		n.decimal = ','
	}
}

// number reads a finite decimal number. It takes no arithmetic, since a date or
// an accountant's (5) would pass for it.
func (n *notation) number(text string) (float64, error) {
	point, comma := readings(text)
	plain := point
	switch {
	case point == "" && comma == "":
		return 0, fmt.Errorf("%s %w; write one like -1.5e3", quote(text), errNotNumber)
	case point == comma:
	case point != "" && comma != "":
		mark := n.markOf(text)
		if mark == 0 {
			return 0, fmt.Errorf("%s could be %s or %s; say which with -decimal point or -decimal comma", quote(text), point, comma)
		}
		if mark == ',' {
			plain = comma
		}
	case n.stated && (point == "") != (n.decimal == ','):
		return 0, fmt.Errorf("%s does not have the decimal mark %q that -decimal names", quote(text), n.decimal)
	case point == "":
		plain = comma
	}
	v, err := strconv.ParseFloat(plain, 64)
	if err != nil {
		return 0, fmt.Errorf("%s is too large for a float64", quote(text))
	}
	return v, nil
}

// markOf returns the decimal mark with which to read a number such as 1,234 or
// 1.234, or zero if that is in doubt. Only the user can say that its one mark
// groups thousands.
func (n *notation) markOf(text string) byte {
	own := byte('.')
	if strings.Contains(text, ",") {
		own = ','
	}
	usual := byte('.')
	if n.separator == ';' {
		usual = ','
	}
	switch {
	case n.stated:
		return n.decimal
	case n.decimal == own, n.decimal == 0 && own == usual:
		return own
	}
	return 0
}
