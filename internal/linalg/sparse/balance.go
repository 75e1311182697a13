package sparse

import (
	"context"
	"slices"
)

// balanced returns a, or an analysis of p that threads can share better at little
// cost in fill. Minimum degree eats a chain from one end, which leaves a path for a
// tree. Holding back the rows that cut the path in the middle gives two branches.
func (a *Analysis) balanced(ctx context.Context, p *Pattern) (*Analysis, error) {
	_, total := a.subtreeWork()
	time, middle := a.span()
	// A heavy supernode shares its own work well.
	if total < 2*sharedFlops || time < 0.7*total || a.nodes[middle].work() > total/8 {
		return a, nil
	}
	b, err := analyze(ctx, p, a.separator(middle))
	if err != nil {
		return nil, err
	}
	if shared, _ := b.span(); shared < 0.85*time && b.Flops < 1.1*a.Flops {
		return b, nil
	}
	return a, nil
}

// work estimates the time to eliminate a supernode, in flops.
func (o outline) work() float64 { return nodeCost + flops(o.width, o.below) }

// subtreeWork returns the work of each supernode with its descendants, and of all.
func (a *Analysis) subtreeWork() (work []float64, total float64) {
	work = make([]float64, len(a.nodes))
	for k, o := range a.nodes {
		total += o.work()
		work[k] += o.work()
		if o.parent != none {
			work[o.parent] += work[k]
		}
	}
	return work, total
}

// span estimates the time of a factorisation on two threads that share no
// supernode. It returns also the lowest supernode with over half the work in its
// subtree, or none.
func (a *Analysis) span() (time float64, middle int32) {
	work, total := a.subtreeWork()
	var serial, heaviest float64
	middle = none
	for k, o := range slices.Backward(a.nodes) {
		if work[k] > total/2 {
			serial, middle = serial+o.work(), int32(k)
		} else {
			heaviest = max(heaviest, work[k])
		}
	}
	return serial + max(heaviest, (total-serial)/2), middle
}

// separator returns the rows that join the subtree of a supernode to the rest.
func (a *Analysis) separator(root int32) []int32 {
	under := make([]bool, len(a.nodes))
	under[root] = true
	for k := root - 1; k >= 0; k-- {
		under[k] = a.nodes[k].parent != none && under[a.nodes[k].parent]
	}
	var rows []int32
	join := func(first, other int32) {
		if under[a.owner[first]] && !under[a.owner[other]] {
			rows = append(rows, a.perm[other])
		}
	}
	for c := range int32(len(a.cliques.start) - 1) {
		for _, m := range a.cliques.at(c) {
			join(a.cliques.at(c)[0].pivot, m.pivot)
		}
	}
	for _, e := range a.entries {
		join(e.Col, e.Row)
	}
	slices.Sort(rows)
	return slices.Compact(rows)
}
