package polyfile

import (
	"encoding/json"
	"errors"
	"fmt"
	"regexp"
	"strings"
)

// A poemaFile is a polynomial problem in the JSON format of the POEMA database.
type poemaFile struct {
	Type        json.RawMessage
	Variables   []string
	Nvar        *int
	Objective   *poemaItem
	Constraints []poemaItem
}

// A poemaItem is a polynomial and its set: inf or sup for an objective, and for a constraint a
// relation to 0 or an interval.
type poemaItem struct {
	Set        json.RawMessage
	Polynomial *struct {
		// A term is [c], [c, exponents] or [c, exponents, variables], with variables counted from 1.
		Terms [][]json.RawMessage
	}
}

// mostVariables bounds the names that a short file can ask for.
const mostVariables = 1_000_000

func parsePOEMA(text string) (p Problem, err error) {
	var f poemaFile
	if err := json.Unmarshal([]byte(text), &f); err != nil {
		return p, locate(text, err)
	}
	if f.Type != nil && !strings.Contains(string(f.Type), `"polynomial"`) {
		return p, fmt.Errorf("the type is %.40s; only a problem of type polynomial can be bounded", f.Type)
	}
	names, err := f.names()
	if err != nil {
		return p, err
	}
	if f.Objective == nil {
		return p, errors.New("the file has no objective")
	}
	if p.Objective, err = f.Objective.text(names); err != nil {
		return p, fmt.Errorf("the objective: %w", err)
	}
	switch set := strings.Trim(string(f.Objective.Set), `"`); set {
	case "inf", "min", "sup", "max":
		p.Maximise = set == "sup" || set == "max"
	default:
		return p, fmt.Errorf("the objective's set is %.40q; it must be inf or sup", set)
	}
	relations := make([]string, len(f.Constraints))
	for k, c := range f.Constraints {
		if relations[k], err = c.relation(names); err != nil {
			return p, fmt.Errorf("constraint %d: %w", k+1, err)
		}
	}
	p.Domain = strings.Join(relations, ",\n")
	return p, nil
}

func locate(text string, err error) error {
	line := func(offset int64) int { return 1 + strings.Count(text[:min(int(offset), len(text))], "\n") }
	if e, ok := errors.AsType[*json.SyntaxError](err); ok {
		return fmt.Errorf("line %d: %w; check that the file is whole, and is JSON", line(e.Offset), err)
	}
	if e, ok := errors.AsType[*json.UnmarshalTypeError](err); ok {
		return fmt.Errorf("line %d: %s holds a JSON %s, which POEMA's format does not allow there", line(e.Offset), e.Field, e.Value)
	}
	return err
}

var plainName = regexp.MustCompile(`^[\pL_][\pL\p{Nd}_]*$`)

// names returns the file's names, or x1, x2, … if those would not be read as distinct variables.
func (f *poemaFile) names() ([]string, error) {
	n := len(f.Variables)
	if f.Nvar != nil {
		if n = *f.Nvar; n < 0 || n > mostVariables || f.Variables != nil && n != len(f.Variables) {
			return nil, fmt.Errorf("nvar is %d, and variables lists %d; make them agree, at %d or fewer", n, len(f.Variables), mostVariables)
		}
	}
	seen := make(map[string]bool)
	for _, name := range f.Variables {
		if plainName.MatchString(name) {
			seen[name] = true
		}
	}
	if len(seen) == n {
		return f.Variables, nil
	}
	names := make([]string, n)
	for k := range names {
		names[k] = fmt.Sprint("x", k+1)
	}
	return names, nil
}

func (c *poemaItem) relation(names []string) (string, error) {
	g, err := c.text(names)
	if err != nil {
		return "", err
	}
	var ends []json.RawMessage
	if json.Unmarshal(c.Set, &ends) == nil && len(ends) == 2 {
		lo, errLo := number(ends[0])
		hi, errHi := number(ends[1])
		return lo + " <= " + g + " <= " + hi, errors.Join(errLo, errHi)
	}
	var set string
	_ = json.Unmarshal(c.Set, &set) // Anything but a string is refused below.
	switch strings.ReplaceAll(set, " ", "") {
	case ">=0":
		return g + " >= 0", nil
	case "<=0":
		return g + " <= 0", nil
	case "=0", "==0":
		return g + " == 0", nil
	}
	return "", fmt.Errorf(`the set is %.40q; it must be ">=0", "<=0", "=0" or an interval [a, b]`, c.Set)
}

func (c *poemaItem) text(names []string) (string, error) {
	if c.Polynomial == nil || c.Polynomial.Terms == nil {
		return "", errors.New("it has no polynomial with terms")
	}
	terms := []string{"0"}
	for k, parts := range c.Polynomial.Terms {
		term, err := termText(parts, names)
		if err != nil {
			return "", fmt.Errorf("term %d: %w", k+1, err)
		}
		terms = append(terms, term)
	}
	return strings.Join(terms[min(1, len(terms)-1):], " + "), nil
}

func termText(parts []json.RawMessage, names []string) (string, error) {
	var exponents, variables []int
	if len(parts) < 1 || len(parts) > 3 || len(parts) > 1 && json.Unmarshal(parts[1], &exponents) != nil || len(parts) > 2 && json.Unmarshal(parts[2], &variables) != nil {
		return "", errors.New("write it as [c], [c, exponents] or [c, exponents, variables], with lists of whole numbers")
	}
	if len(parts) < 3 {
		for k := range exponents {
			variables = append(variables, k+1)
		}
	}
	if len(variables) != len(exponents) {
		return "", fmt.Errorf("it has %d exponents for %d variables", len(exponents), len(variables))
	}
	text, err := number(parts[0])
	factors := []string{text}
	for k, v := range variables {
		switch {
		case v < 1 || v > len(names):
			return "", fmt.Errorf("it uses variable %d, and the file has 1 to %d", v, len(names))
		case exponents[k] < 0:
			return "", fmt.Errorf("the exponent %d is negative", exponents[k])
		case exponents[k] > 0:
			factors = append(factors, fmt.Sprintf("%s^%d", names[v-1], exponents[k]))
		}
	}
	return strings.Join(factors, "*"), err
}

var decimal, fraction = regexp.MustCompile(`^-?\d+(\.\d+)?([eE][-+]?\d+)?$`), regexp.MustCompile(`^"(-?\d+)//?(\d+)"$`)

// number reads a decimal, or a fraction as Julia writes one.
func number(raw json.RawMessage) (string, error) {
	var ratio struct{ Num, Den json.Number }
	if decimal.Match(raw) {
		return string(raw), nil
	} else if parts := fraction.FindSubmatch(raw); parts != nil {
		return fmt.Sprintf("(%s/%s)", parts[1], parts[2]), nil
	} else if json.Unmarshal(raw, &ratio) == nil && ratio.Num != "" && ratio.Den != "" {
		return fmt.Sprintf("(%s/%s)", ratio.Num, ratio.Den), nil
	}
	return "", fmt.Errorf("%.40q is not a real number", raw)
}
