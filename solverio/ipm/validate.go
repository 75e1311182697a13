package ipm

import (
	"errors"
	"fmt"
	"math"

	"github.com/sosgen/sosgen/solverio"
)

func validate(p *solverio.Problem) error {
	if p == nil {
		return errors.New("ipm: the problem is nil")
	}
	return p.Validate()
}

// MemoryError is the refusal of a problem whose workspace would pass the limit.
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
	return fmt.Sprintf("ipm: %d rows and matrices of order up to %d need at least %s of memory, past the limit of %s; make the problem smaller or raise the memory limit",
		e.Rows, e.Order, formatBytes(e.Estimate), formatBytes(float64(e.Limit)))
}

func newMemoryError(p *solverio.Problem, bytes float64, limit int64) error {
	err := &MemoryError{Estimate: bytes, Limit: limit, Rows: len(p.B)}
	for _, n := range p.Cone.PSD {
		err.Order = max(err.Order, n)
	}
	return err
}

func formatBytes(n float64) string {
	units := []string{"B", "KiB", "MiB", "GiB", "TiB"}
	for n >= 1024 && len(units) > 1 {
		n, units = n/1024, units[1:]
	}
	return fmt.Sprintf("%.1f %s", n, units[0])
}

func finite(v float64) bool { return math.Abs(v) <= math.MaxFloat64 }
