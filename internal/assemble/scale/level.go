package scale

import (
	"math"

	"github.com/sosgen/sosgen/internal/plan"
)

// levels is the workspace of setLevels, by node.
type levels struct {
	// known is the size of the largest known term, or -Inf.
	known, sum, count []float64
	// link is, by entry of the links, the size of the column in that node, in the
	// first entry that the node has; -Inf in the others.
	link []float64
}

// setLevels gives each node the factor that brings it to size 1. Its known part
// says what that is, and so do the decisions that it shares with other nodes; a
// node takes a mean of the two.
func (s *Scaler) setLevels(v plan.Values) {
	w := &s.levels
	s.measureKnown(v)
	for n, known := range w.known {
		s.level[n] = -known // +Inf where it is yet to be found
	}
	for g := range s.links.len() {
		lead := s.links.ptr[g]
		for k := lead; k < s.links.ptr[g+1]; k++ {
			r := s.links.rows[k]
			if w.link[k] = math.Inf(-1); s.Nodes[r] != s.Nodes[s.links.rows[lead]] {
				lead = k
			}
			w.link[lead] = max(w.link[lead], log2(v.At(s.links.slots[k]))+s.monomial[r])
		}
	}
	const sweeps = 8
	for i := 0; i < sweeps && s.links.len() > 0; i++ {
		if s.sweep() < 0.25 {
			break
		}
	}
	// A node that nothing reaches follows the others of its identity.
	for k := range s.plan.Identities {
		nodes, sum, count := s.level[s.FirstNode[k]:s.FirstNode[k+1]], 0.0, 0.0
		for _, x := range nodes {
			if finite(x) {
				sum, count = sum+x, count+1
			}
		}
		for n, x := range nodes {
			if !finite(x) {
				x = sum / max(count, 1)
			}
			nodes[n] = math.Round(x)
		}
	}
}

func (s *Scaler) measureKnown(v plan.Values) {
	known, beside := s.levels.known, s.levels.sum
	for n := range known {
		known[n], beside[n] = math.Inf(-1), math.Inf(-1)
	}
	for _, r := range s.Known {
		size, to := log2(v.At(s.plan.B[r]))+s.monomial[r], beside
		i, j := s.Nodes[r][0], s.Nodes[r][1]
		if i == j {
			to = known
		}
		to[i], to[j] = max(to[i], size), max(to[j], size)
	}
	for n, size := range known {
		if !finite(size) {
			known[n] = beside[n]
		}
	}
}

// sweep updates every level from its neighbours', and returns the largest change.
func (s *Scaler) sweep() (change float64) {
	w := &s.levels
	clear(w.sum)
	clear(w.count)
	for g := range s.links.len() {
		lo, hi := s.links.ptr[g], s.links.ptr[g+1]
		sum, count := 0.0, 0.0
		for k := lo; k < hi; k++ {
			if x := w.link[k] + s.level[s.Nodes[s.links.rows[k]][0]]; finite(x) {
				sum, count = sum+x, count+1
			}
		}
		for k := lo; k < hi && count > 0; k++ {
			if n := s.Nodes[s.links.rows[k]][0]; finite(w.link[k]) {
				w.sum[n], w.count[n] = w.sum[n]+sum/count-w.link[k], w.count[n]+1
			}
		}
	}
	for n, count := range w.count {
		if count == 0 {
			continue
		}
		level := w.sum[n] / count
		if finite(w.known[n]) {
			// The mean above holds this node's own level, so the known part weighs less.
			level = (2*level - w.known[n]) / 3
		}
		change, s.level[n] = max(change, math.Abs(level-s.level[n])), level
	}
	return change
}
