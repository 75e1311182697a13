package ipm

import (
	"context"
	"math"

	"github.com/sosgen/sosgen/internal/conic"
	"github.com/sosgen/sosgen/internal/conic/layout"
	"github.com/sosgen/sosgen/solverio"
)

// flopsPerNanosecond is the speed of the dense kernels on two threads.
const flopsPerNanosecond = 60

// Cost estimates the nanoseconds of one iteration on a valid p. It analyses p, for Solve too,
// unless a glance shows that they are at least enough. The error is that of Solve.
func (s *Workspace) Cost(ctx context.Context, p *solverio.Problem, set conic.Settings, enough float64) (float64, error) {
	if m := largestClique(p); m*m*m/3/flopsPerNanosecond >= enough && 8*m*m <= float64(set.MemoryLimit) {
		return m * m * m / 3 / flopsPerNanosecond, nil
	}
	if err := s.prepare(ctx, p, &set); err != nil {
		return 0, err
	}
	// An iteration makes some tens of matrix products in each block.
	const products = 30
	plans, _ := s.path.Methods()
	flops := plans[0].Flops
	for _, n := range p.Cone.PSD {
		flops += products * 2 * math.Pow(float64(n), 3)
	}
	return flops/flopsPerNanosecond + s.path.SchurTime()/2, nil
}

// largestClique returns the most rows that touch one matrix, which make a dense part of the Schur
// complement. It returns 0 for a problem so small that this cannot matter.
func largestClique(p *solverio.Problem) float64 {
	const small = 1000
	if len(p.B) <= small {
		return 0
	}
	cone := layout.Cone(p.Cone)
	owner, rows := make([]int32, len(p.C)), []int{0}
	for b := range cone.Blocks() {
		for k := 0; k < b.Len() && b.Kind == layout.PSD; k++ {
			owner[b.First+k] = int32(len(rows))
		}
		rows = append(rows, 0)
	}
	most := 0
	for i := range p.B {
		columns, _ := p.At.Column(i)
		last := int32(0)
		for _, k := range columns {
			if b := owner[k]; b != last && b != 0 {
				rows[b]++
				last, most = b, max(most, rows[b])
			}
		}
	}
	return float64(most)
}
