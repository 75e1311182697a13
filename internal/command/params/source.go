package params

import (
	"bufio"
	"bytes"
	"errors"
	"fmt"
	"io"
	"strings"
	"unicode/utf8"

	"github.com/sosgen/sosgen/internal/platform/textfile"
)

const byteOrderMark = "\ufeff"

// A source yields UTF-8 text in which every line ends with \n. It waits for no
// byte past the end of the current line.
type source struct {
	in      *bufio.Reader
	line    int    // of the next byte
	afterCR bool   // the last byte was \r, so a following \n is not a new line
	back    []byte // bytes put back, which come first
	unicode bool   // the file's first bytes show its encoding
}

var binaryFiles = []struct{ magic, remedy string }{
	{"PK\x03\x04", "a workbook or a zip archive; save the sheet as CSV"},
	{"\xd0\xcf\x11\xe0", "an Excel workbook; save the sheet as CSV"},
	{"\x1f\x8b", "compressed; pipe it through gzip -dc into -params -"},
	{"\xff\xfe\x00\x00", "in UTF-32; save it as UTF-8"},
	{"\x00\x00\xfe\xff", "in UTF-32; save it as UTF-8"},
}

func newSource(r io.Reader) (*source, error) {
	in := bufio.NewReader(r)
	// No parameter set ends within three bytes but "{}\n", so that is all to wait for.
	head, err := in.Peek(3)
	if err != nil && !errors.Is(err, io.EOF) {
		return nil, err
	}
	if len(head) == 3 && head[0] != '{' {
		head, _ = in.Peek(4)
	}
	for _, f := range binaryFiles {
		if bytes.HasPrefix(head, []byte(f.magic)) {
			return nil, fmt.Errorf("the file is %s", f.remedy)
		}
	}
	unicode := textfile.IsUnicode(head)
	return &source{in: textfile.UTF8(in), line: 1, unicode: unicode}, nil
}

// decode turns a cell or an object that is in Windows-1252 into UTF-8. Each is judged
// alone, since a stream cannot be read twice and joined files may differ.
func (s *source) decode(text string) string {
	if s.unicode {
		return text
	}
	return textfile.FromWindows1252(text)
}

// split returns the decoded cells of a record.
func (s *source) split(record string, separator byte) ([]string, error) {
	cells, err := split(record, separator)
	for i, cell := range cells {
		cells[i] = s.decode(cell)
	}
	return cells, err
}

func (s *source) readByte() (byte, error) {
	var c byte
	if len(s.back) > 0 {
		c, s.back = s.back[0], s.back[1:]
	} else {
		var err error
		if c, err = s.in.ReadByte(); err == nil && c == '\n' && s.afterCR {
			c, err = s.in.ReadByte()
		}
		if err != nil {
			return 0, err
		}
		if s.afterCR = c == '\r'; s.afterCR {
			c = '\n'
		}
	}
	if c == '\n' {
		s.line++
	}
	return c, nil
}

// unread puts text back, to be read again.
func (s *source) unread(text string) {
	s.line -= strings.Count(text, "\n")
	s.back = append([]byte(text), s.back...)
}

// readLine returns the next line without its end. Of a line longer than limit it
// returns limit+1 bytes and drops the rest.
func (s *source) readLine(limit int) (string, error) {
	var line []byte
	for {
		c, err := s.readByte()
		switch {
		case errors.Is(err, io.EOF) && len(line) > 0:
			s.line++
			return string(line), nil
		case err != nil:
			return "", err
		case c == '\n':
			return string(line), nil
		case len(line) <= limit:
			line = append(line, c)
		}
	}
}

// skipBlank passes over spaces, line ends and byte-order marks.
func (s *source) skipBlank() (next byte, err error) {
	for {
		c, err := s.readByte()
		if err != nil {
			return 0, err
		}
		if c != ' ' && c != '\t' && c != '\n' && strings.IndexByte(byteOrderMark, c) < 0 {
			return c, nil
		}
	}
}

// skipPreamble passes over empty lines and comments, checks any version that
// they state, and reports whether JSON follows. It shows each line to passed.
func (s *source) skipPreamble(limit int, passed func(line int, text string)) (isJSON bool, err error) {
	for {
		line := s.line
		start, err := s.readStart()
		if err != nil {
			return false, err
		}
		s.unread(start)
		switch text := trim(start); {
		case strings.HasPrefix(text, "{"), text == "[", strings.HasPrefix(text, "[") && strings.ContainsAny(text[1:], "{[]"):
			return true, nil
		case text != "" && !isComment(text):
			return false, nil
		}
		text, err := s.readLine(limit)
		if err != nil {
			return false, err
		}
		if err := checkComment(line, text); err != nil {
			return false, err
		}
		passed(line, text)
	}
}

// readStart reads enough of a line to tell its kind: two visible characters.
func (s *source) readStart() (string, error) {
	const longest = 1024
	var start []byte
	for visible := 0; visible < 2 && len(start) < longest; {
		c, err := s.readByte()
		if err != nil && (len(start) == 0 || !errors.Is(err, io.EOF)) {
			return "", err
		}
		if err != nil {
			break
		}
		if start = append(start, c); c == '\n' {
			break
		}
		if c > ' ' && c < utf8.RuneSelf {
			visible++
		}
	}
	return string(start), nil
}

// isComment also holds for the fence around text copied from Markdown.
func isComment(text string) bool {
	return strings.HasPrefix(text, "#") || strings.HasPrefix(text, "//") || strings.HasPrefix(text, "``")
}

// checkComment checks the version, if the comment states one.
func checkComment(line int, text string) error {
	if version, ok := strings.CutPrefix(strings.TrimLeft(trim(text), "#/\" \t"), versionKey); ok {
		return checkVersion(line, version)
	}
	return nil
}
