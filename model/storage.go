package model

import (
	"gonum.org/v1/gonum/mat"

	"github.com/sosgen/sosgen/dpvar"
	"github.com/sosgen/sosgen/internal/engine"
)

// storage is what a solution from SolveInto keeps between solves.
type storage struct {
	point engine.Point
	// polys holds each decision of the model, and matrices each that has no variables.
	model    *compiled
	polys    []dpvar.Poly
	matrices []*mat.Dense
}

// keep gives s to r, and fills it with r's decisions if there are any.
func (s *storage) keep(r *Result) {
	if r.storage = s; r.point == nil {
		return
	}
	if n := len(r.model.fields); s.model != r.model {
		s.model, s.polys, s.matrices = r.model, make([]dpvar.Poly, n), make([]*mat.Dense, n)
	}
	for k := range s.polys {
		p := r.resolve(k, s.polys[k])
		if s.polys[k] = p; p.Degree() > 0 {
			continue
		}
		rows, cols := p.Dims()
		if s.matrices[k] == nil || len(s.matrices[k].RawMatrix().Data) != rows*cols {
			s.matrices[k] = mat.NewDense(rows, cols, nil)
		}
		data := s.matrices[k].RawMatrix().Data
		clear(data)
		for element := range data {
			for t := range p.Terms(element/cols, element%cols) {
				data[element] = t.Values[0]
			}
		}
	}
}
