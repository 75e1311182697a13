package solverio

import (
	"cmp"
	"fmt"

	"github.com/sosgen/sosgen/internal/platform/infile"
	"github.com/sosgen/sosgen/internal/platform/memlimit"
)

// Limits bounds what reading a file may cost. The zero value works.
type Limits struct {
	// FileSize is the most bytes that a file may hold, after any decompression.
	// Zero means 1 GiB.
	FileSize int64
	// Memory is the most bytes that solving the problem may need. A header that
	// promises more is refused before anything is allocated. Zero means 8 GiB,
	// which admits one matrix of order 11,584, or less if the process cannot have that much.
	Memory int64
}

const (
	// bytesPerElement is a low estimate of what a solver keeps for an element of x.
	bytesPerElement = 128
	// maxElements keeps the variables and the slacks together within int32.
	maxElements = 1<<30 - 1
)

func (l Limits) fileSize() int64 { return cmp.Or(l.FileSize, 1<<30) }
func (l Limits) memory() int64   { return cmp.Or(l.Memory, memlimit.Default()) }

// admit refuses a header that promises too many elements.
func (l Limits) admit(what string, elements float64) error {
	switch need := bytesPerElement * elements; {
	case need > float64(l.memory()):
		return fmt.Errorf("%s is too large: %.3g elements need about %s of memory to solve, and the limit is %s; check the header, or raise the memory limit",
			what, elements, infile.Bytes(need), infile.Bytes(float64(l.memory())))
	case elements > maxElements:
		return fmt.Errorf("%s is too large: it has %.3g elements, and at most %d can be indexed; check the header", what, elements, maxElements)
	}
	return nil
}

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
		e.Rows, e.Order, infile.Bytes(e.Estimate), infile.Bytes(float64(e.Limit)))
}
