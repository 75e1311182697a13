package matfile

import (
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"math"
)

// An element is a tagged run of bytes. Reading it stops at its end.
type element struct {
	io.LimitedReader
	kind    uint32
	padding int64
}

var errTruncated = errors.New("the file is truncated; copy or save it again")

func damaged(format string, args ...any) error {
	return fmt.Errorf("the file is damaged: %s; save it again, and copy it as binary", fmt.Sprintf(format, args...))
}

// fill reads all of b.
func fill(r io.Reader, b []byte) error {
	_, err := io.ReadFull(r, b)
	return explain(err)
}

func explain(err error) error {
	if errors.Is(err, io.EOF) || errors.Is(err, io.ErrUnexpectedEOF) {
		return errTruncated
	}
	return err
}

// open reads the tag of the next element of r.
func (d *decoder) open(r io.Reader) (*element, error) {
	var tag [8]byte
	if err := fill(r, tag[:]); err != nil {
		return nil, err
	}
	kind, size := d.order.Uint32(tag[:]), int64(d.order.Uint32(tag[4:]))
	// In the short form, the size shares a word with the type, and the data take the other.
	if short := int64(kind >> 16); short > 0 {
		return &element{LimitedReader: io.LimitedReader{R: bytes.NewReader(tag[4:]), N: short}, kind: kind & 0xffff}, nil
	}
	e := &element{LimitedReader: io.LimitedReader{R: r, N: size}, kind: kind}
	if kind != miCompressed {
		e.padding = -size & 7
	}
	return e, nil
}

// close passes over the rest of e. Some writers leave out the padding of a last element.
func (e *element) close() error {
	if _, err := io.CopyN(io.Discard, e.R, e.N); err != nil {
		return explain(err)
	}
	if _, err := io.CopyN(io.Discard, e.R, e.padding); !errors.Is(err, io.EOF) {
		return explain(err)
	}
	return nil
}

// maxText bounds the bytes of a variable's name, or of all the names of a structure's fields.
const maxText = 1 << 16

// text reads the next element of r as bytes.
func (d *decoder) text(r io.Reader) (string, error) {
	e, err := d.open(r)
	if err != nil {
		return "", err
	}
	if e.N > maxText {
		return "", damaged("a name has %d bytes", e.N)
	}
	b := make([]byte, e.N)
	if err := fill(e, b); err != nil {
		return "", err
	}
	return string(b), e.close()
}

// numbers reads the next element of r, and passes on each of its numbers. A writer may store
// them in a smaller type than their array's class.
func (d *decoder) numbers(r io.Reader, use func(float64) error) error {
	e, err := d.open(r)
	if err != nil {
		return err
	}
	width, decode := numberType(e.kind, d.order)
	if width == 0 || e.N%int64(width) != 0 {
		return damaged("%d bytes of type %d stand where numbers belong", e.N, e.kind)
	}
	for e.N > 0 {
		b := d.buffer[:min(e.N, int64(len(d.buffer)))]
		if err := fill(e, b); err != nil {
			return err
		}
		for ; len(b) > 0; b = b[width:] {
			if err := use(decode(b)); err != nil {
				return err
			}
		}
	}
	return e.close()
}

// numberType returns the bytes of a number of the given type, or 0, and the way to read one.
func numberType(kind uint32, o binary.ByteOrder) (int, func([]byte) float64) {
	switch kind {
	case miInt8:
		return 1, func(b []byte) float64 { return float64(int8(b[0])) }
	case miUint8:
		return 1, func(b []byte) float64 { return float64(b[0]) }
	case miInt16:
		return 2, func(b []byte) float64 { return float64(int16(o.Uint16(b))) }
	case miUint16:
		return 2, func(b []byte) float64 { return float64(o.Uint16(b)) }
	case miInt32:
		return 4, func(b []byte) float64 { return float64(int32(o.Uint32(b))) }
	case miUint32:
		return 4, func(b []byte) float64 { return float64(o.Uint32(b)) }
	case miSingle:
		return 4, func(b []byte) float64 { return float64(math.Float32frombits(o.Uint32(b))) }
	case miDouble:
		return 8, func(b []byte) float64 { return math.Float64frombits(o.Uint64(b)) }
	case miInt64:
		return 8, func(b []byte) float64 { return float64(int64(o.Uint64(b))) }
	case miUint64:
		return 8, func(b []byte) float64 { return float64(o.Uint64(b)) }
	}
	return 0, nil
}

// indices reads the next element of r as whole numbers that are not negative.
func (d *decoder) indices(r io.Reader) (all []int32, err error) {
	err = d.numbers(r, func(v float64) error {
		if v < 0 || v > math.MaxInt32 || v != math.Trunc(v) {
			return damaged("a size or an index is %v", v)
		}
		all = append(all, int32(v))
		return d.keep()
	})
	return all, err
}
