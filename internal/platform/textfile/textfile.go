// Package textfile reads text in the encodings that users' files come in.
package textfile

import (
	"bufio"
	"encoding/binary"
	"errors"
	"io"
	"unicode/utf16"
	"unicode/utf8"
)

// UTF8 returns the text of in as UTF-8. It knows UTF-16 by its byte order mark, or by a zero
// in the first two bytes, and waits for no more input than those. The mark is kept.
func UTF8(in *bufio.Reader) *bufio.Reader {
	switch head, _ := in.Peek(2); {
	case len(head) < 2:
	case head[0] == 0xff && head[1] == 0xfe, head[0] != 0 && head[1] == 0:
		return bufio.NewReader(&utf16Reader{in: in, order: binary.LittleEndian})
	case head[0] == 0xfe && head[1] == 0xff, head[0] == 0 && head[1] != 0:
		return bufio.NewReader(&utf16Reader{in: in, order: binary.BigEndian})
	}
	return in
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
