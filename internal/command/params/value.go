package params

import (
	"encoding/json"
	"errors"
	"fmt"
	"strconv"
	"strings"
	"unicode/utf8"
)

var errEncoding = errors.New("the text is not UTF-8; save the file as UTF-8 or UTF-16")

// value reads the text of a cell or of a JSON string as a value of f.
func (n *notation) value(f Field, text string) (any, error) {
	text = trim(text)
	scalar := f.Rows == 1 && f.Cols == 1
	switch {
	case text == "":
		return nil, errors.New("the value is empty; fill it in, or leave the name out to take the default")
	case !utf8.ValidString(text):
		return nil, errEncoding
	case scalar && !f.Polynomial:
		return n.number(text)
	case scalar:
		v, err := n.number(text)
		if errors.Is(err, errNotNumber) {
			return typography.Replace(text), nil
		}
		return formatNumber(v), err
	}
	return literal(f, text), nil
}

// literal returns the numbers of text if it is a plain array of the shape of f,
// written as in JSON, MATLAB or the tag language. Otherwise it returns the text.
func literal(f Field, text string) any {
	text = typography.Replace(text)
	inner, opened := strings.CutPrefix(text, "[")
	inner, closed := strings.CutSuffix(inner, "]")
	if f.Polynomial || !opened || !closed {
		return text
	}
	if json.Valid([]byte(text)) {
		if v, err := array(f, json.RawMessage(text)); err == nil {
			return v
		}
	}
	var rows [][]float64
	for line := range strings.SplitSeq(inner, ";") {
		cells := strings.Split(line, ",")
		if len(cells) == 1 {
			cells = strings.Fields(line)
		}
		row := make([]float64, len(cells))
		for j, cell := range cells {
			var err error
			if row[j], err = strconv.ParseFloat(trim(cell), 64); err != nil || !withPoint.MatchString(trim(cell)) {
				return text
			}
		}
		rows = append(rows, row)
	}
	if rows, err := shaped(f, rows); err == nil {
		return numbers(f, rows)
	}
	return text
}

// array reads a JSON array, flat or of rows, as a value of f.
func array(f Field, raw json.RawMessage) (any, error) {
	var rows [][]json.RawMessage
	if json.Unmarshal(raw, &rows) != nil {
		rows = make([][]json.RawMessage, 1)
		if err := json.Unmarshal(raw, &rows[0]); err != nil {
			return nil, err
		}
	}
	rows, err := shaped(f, rows)
	if err != nil {
		return nil, err
	}
	values := make([][]float64, f.Rows)
	texts := make([]string, f.Rows)
	for i, row := range rows {
		cells := make([]string, f.Cols)
		for j, cell := range row {
			v, err := jsonValue(Field{Rows: 1, Cols: 1, Polynomial: f.Polynomial}, cell)
			if err != nil {
				return nil, fmt.Errorf("in %s, %w", Element(f, i, j), err)
			}
			switch v := v.(type) {
			case float64:
				values[i] = append(values[i], v)
			case string:
				cells[j] = "(" + v + ")"
			}
		}
		texts[i] = strings.Join(cells, ", ")
	}
	if f.Polynomial {
		return "[" + strings.Join(texts, "; ") + "]", nil
	}
	return numbers(f, values), nil
}

// jsonValue reads a valid JSON value as a value of f.
func jsonValue(f Field, raw json.RawMessage) (any, error) {
	plain := notation{separator: ','}
	switch c := raw[0]; {
	case c == '"':
		var text string
		if err := json.Unmarshal(raw, &text); err != nil {
			return nil, err
		}
		return plain.value(f, text)
	case c == '[' && f.Name != "":
		return array(f, raw)
	case c != '-' && (c < '0' || c > '9'):
		return nil, fmt.Errorf("%s is not a value; give %s, or leave the name out to take the default", quote(string(raw)), describe(f))
	case f.Rows != 1 || f.Cols != 1:
		return nil, fmt.Errorf("got one number; give %s", describe(f))
	}
	return plain.value(f, string(raw))
}

// shaped returns rows in the shape of f. One row will do for a column.
func shaped[T any](f Field, rows [][]T) ([][]T, error) {
	if f.Cols == 1 && len(rows) == 1 && len(rows[0]) == f.Rows {
		flat := rows[0]
		rows = make([][]T, f.Rows)
		for i := range rows {
			rows[i] = flat[i : i+1]
		}
	}
	if len(rows) == 0 {
		return nil, fmt.Errorf("got an empty array; give %s", describe(f))
	}
	for i, row := range rows {
		if len(row) != len(rows[0]) {
			return nil, fmt.Errorf("row %d has length %d and row 0 has length %d; give %s", i, len(row), len(rows[0]), describe(f))
		}
	}
	if len(rows) != f.Rows || len(rows[0]) != f.Cols {
		return nil, fmt.Errorf("got a %d×%d array; give %s", len(rows), len(rows[0]), describe(f))
	}
	return rows, nil
}

// numbers returns rows as the plainest Go value that has the shape of f.
func numbers(f Field, rows [][]float64) any {
	if f.Cols > 1 {
		return rows
	}
	if f.Rows == 1 {
		return rows[0][0]
	}
	column := make([]float64, len(rows))
	for i, row := range rows {
		column[i] = row[0]
	}
	return column
}

func describe(f Field) string {
	kind := "number"
	if f.Polynomial {
		kind = "polynomial"
	}
	switch {
	case f.Rows == 1 && f.Cols == 1:
		return "a " + kind
	case f.Cols == 1:
		return fmt.Sprintf("an array of %d %ss", f.Rows, kind)
	}
	return fmt.Sprintf("a %d×%d array of %ss, row by row", f.Rows, f.Cols, kind)
}

func formatNumber(v float64) string { return strconv.FormatFloat(v, 'g', -1, 64) }
