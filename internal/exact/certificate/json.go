package certificate

import (
	"bytes"
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"strconv"
	"strings"
	"unicode/utf8"

	"github.com/sosgen/sosgen/internal/exact/rational"
)

// DefaultBytes is the usual limit on the size of a file.
const DefaultBytes = 128 << 20

// Read reads a file of at most limit bytes. It refuses whatever two readers of
// JSON could understand differently: a field that is unknown, repeated or not in
// lower case, a null, and text after the end.
func Read(r io.Reader, limit int64) (*File, error) {
	data, err := io.ReadAll(io.LimitReader(r, limit+1))
	if err != nil {
		return nil, err
	}
	if int64(len(data)) > limit {
		return nil, fmt.Errorf("the size is %w of %d bytes", rational.ErrLimit, limit)
	}
	data = bytes.TrimPrefix(data, []byte("\uFEFF"))
	if !utf8.Valid(data) || bytes.IndexByte(data, 0) >= 0 {
		return nil, errors.New("the file is not UTF-8 text; save it as UTF-8")
	}
	var head struct {
		Format  string
		Version json.RawMessage
	}
	err = json.Unmarshal(data, &head)
	if syntax, ok := errors.AsType[*json.SyntaxError](err); ok {
		return nil, fmt.Errorf("line %d: the file is not JSON (%w); write a certificate with a model's -certificate flag", line(data, syntax.Offset), err)
	}
	if head.Format != Format {
		return nil, fmt.Errorf(`the file lacks "format": %q; write a certificate with a model's -certificate flag`, Format)
	}
	if version := cmp.Or(oneLine(string(head.Version)), "(none)"); version != "1" && version != strconv.Itoa(Version) {
		return nil, fmt.Errorf("the file has version %.20s, and this sosgen reads versions 1 to %d; use the sosgen that wrote it", version, Version)
	}
	// A value takes dozens of bytes of memory, however short its text.
	if err := scan(data, limit/16); err != nil {
		return nil, err
	}
	return decode(data)
}

func line(data []byte, offset int64) int {
	return 1 + bytes.Count(data[:min(offset, int64(len(data)))], []byte("\n"))
}

// scan applies to valid JSON the rules that package json does not.
func scan(data []byte, maxValues int64) error {
	// An open object has its fields so far; an open list has nil.
	var open []map[string]bool
	// Even an empty object takes the memory of several values.
	const objectValues = 3
	var values int64
	for i := 0; i < len(data); i++ {
		switch data[i] {
		case '{':
			open, values = append(open, map[string]bool{}), values+objectValues
		case '[':
			open = append(open, nil)
		case '}', ']':
			open = open[:len(open)-1]
		case ',':
			if values++; values > maxValues {
				return fmt.Errorf("the number of values is %w of %d", rational.ErrLimit, maxValues)
			}
		case 'n':
			return fmt.Errorf("line %d: null is not allowed; leave the field out", line(data, int64(i)))
		case '"':
			start := i + 1
			for i++; data[i] != '"'; i++ {
				if data[i] == '\\' {
					i++
				}
			}
			if !bytes.HasPrefix(bytes.TrimLeft(data[i+1:], " \t\r\n"), []byte(":")) {
				continue
			}
			field, fields := string(data[start:i]), open[len(open)-1]
			if strings.Trim(field, "abcdefghijklmnopqrstuvwxyz") != "" {
				return fmt.Errorf("line %d: unknown field %.40q", line(data, int64(i)), field)
			}
			if fields[field] {
				return fmt.Errorf("line %d: the field %.40q comes twice", line(data, int64(i)), field)
			}
			fields[field] = true
		}
	}
	return nil
}

func decode(data []byte) (*File, error) {
	decoder := json.NewDecoder(bytes.NewReader(data))
	decoder.DisallowUnknownFields()
	var f File
	err := decoder.Decode(&f)
	if wrong, ok := errors.AsType[*json.UnmarshalTypeError](err); ok {
		advice := ""
		if wrong.Type.Name() == "string" && wrong.Value == "number" {
			advice = `; put it in quotes, as in "0.1", so that it is read exactly`
		}
		return nil, fmt.Errorf("line %d: %s cannot hold this %.40s%s", line(data, wrong.Offset), wrong.Field, wrong.Value, advice)
	}
	if err != nil {
		return nil, errors.New(strings.TrimPrefix(err.Error(), "json: "))
	}
	return &f, nil
}

// Marshal returns f as JSON, with a line for each innermost list or object.
func (f *File) Marshal() ([]byte, error) {
	var compact, out bytes.Buffer
	encoder := json.NewEncoder(&compact)
	encoder.SetEscapeHTML(false)
	if err := encoder.Encode(f); err != nil {
		return nil, err
	}
	if err := json.Indent(&out, compact.Bytes(), "", " "); err != nil {
		return nil, err
	}
	return joinInnermost(out.Bytes()), nil
}

// joinInnermost puts each list or object of indented JSON on one line, if it
// holds no other that is spread over lines.
func joinInnermost(indented []byte) []byte {
	var out []byte
	// opened is where the contents of the last bracket start, until one closes.
	opened := -1
	for line := range bytes.Lines(indented) {
		text := bytes.TrimSpace(line)
		switch {
		case bytes.HasSuffix(text, []byte("[")) || bytes.HasSuffix(text, []byte("{")):
			out = append(out, line...)
			opened = len(out)
		case opened >= 0 && (text[0] == ']' || text[0] == '}'):
			var items [][]byte
			for item := range bytes.Lines(out[opened:]) {
				items = append(items, bytes.TrimSpace(item))
			}
			out = append(out[:opened-1], bytes.Join(items, []byte(" "))...)
			out, opened = append(append(out, text...), '\n'), -1
		default:
			out = append(out, line...)
		}
	}
	return out
}
