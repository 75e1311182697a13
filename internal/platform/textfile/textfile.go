// Package textfile reads text in the encodings that users' files come in.
package textfile

import (
	"bufio"
	"encoding/binary"
	"errors"
	"io"
	"strings"
	"unicode/utf16"
	"unicode/utf8"
)

// UTF8 returns the text of in as UTF-8. It knows UTF-16 by its byte order mark, or by a zero
// in the first two bytes, and waits for no more input than those. The mark is kept.
func UTF8(in *bufio.Reader) *bufio.Reader {
	head, _ := in.Peek(2)
	if order := utf16Order(head); order != nil {
		return bufio.NewReader(&utf16Reader{in: in, order: order})
	}
	return in
}

// utf16Order returns the byte order of a file that starts with head, or nil if it is not UTF-16.
func utf16Order(head []byte) binary.ByteOrder {
	switch {
	case len(head) < 2:
	case head[0] == 0xff && head[1] == 0xfe, head[0] != 0 && head[1] == 0:
		return binary.LittleEndian
	case head[0] == 0xfe && head[1] == 0xff, head[0] == 0 && head[1] != 0:
		return binary.BigEndian
	}
	return nil
}

// IsUnicode reports whether the first three bytes of a file show it to be UTF-16 or UTF-8.
// A stray byte in such a file is damage, and no sign of another encoding.
func IsUnicode(head []byte) bool {
	return utf16Order(head) != nil || strings.HasPrefix(string(head), "\ufeff")
}

// windows1252 holds the characters of the bytes 0x80 to 0x9f. The other bytes are as in Latin-1.
var windows1252 = []rune("€\x00‚ƒ„…†‡ˆ‰Š‹Œ\x00Ž\x00\x00‘’“”•–—˜™š›œ\x00žŸ")

// FromWindows1252 returns text as UTF-8, reading it as Windows-1252 if it is not UTF-8
// already. Text that is neither comes back unchanged.
func FromWindows1252(text string) string {
	if utf8.ValidString(text) {
		return text
	}
	out := make([]byte, 0, 2*len(text))
	for _, c := range []byte(text) {
		r := rune(c)
		if c >= 0x80 && c < 0xa0 {
			if r = windows1252[c-0x80]; r == 0 {
				return text
			}
		}
		out = utf8.AppendRune(out, r)
	}
	return string(out)
}

// A utf16Reader turns UTF-16 into UTF-8. A broken character becomes a byte that
// is not UTF-8, so that it is reported where it matters.
type utf16Reader struct {
	in    *bufio.Reader
	order binary.ByteOrder
	out   []byte
}

func (u *utf16Reader) Read(p []byte) (int, error) {
	for len(u.out) == 0 || len(u.out) < len(p) && u.in.Buffered() >= 4 {
		if err := u.decode(); err != nil {
			return 0, err
		}
	}
	n := copy(p, u.out)
	u.out = u.out[:copy(u.out, u.out[n:])]
	return n, nil
}

func (u *utf16Reader) decode() error {
	b, err := u.in.Peek(2)
	if len(b) == 1 && errors.Is(err, io.EOF) {
		return errors.New("the UTF-16 text ends in the middle of a character; the file may have been cut short")
	}
	if err != nil {
		return err
	}
	r, size := rune(u.order.Uint16(b)), 2
	if utf16.IsSurrogate(r) {
		first := r
		r = -1
		if b, _ = u.in.Peek(4); len(b) == 4 {
			if pair := utf16.DecodeRune(first, rune(u.order.Uint16(b[2:]))); pair != utf8.RuneError {
				r, size = pair, 4
			}
		}
	}
	if r < 0 {
		u.out = append(u.out, 0xff)
	} else {
		u.out = utf8.AppendRune(u.out, r)
	}
	_, err = u.in.Discard(size)
	return err
}
