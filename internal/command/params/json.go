package params

import (
	"bytes"
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"unicode/utf8"
)

// objects reads JSON objects, one after another or in arrays. It finds their
// ends itself, since a json.Decoder neither bounds a value nor survives a fault.
type objects struct {
	*Reader
	array     int  // the line of the open array, or zero
	lineByRow bool // an object has stood on a line of its own
}

func (o *objects) read() (Row, error) {
	for {
		c, err := o.src.skipBlank()
		line := o.src.line
		switch {
		case errors.Is(err, io.EOF) && o.array != 0:
			return Row{}, errorAt(o.array, "the array is never closed; the file may have been cut short")
		case err != nil:
			return Row{}, err
		case c == ',':
		case c == '[' && o.array == 0:
			o.array = line
		case c == ']' && o.array != 0:
			o.array = 0
		case c == '{':
			text, fault, err := o.frame()
			if err != nil || fault != nil {
				return Row{Line: line, Err: fault}, err
			}
			if row, isSet, err := o.decode(line, text); err != nil || isSet {
				return row, err
			}
		default:
			if row, err := o.stray(line, c); err != nil || row.Err != nil {
				return row, err
			}
		}
	}
}

// stray reads text outside any object, up to the end of the line or, in an
// array, to the next object. Unless it is a comment, it is a bad row.
func (o *objects) stray(line int, first byte) (Row, error) {
	const keep = 200
	text := []byte{first}
	for {
		c, err := o.src.readByte()
		if err != nil && !errors.Is(err, io.EOF) {
			return Row{}, err
		}
		if err != nil || c == '\n' {
			break
		}
		if o.array != 0 && (c == '{' || c == ']' && first != '[') && !isComment(string(text)) {
			o.src.unread(string(c))
			break
		}
		if len(text) < keep {
			text = append(text, c)
		}
	}
	if isComment(string(text)) {
		return Row{}, checkComment(line, string(text))
	}
	return Row{Line: line, Err: fmt.Errorf(`%s is not a JSON object; write each parameter set like {"Name": 1.5}`, quote(trim(string(text))))}, nil
}

var errUnclosed = errors.New("the object is not closed; look for a missing } or \"")

// frame reads the rest of an object whose brace has been read, less any trailing
// commas. After a fault, the source stands where the next object can start.
func (o *objects) frame() (text []byte, fault, err error) {
	var (
		depth, lines    = 1, 1
		last            = byte('{') // the last visible byte outside strings
		lastAt          int
		quoted, escaped bool
	)
	text = []byte{'{'}
	for depth > 0 {
		c, err := o.src.readByte()
		if errors.Is(err, io.EOF) {
			return nil, errUnclosed, nil
		}
		switch {
		case err != nil:
			return nil, nil, err
		case c == '\n':
			if lines == 1 && !o.continues(last, quoted) {
				return nil, errUnclosed, nil
			}
			lines++
			quoted, escaped = false, false
		case quoted:
			quoted, escaped = escaped || c != '"', !escaped && c == '\\'
		case c == '{' && last != ':' && last != '[' && depth == 1:
			o.src.unread("{")
			return nil, errUnclosed, nil
		case c > ' ':
			if (c == '}' || c == ']') && last == ',' && lastAt < len(text) {
				text[lastAt] = ' '
			}
			switch c {
			case '{':
				depth++
			case '}':
				depth--
			}
			last, lastAt, quoted = c, len(text), c == '"'
		}
		if len(text) <= o.opts.Limit {
			text = append(text, c)
		}
	}
	if len(text) > o.opts.Limit {
		return nil, o.tooLong(), nil
	}
	o.lineByRow = o.lineByRow || lines == 1 && o.array == 0
	return text, nil, nil
}

// continues reports whether an object goes on past its first line. In JSON Lines
// it does not, so a broken line is answered at once and spoils no other.
func (o *objects) continues(last byte, quoted bool) bool {
	if quoted {
		return false
	}
	return last == '{' || o.array != 0 || !o.lineByRow && (!o.opts.Live || last == ',' || last == '[')
}

// decode reads one object. It is no parameter set if it only states the version.
func (o *objects) decode(line int, text []byte) (row Row, isSet bool, err error) {
	row = Row{Line: line, Values: map[string]any{}}
	if !utf8.Valid(text) {
		text = []byte(o.src.decode(string(text)))
	}
	if !utf8.Valid(text) {
		row.Err = errEncoding
		return row, true, nil
	}
	if syntax, ok := errors.AsType[*json.SyntaxError](json.Unmarshal(text, new(json.RawMessage))); ok {
		row.Line += bytes.Count(text[:max(syntax.Offset-1, 0)], []byte{'\n'})
		row.Err = fmt.Errorf("not valid JSON: %w", syntax)
		if rest := text[max(syntax.Offset-1, 0):]; bytes.HasPrefix(rest, []byte("NaN")) || bytes.HasPrefix(rest, []byte("Inf")) {
			row.Err = errors.New("not valid JSON: a value is NaN or infinite; give a finite number, or leave the name out to take the default")
		}
		return row, true, nil
	}
	dec := json.NewDecoder(bytes.NewReader(text))
	if _, err := dec.Token(); err != nil {
		return row, false, err
	}
	isSet = !dec.More()
	seen := map[string]bool{}
	for dec.More() {
		token, err := dec.Token()
		var raw json.RawMessage
		if err := cmp.Or(err, dec.Decode(&raw)); err != nil {
			return row, false, err
		}
		if key, _ := token.(string); key != versionKey {
			isSet = true
			row.Err = cmp.Or(row.Err, o.member(&row, key, raw, seen))
		} else if err := checkVersion(line, string(raw)); err != nil {
			return row, false, err
		}
	}
	return row, isSet, nil
}

func (o *objects) member(row *Row, key string, raw json.RawMessage, seen map[string]bool) error {
	c, err := o.names.column(key)
	switch {
	case err != nil:
		return err
	case c.role == ignored:
		return nil
	case c.role == blank:
		return errors.New("a key is empty; name the parameter")
	case seen[c.Name]:
		return fmt.Errorf("%s is given twice; keep one", c.Name)
	}
	seen[c.Name] = true
	if c.role == parameter {
		if row.Values[c.Name], err = jsonValue(c.Field, raw); err != nil {
			return fmt.Errorf("%s: %w", c.Name, err)
		}
		return nil
	}
	if json.Unmarshal(raw, &row.ID) == nil {
		return nil
	}
	if json.Unmarshal(raw, new(json.Number)) != nil {
		return fmt.Errorf("id: %s is neither text nor a number", quote(string(raw)))
	}
	row.ID, row.NumericID = string(raw), true
	return nil
}
