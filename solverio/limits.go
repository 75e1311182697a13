package solverio

import (
	"cmp"
	"fmt"
	"io"
)

// Limits bounds what reading a file may cost. The zero value works.
type Limits struct {
	// FileSize is the most bytes that a file may hold, after any decompression.
	// Zero means 1 GiB.
	FileSize int64
	// Memory is the most bytes that solving the problem may need. A header that
	// promises more is refused before anything is allocated. Zero means 8 GiB,
	// which admits one matrix of order 11,584.
	Memory int64
}

const (
	// bytesPerElement is a low estimate of what a solver keeps for an element of x.
	bytesPerElement = 128
	// maxElements keeps the variables and the slacks together within int32.
	maxElements = 1<<30 - 1
	// A compressed file may grow maxExpansion times, and by freeExpansion bytes
	// more. Real ones grow less than 50 times, and a bomb 1,000 times.
	maxExpansion, freeExpansion = 200, 1 << 22
)

func (l Limits) fileSize() int64 { return cmp.Or(l.FileSize, 1<<30) }
func (l Limits) memory() int64   { return cmp.Or(l.Memory, 8<<30) }

// MemoryError is a solver's refusal of a problem that would pass its memory limit.
type MemoryError struct {
	// Estimate is the least memory that the problem needs, in bytes.
	Estimate float64
	// Limit is the limit in force, in bytes.
	Limit int64
	// Rows counts the equalities, and Order is that of the largest matrix.
	Rows, Order int
}

// Error gives the size of the problem, the estimate and the limit.
func (e *MemoryError) Error() string {
	return fmt.Sprintf("%d rows and matrices of order up to %d need at least %s of memory, past the limit of %s; make the problem smaller or raise the memory limit",
		e.Rows, e.Order, formatBytes(e.Estimate), formatBytes(float64(e.Limit)))
}

// meter counts what is read, and fails past a limit.
type meter struct {
	r           io.Reader
	read, limit int64
	// compressed counts the input of r, if r decompresses.
	compressed *meter
}

func (m *meter) Read(p []byte) (int, error) {
	n, err := m.r.Read(p)
	m.read += int64(n)
	switch {
	case m.read > m.limit:
		return 0, fmt.Errorf("it holds more than the limit of %s; raise the limit on file size", formatBytes(float64(m.limit)))
	case m.compressed != nil && m.read > freeExpansion+maxExpansion*m.compressed.read:
		return 0, fmt.Errorf("it expands more than %d times, which no real problem does; if that is meant, decompress it first", maxExpansion)
	}
	return n, err
}

func formatBytes(n float64) string {
	units := []string{"B", "KiB", "MiB", "GiB", "TiB"}
	for len(units) > 1 && n >= 1000 {
		n, units = n/1024, units[1:]
	}
	return fmt.Sprintf("%.3g %s", n, units[0])
}
