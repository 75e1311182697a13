package matfile

import (
	"encoding/binary"
	"fmt"
	"slices"

	"github.com/sosgen/sosgen/csc"
)

// Header returns the start of a little-endian file. The variables follow it.
func Header(description string) []byte {
	return fmt.Appendf(nil, "%-116s\x00\x00\x00\x00\x00\x00\x00\x00\x00\x01IM", "MATLAB 5.0 MAT-file, "+description)
}

// Dense encodes an array from its values, column by column. A field of a structure has no name.
func Dense(name string, rows, cols int, values ...float64) []byte {
	return encodeArray(name, mxDouble, 0, rows, cols, encodeElement(miDouble, values))
}

// Sparse encodes a sparse array.
func Sparse(name string, m csc.Matrix) []byte {
	if len(m.Values) == 0 {
		// A sparse array always has room for one entry.
		m.RowIdx, m.Values = []int32{0}, []float64{0}
	}
	return encodeArray(name, mxSparse, len(m.Values), m.Rows, m.Cols,
		encodeElement(miInt32, m.RowIdx), encodeElement(miInt32, m.ColPtr), encodeElement(miDouble, m.Values))
}

// Structure encodes one structure from its fields, which are encoded arrays, and their names.
func Structure(name string, names []string, fields [][]byte) []byte {
	width := 8
	for _, n := range names {
		width = max(width, len(n)+1)
	}
	padded := make([]byte, width*len(names))
	for i, n := range names {
		copy(padded[i*width:], n)
	}
	// Readers insist on the short form for the width of a name.
	return encodeArray(name, mxStruct, 0, 1, 1, []byte{miInt32, 0, 4, 0, byte(width), 0, 0, 0}, encodeElement(miInt8, padded), slices.Concat(fields...))
}

func encodeArray(name string, class int32, nonzeros, rows, cols int, content ...[]byte) []byte {
	parts := [][]byte{
		encodeElement(miUint32, []int32{class, int32(nonzeros)}),
		encodeElement(miInt32, []int32{int32(rows), int32(cols)}),
		encodeElement(miInt8, []byte(name)),
	}
	return encodeElement(miMatrix, slices.Concat(append(parts, content...)...))
}

// encodeElement returns a tag and the data, padded to a multiple of 8 bytes.
func encodeElement[T byte | int32 | float64](kind uint32, data []T) []byte {
	size := binary.Size(data)
	b := binary.LittleEndian.AppendUint32(make([]byte, 0, size+16), kind)
	b = binary.LittleEndian.AppendUint32(b, uint32(size))
	b, _ = binary.Append(b, binary.LittleEndian, data) // Every T has a fixed size.
	return append(b, make([]byte, -size&7)...)
}
