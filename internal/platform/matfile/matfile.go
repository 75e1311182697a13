// Package matfile reads and writes the numeric arrays and structures of MATLAB's Level 5
// MAT-files, which save -v6 and -v7, Octave and SciPy make.
//
// The reader keeps only nonzeros, and allocates only for data that it has read, so no header can
// claim memory. The format is in "MAT-File Format" (The MathWorks), chapter 1.
package matfile

// The data types of elements.
const (
	miInt8       = 1
	miUint8      = 2
	miInt16      = 3
	miUint16     = 4
	miInt32      = 5
	miUint32     = 6
	miSingle     = 7
	miDouble     = 9
	miInt64      = 12
	miUint64     = 13
	miMatrix     = 14
	miCompressed = 15
)

// The classes of arrays. Those from mxDouble to mxUint64 are dense and numeric.
const (
	mxStruct = 2
	mxSparse = 5
	mxDouble = 6
	mxUint64 = 15
	mxOpaque = 17
)

// The flags of an array, above its class.
const (
	logicalFlag = 0x200
	complexFlag = 0x800
)

// headerSize counts 116 bytes of text, 8 of an offset, and 2 each of the version and the byte order.
const headerSize = 128

// Kind says what an array holds.
type Kind int8

// The kinds of arrays. The content of the last two is not read.
const (
	Real    Kind = iota // numbers of any class, dense or sparse
	Struct              // one structure
	Complex             // numbers with imaginary parts
	Other               // text, cells, objects, and arrays of structures
)

// Array is a variable, or a field of one. Dimensions past the second count as columns.
type Array struct {
	Name       string
	Kind       Kind
	Rows, Cols int
	// Nonzeros holds the entries of a Real array, column by column.
	Nonzeros []Entry
	// Fields holds those of a Struct.
	Fields []Array
}

// Entry is a number and its place, counted from 0.
type Entry struct {
	Row, Col int32
	Value    float64
}

// Len returns the number of elements, zeros included.
func (a *Array) Len() int64 { return int64(a.Rows) * int64(a.Cols) }

// Index returns the place of e among the elements of a, column by column.
func (a *Array) Index(e Entry) int64 { return int64(e.Col)*int64(a.Rows) + int64(e.Row) }
