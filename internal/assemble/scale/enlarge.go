package scale

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/sosgen/sosgen/internal/plan"
)

// Enlarge scales for a model whose right-hand sides are only margins, which the
// decisions may exceed by far and in any proportions. It reports whether an
// exponent changed, which none does if Choose gives much the same.
//
// Widths and levels then come from what multiplies the decisions, so they follow
// a change of units even if the margins do not.
func (s *Scaler) Enlarge(v plan.Values) (changed bool) {
	const trust = 0.02
	before, widths, levels := make([]float64, len(s.monomial)), slices.Clone(s.width), slices.Clone(s.level)
	s.Ideal(before)
	s.guessWidths(v, trust)
	s.measureMonomials()
	s.setLevels(v)
	s.balance(v)
	for r := range before {
		before[r] -= s.ideal(r)
	}
	// A change by less than this logarithm is not worth another solve.
	const slight = 5
	if slices.ContainsFunc(before, func(x float64) bool { return finite(x) && math.Abs(x) > slight }) {
		return s.setExponents(v, true)
	}
	copy(s.width, widths)
	copy(s.level, levels)
	s.measureMonomials()
	return false
}

// A tie is the size of a column's largest entry in the rows of two nodes.
type tie struct {
	nodes [2]int32
	size  float64
}

// ties returns those of each leading column that has several.
func (s *Scaler) ties(v plan.Values) (columns [][]tie) {
	for k := range s.leaders() {
		var ties []tie
		rows, slots := s.column(k)
		for i, r := range rows {
			t := tie{s.Nodes[r], log2(v.At(slots[i])) + s.monomial[r]}
			if last := len(ties) - 1; last >= 0 && ties[last].nodes == t.nodes {
				ties[last].size = max(ties[last].size, t.size)
			} else if finite(t.size) {
				ties = append(ties, t)
			}
		}
		if len(ties) > 1 {
			columns = append(columns, ties)
		}
	}
	return columns
}

// balance moves the levels until each column has about one size in all its nodes,
// with no node smaller than the known part of its diagonal.
func (s *Scaler) balance(v plan.Values) {
	highest := slices.Repeat([]float64{math.Inf(1)}, len(s.level))
	for _, r := range s.Known {
		if n := s.Nodes[r]; n[0] == n[1] {
			highest[n[0]] = min(highest[n[0]], -log2(v.At(s.plan.B[r]))-s.monomial[r])
		}
	}
	const sweeps, settled = 400, 0.01
	columns, step, count := s.ties(v), s.levels.sum, s.levels.count
	size := func(t tie) float64 { return t.size + (s.level[t.nodes[0]]+s.level[t.nodes[1]])/2 }
	for range sweeps {
		clear(step)
		clear(count)
		for _, ties := range columns {
			mean := 0.0
			for _, t := range ties {
				mean += size(t) / float64(len(ties))
			}
			for _, t := range ties {
				for _, n := range t.nodes {
					step[n], count[n] = step[n]+mean-size(t), count[n]+1
				}
			}
		}
		for n, level := range s.level {
			s.level[n] = min(level+step[n]/max(count[n], 1), highest[n])
			step[n] = s.level[n] - level
		}
		if floats.Norm(step, math.Inf(1)) < settled {
			break
		}
	}
	for n, level := range s.level {
		s.level[n] = math.Round(level)
	}
}
