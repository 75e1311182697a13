package ipm

import (
	"math"

	"github.com/sosgen/sosgen/solverio"
)

func newMemoryError(p *solverio.Problem, bytes float64, limit int64) error {
	err := &solverio.MemoryError{Estimate: bytes, Limit: limit, Rows: len(p.B)}
	for _, n := range p.Cone.PSD {
		err.Order = max(err.Order, n)
	}
	return err
}

func finite(v float64) bool { return math.Abs(v) <= math.MaxFloat64 }
