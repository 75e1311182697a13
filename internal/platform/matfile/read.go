package matfile

import (
	"bufio"
	"bytes"
	"cmp"
	"compress/flate"
	"compress/zlib"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"math"
	"slices"
	"strings"

	"github.com/sosgen/sosgen/internal/platform/infile"
)

// Limits bounds the variables that are read.
type Limits struct {
	// Size is the most bytes that they may take in the file, once decompressed.
	Size int64
	// Memory is the most bytes that their nonzeros, and what a caller makes of them, may take.
	Memory int64
}

// bytesPerNumber allows for an Entry, the growth of its slice, and a caller's copy.
const bytesPerNumber = 64

type decoder struct {
	order        binary.ByteOrder
	limits       Limits
	size, memory int64 // used so far
	buffer       [1 << 15]byte
}

// Read returns the variables of a file, in order. Those whose names are not wanted are passed
// over, and have the kind Other.
func Read(in *bufio.Reader, limits Limits, wanted ...string) ([]Array, error) {
	d := &decoder{limits: limits}
	if err := d.header(in); err != nil {
		return nil, err
	}
	var all []Array
	for {
		if _, err := in.Peek(1); errors.Is(err, io.EOF) {
			return all, nil
		}
		var a Array
		err := cmp.Or(d.keep(), d.variable(in, &a, wanted))
		if err != nil && a.Name != "" {
			err = fmt.Errorf("variable %.64q: %w", a.Name, err)
		}
		if err != nil {
			return nil, err
		}
		all = append(all, a)
	}
}

func (d *decoder) header(in *bufio.Reader) error {
	const remedy = "save it with save('problem.mat', 'A', 'b', 'c', 'K', '-v7')"
	head, err := in.Peek(headerSize)
	if err != nil && !errors.Is(err, io.EOF) {
		return explain(err)
	}
	switch {
	case bytes.HasPrefix(head, []byte("MATLAB 7.3")), bytes.HasPrefix(head, []byte("\x89HDF")):
		return errors.New("this is a version 7.3 (HDF5) MAT-file, which is not read; load it and " + remedy)
	case bytes.HasPrefix(head, []byte("# ")), bytes.HasPrefix(head, []byte("Octave-1-")):
		return errors.New("this is in one of Octave's own formats; load it and " + remedy)
	case len(head) < headerSize && bytes.HasPrefix(head, []byte("MATLAB")):
		return errTruncated
	case len(head) == headerSize && bytes.HasSuffix(head, []byte("\x00\x01IM")):
		d.order = binary.LittleEndian
	case len(head) == headerSize && bytes.HasSuffix(head, []byte("\x01\x00MI")):
		d.order = binary.BigEndian
	default:
		return errors.New("this is not a MAT-file of version 5, 6 or 7; " + remedy)
	}
	_, err = in.Discard(headerSize)
	return err
}

// keep counts one more number that is held in memory.
func (d *decoder) keep() error {
	if d.memory += bytesPerNumber; d.memory > d.limits.Memory {
		return fmt.Errorf("the data need more than the limit of %s of memory; raise the memory limit", infile.Bytes(float64(d.limits.Memory)))
	}
	return nil
}

// variable reads the next element of the file into a.
func (d *decoder) variable(in io.Reader, a *Array, wanted []string) error {
	outer, err := d.open(in)
	if err != nil {
		return err
	}
	e := outer
	if outer.kind == miCompressed {
		z, err := zlib.NewReader(outer)
		if err == nil {
			e, err = d.open(bufio.NewReader(z))
		}
		if err != nil {
			return explainZlib(err)
		}
	}
	size := e.N
	flags, err := d.describe(e, a)
	switch {
	case err != nil:
		return explainZlib(err)
	case !slices.Contains(wanted, a.Name):
		a.Kind = Other
		return outer.close()
	}
	// The tag gives the size, so a file that expands without end is refused before it does.
	if d.size += size; d.size > d.limits.Size {
		return fmt.Errorf("the data expand to %s, and the limit is %s; raise the limit on file size", infile.Bytes(float64(d.size)), infile.Bytes(float64(d.limits.Size)))
	}
	if err := d.content(e, a, flags, true); err != nil {
		return explainZlib(err)
	}
	if e != outer {
		if err := checkSum(e); err != nil {
			return explainZlib(err)
		}
	}
	return outer.close()
}

// checkSum reads a compressed array to the end of its stream, where the checksum is.
func checkSum(e *element) error {
	if err := e.close(); err != nil {
		return err
	}
	switch _, err := io.ReadFull(e.R, make([]byte, 1)); {
	case err == nil:
		return damaged("the compressed data go on past their array")
	case !errors.Is(err, io.EOF):
		return err
	}
	return nil
}

func explainZlib(err error) error {
	if _, corrupt := errors.AsType[flate.CorruptInputError](err); corrupt || errors.Is(err, zlib.ErrChecksum) || errors.Is(err, zlib.ErrHeader) {
		return damaged("%v", err)
	}
	return explain(err)
}

// describe reads the size and the name of the array in e, and returns its class and flags.
func (d *decoder) describe(e *element, a *Array) (flags int32, err error) {
	if e.kind != miMatrix {
		return 0, damaged("an element of type %d stands where an array belongs", e.kind)
	}
	if e.N == 0 {
		return mxDouble, nil // An empty field may be a bare tag.
	}
	words, err := d.indices(e)
	if err != nil || len(words) == 0 {
		return 0, cmp.Or(err, damaged("an array has no class"))
	}
	if a.Rows, a.Cols = 1, 1; words[0]&0xff != mxOpaque {
		sizes, err := d.indices(e)
		if err != nil || len(sizes) < 2 {
			return 0, cmp.Or(err, damaged("an array has no size"))
		}
		a.Rows = int(sizes[0])
		for _, n := range sizes[1:] {
			if int64(a.Cols)*int64(n) > math.MaxInt32 {
				return 0, damaged("an array has too many columns")
			}
			a.Cols *= int(n)
		}
	}
	a.Name, err = d.text(e)
	return words[0], err
}

// content reads what follows an array's name. Only a variable's own fields are read.
func (d *decoder) content(e *element, a *Array, flags int32, variable bool) error {
	switch class := flags & 0xff; {
	case a.Len() == 0:
	case flags&complexFlag != 0:
		a.Kind = Complex
	case class == mxStruct && variable && a.Len() == 1:
		a.Kind = Struct
		return d.fields(e, a)
	case class == mxSparse:
		return d.sparse(e, a, flags&logicalFlag != 0)
	case flags&logicalFlag != 0:
		// Octave gives a sparse logical array the class of a dense one. Its indices tell it apart.
		r := bufio.NewReader(e)
		if tag, _ := r.Peek(4); len(tag) == 4 && d.order.Uint32(tag)&0xffff == miInt32 {
			return d.sparse(r, a, true)
		}
		return d.dense(r, a)
	case mxDouble <= class && class <= mxUint64:
		return d.dense(e, a)
	default:
		a.Kind = Other
	}
	return nil
}

func (d *decoder) dense(e io.Reader, a *Array) error {
	var n int64
	err := d.numbers(e, func(v float64) error {
		if n++; v == 0 {
			return nil
		}
		a.Nonzeros = append(a.Nonzeros, Entry{int32((n - 1) % int64(a.Rows)), int32((n - 1) / int64(a.Rows)), v})
		return d.keep()
	})
	if err == nil && n != a.Len() {
		return damaged("a %d×%d array holds %d numbers", a.Rows, a.Cols, n)
	}
	return err
}

func (d *decoder) sparse(e io.Reader, a *Array, logical bool) error {
	rows, err := d.indices(e)
	if err != nil {
		return err
	}
	starts, err := d.indices(e)
	if err != nil {
		return err
	}
	if len(starts) != a.Cols+1 || starts[0] != 0 || !slices.IsSorted(starts) || int(starts[a.Cols]) > len(rows) {
		return damaged("the columns of a sparse array do not match its entries")
	}
	a.Nonzeros = make([]Entry, 0, starts[a.Cols])
	for j := range a.Cols {
		for _, i := range rows[starts[j]:starts[j+1]] {
			if int(i) >= a.Rows {
				return damaged("a sparse array of %d rows has an entry in row %d", a.Rows, int64(i)+1)
			}
			a.Nonzeros = append(a.Nonzeros, Entry{i, int32(j), 1})
		}
	}
	if logical {
		return nil // MATLAB tags these values, which are all 1, with a type that they do not have.
	}
	// There may be room for more values than there are entries.
	n := 0
	err = d.numbers(e, func(v float64) error {
		if n++; n <= len(a.Nonzeros) {
			a.Nonzeros[n-1].Value = v
		}
		return nil
	})
	if err == nil && n < len(a.Nonzeros) {
		return damaged("a sparse array has %d values for %d entries", n, len(a.Nonzeros))
	}
	a.Nonzeros = slices.DeleteFunc(a.Nonzeros, func(e Entry) bool { return e.Value == 0 })
	return err
}

func (d *decoder) fields(e *element, a *Array) error {
	width, err := d.indices(e)
	if err != nil {
		return err
	}
	names, err := d.text(e)
	if err != nil || names == "" {
		return err
	}
	if len(width) != 1 || width[0] == 0 || len(names)%int(width[0]) != 0 {
		return damaged("the names of a structure's fields do not match their length")
	}
	for ; names != ""; names = names[width[0]:] {
		var field Array
		inner, err := d.open(e)
		if err != nil {
			return err
		}
		flags, err := d.describe(inner, &field)
		if err != nil {
			return err
		}
		if err := cmp.Or(d.content(inner, &field, flags, false), inner.close()); err != nil {
			return err
		}
		field.Name, _, _ = strings.Cut(names[:width[0]], "\x00")
		a.Fields = append(a.Fields, field)
	}
	return nil
}
