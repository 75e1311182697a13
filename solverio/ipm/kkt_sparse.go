package ipm

import "github.com/sosgen/sosgen/solverio"

func (w *work) chooseKKT(p *solverio.Problem, limit int64) error {
	w.bytes += denseKKTBytes(w.m, w.free)
	if err := checkMemory(p, w.bytes, limit); err != nil {
		return err
	}
	w.kkt = newDenseKKT(w)
	return nil
}
