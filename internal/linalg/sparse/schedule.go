package sparse

import (
	"cmp"
	"slices"

	"github.com/sosgen/sosgen/internal/linalg/dense"
)

// sharedFlops is the least work worth spreading over threads.
const sharedFlops = 1e6

// schedule gives whole subtrees of supernodes to single threads. The supernodes
// above them follow in order, and share their dense operations instead. Each
// supernode takes its updates in one fixed order, so the split changes no result.
type schedule struct {
	f    *Factor
	runs []run // heaviest first
	top  []int32

	// The pass under way.
	visit visit
	down  bool
}

// run is a range of supernodes that holds all their descendants.
type run struct {
	lo, hi int32
	work   float64
}

func (f *Factor) plan() {
	s := &f.schedule
	s.f = f
	work, total := f.a.subtreeWork()
	threads := float64(len(f.work))
	if threads == 1 || total < sharedFlops {
		clear(work)
		total = -1
	}
	limit := 1.1 * total / threads
	open := run{}
	for k, o := range f.a.nodes {
		k := int32(k)
		if work[k] > limit {
			s.top = append(s.top, k)
			open = run{lo: k + 1}
			continue
		}
		open.hi, open.work = k+1, open.work+o.work()
		if o.parent != none && work[o.parent] <= limit {
			continue
		}
		// Small subtrees side by side make one run.
		if n := len(s.runs) - 1; n >= 0 && s.runs[n].hi == open.lo && s.runs[n].work+open.work < limit/16 {
			s.runs[n].hi = open.hi
			s.runs[n].work += open.work
		} else {
			s.runs = append(s.runs, open)
		}
		open = run{lo: k + 1}
	}
	slices.SortStableFunc(s.runs, func(a, b run) int { return cmp.Compare(b.work, a.work) })
	// A run that outweighs the others together would leave threads idle.
	if len(s.runs) > 0 {
		rest := 0.0
		for _, r := range s.runs[1:] {
			rest += r.work
		}
		if heavy := s.runs[0]; rest < heavy.work/4 {
			s.runs = s.runs[1:]
			for k := heavy.lo; k < heavy.hi; k++ {
				s.top = append(s.top, k)
			}
			slices.Sort(s.top)
		}
	}
}

// visit is the work of one pass at supernode k.
type visit func(f *Factor, c *dense.Context, w *workspace, k int32)

// upwards visits each supernode after its descendants.
func (s *schedule) upwards(v visit) {
	s.visit, s.down = v, false
	c := s.f.dense
	c.Parallel(len(s.runs), s)
	for i := 0; i < len(s.top) && !c.Canceled(); i++ {
		v(s.f, c, &s.f.work[0], s.top[i])
	}
}

// downwards visits each supernode before its descendants.
func (s *schedule) downwards(v visit) {
	s.visit, s.down = v, true
	c := s.f.dense
	for i := len(s.top) - 1; i >= 0 && !c.Canceled(); i-- {
		v(s.f, c, &s.f.work[0], s.top[i])
	}
	c.Parallel(len(s.runs), s)
}

// Do visits run i.
func (s *schedule) Do(worker, i int) {
	c, r := s.f.dense.Worker(worker), s.runs[i]
	for n := int32(0); n < r.hi-r.lo && !c.Canceled(); n++ {
		k := r.lo + n
		if s.down {
			k = r.hi - 1 - n
		}
		s.visit(s.f, c, &s.f.work[worker], k)
	}
}
