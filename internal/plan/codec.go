package plan

import (
	"encoding/binary"
	"errors"
	"math"
	"slices"

	"github.com/sosgen/sosgen/monomial"
)

// A codec writes or reads tables. One walk over a plan serves both ways, so the
// two cannot drift apart. Numbers are zigzag varints.
type codec struct {
	reading bool
	data    []byte
	failed  bool
	// listing is set for text, which refers to the named bases. Its last line starts at line.
	listing bool
	named   []monomial.Basis
	line    int
}

var errDamaged = errors.New("the tables are damaged")

func (c *codec) fail() {
	c.failed, c.data = true, nil
}

func number[T ~int | ~int32 | ~uint8](c *codec, x *T) {
	if c.listing {
		listedNumber(c, x)
		return
	}
	if !c.reading {
		c.data = binary.AppendVarint(c.data, int64(*x))
		return
	}
	v, n := binary.Varint(c.data)
	if n <= 0 || int64(T(v)) != v || v != int64(int32(v)) {
		c.fail()
		return
	}
	*x, c.data = T(v), c.data[n:]
}

func (c *codec) ints(xs ...*int) {
	for _, x := range xs {
		number(c, x)
	}
}

func (c *codec) flag(b *bool) {
	x := 0
	if *b {
		x = 1
	}
	if number(c, &x); c.reading {
		*b = x != 0
	}
}

// length codes the length of a list whose items take a byte or more each.
func (c *codec) length(n int) int {
	if number(c, &n); c.reading && (c.failed || n < 0 || n > len(c.data)) {
		c.fail()
		return 0
	}
	return n
}

func text[T ~string](c *codec, s *T) {
	if c.listing {
		listedText(c, s)
		return
	}
	n := c.length(len(*s))
	if c.reading {
		*s, c.data = T(c.data[:n]), c.data[n:]
	} else {
		c.data = append(c.data, *s...)
	}
}

func list[T any](c *codec, s *[]T, item func(*codec, *T)) {
	if n := c.length(len(*s)); c.reading && n > 0 {
		*s = make([]T, n)
	}
	for i := 0; i < len(*s) && !c.failed; i++ {
		item(c, &(*s)[i])
	}
}

// optional codes a pointer that may be nil.
func optional[T any](c *codec, p **T, item func(*codec, *T)) {
	present := *p != nil
	if c.flag(&present); !present {
		return
	}
	if c.reading {
		*p = new(T)
	}
	item(c, *p)
}

// float stores the bytes in reverse, so that round numbers are short.
func float(c *codec, x *float64) {
	if c.listing {
		listedFloat(c, x)
		return
	}
	var b [8]byte
	if !c.reading {
		binary.BigEndian.PutUint64(b[:], math.Float64bits(*x))
		c.data = binary.AppendUvarint(c.data, binary.LittleEndian.Uint64(b[:]))
		return
	}
	v, n := binary.Uvarint(c.data)
	if n <= 0 {
		c.fail()
		return
	}
	binary.LittleEndian.PutUint64(b[:], v)
	*x, c.data = math.Float64frombits(binary.BigEndian.Uint64(b[:])), c.data[n:]
}

// chunk is the number of integers that share a width.
const chunk = 64

// indices codes a long list of integers as chunks. Each has a byte w, and then
// its differences from the integer before in w bytes each, for w of 1, 2 or 4;
// or, for w = 0, nothing, since they are all zero. Fixed widths decode several
// times faster than varints.
func indices(c *codec, s *[]int32) {
	if c.listing {
		list(c, s, number)
		return
	}
	n := len(*s)
	if number(c, &n); !c.reading {
		c.data = appendIndices(c.data, *s)
		return
	}
	if c.failed || n < 0 || n > chunk*len(c.data) {
		c.fail()
		return
	}
	if n == 0 {
		return
	}
	*s = make([]int32, n)
	last := int32(0)
	for dst := range slices.Chunk(*s, chunk) {
		if len(c.data) == 0 || len(c.data) <= int(c.data[0])*len(dst) {
			c.fail()
			return
		}
		width, src := int(c.data[0]), c.data[1:]
		if !readChunk(dst, src, width, last) {
			c.fail()
			return
		}
		last, c.data = dst[len(dst)-1], src[width*len(dst):]
	}
}

func readChunk(dst []int32, src []byte, width int, last int32) bool {
	switch width {
	case 0:
		for i := range dst {
			dst[i] = last
		}
	case 1:
		for i, b := range src[:len(dst)] {
			last += int32(int8(b))
			dst[i] = last
		}
	case 2:
		for i := range dst {
			last += int32(int16(binary.LittleEndian.Uint16(src[2*i : 2*i+2])))
			dst[i] = last
		}
	case 4:
		for i := range dst {
			last += int32(binary.LittleEndian.Uint32(src[4*i : 4*i+4]))
			dst[i] = last
		}
	default:
		return false
	}
	return true
}

func appendIndices(data []byte, s []int32) []byte {
	last := int32(0)
	for part := range slices.Chunk(s, chunk) {
		width, before := 0, last
		for _, x := range part {
			switch d := x - before; {
			case d != int32(int16(d)):
				width = 4
			case d != int32(int8(d)):
				width = max(width, 2)
			case d != 0:
				width = max(width, 1)
			}
			before = x
		}
		data = append(data, byte(width))
		for _, x := range part {
			data = binary.LittleEndian.AppendUint32(data, uint32(x-last))[:len(data)+width]
			last = x
		}
	}
	return data
}

// exponents lists the factors of z's monomials, by their places in vars, which is sorted.
func exponents(z monomial.Basis, vars []monomial.Var) (ptr, index, exps []int32) {
	places := make([]int32, len(z.Vars()))
	for k, v := range z.Vars() {
		place, _ := slices.BinarySearchFunc(vars, v, monomial.Compare)
		places[k] = int32(place)
	}
	ptr = []int32{0}
	for i := range z.Len() {
		for _, f := range z.Factors(i) {
			index, exps = append(index, places[f.Index]), append(exps, f.Exp)
		}
		ptr = append(ptr, int32(len(index)))
	}
	return ptr, index, exps
}

func basis(c *codec, z *monomial.Basis) {
	var vars []monomial.Var
	var ptr, index, exps []int32
	if !c.reading {
		vars = z.Vars()
		ptr, index, exps = exponents(*z, vars)
	}
	list(c, &vars, text)
	if named, ok := c.namedBasis(*z); ok {
		ptr, index, exps = exponents(named, vars)
	} else {
		indices(c, &ptr)
		indices(c, &index)
		indices(c, &exps)
	}
	if !c.reading {
		return
	}
	distinct := true
	for k := 1; k < len(vars); k++ {
		distinct = distinct && monomial.Compare(vars[k-1], vars[k]) < 0
	}
	if c.failed || len(index) != len(exps) || !distinct {
		c.fail()
		return
	}
	factors := make([]monomial.Factor, len(index))
	for k := range factors {
		factors[k] = monomial.Factor{Index: index[k], Exp: exps[k]}
	}
	defer func() {
		if recover() != nil {
			c.fail()
		}
	}()
	*z, _ = monomial.FromFactors(vars, ptr, factors)
}
