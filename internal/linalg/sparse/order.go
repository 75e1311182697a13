package sparse

import (
	"context"
	"math"
	"slices"
)

// quotient is the quotient graph of the approximate minimum degree algorithm
// (Amestoy, Davis and Duff, 1996). It departs from the paper twice: the cliques
// of the pattern are elements from the start, and a negative node cannot be a
// pivot while one of its positive neighbours in the pattern remains.
type quotient struct {
	positive int32
	nodes    []node
	elements []element
	waiters  lists[int32] // the negative neighbours of each positive row
	bucket   []int32      // the first candidate pivot of each degree
	lowest   int32        // no candidate has a lower degree
	left     int32        // the weight of the nodes that remain
	hashHead []int32
	nodeMark []int
	stamp    int
	order    []int32
	reach    []int32
}

// node is a set of rows of one sign that have the same neighbours.
type node struct {
	elements   []int32
	adjacent   []int32 // neighbours that no element covers
	weight     int32   // the number of rows; 0 once out of the graph
	degree     int32   // an upper bound on the weight of the neighbours
	wait       int32   // pairs of a row here and a remaining positive neighbour, plus held rows
	leader     int32   // the node that this one has joined, or itself
	ring       int32   // the next row of the same node, in a cycle
	prev, next int32   // links in a bucket
	hashNext   int32
	hash       uint32
	queued     bool
}

// element is a clique: one of the pattern, or the neighbours of a past pivot.
type element struct {
	members []int32 // nil once absorbed
	weight  int32
	outside int32 // the weight beyond the pivot's reach, valid if mark is current
	mark    int
}

// minimumDegree returns the rows in a fill-reducing order of elimination, in
// which the held rows come among the last.
func minimumDegree(ctx context.Context, p *Pattern, held []int32) ([]int32, error) {
	q := newQuotient(p)
	for _, i := range held {
		q.nodes[i].wait++
	}
	q.start()
	for step := 0; ; step++ {
		if step%64 == 0 && ctx.Err() != nil {
			return nil, ctx.Err()
		}
		for int(q.lowest) < len(q.bucket) && q.bucket[q.lowest] == none {
			q.lowest++
		}
		if int(q.lowest) == len(q.bucket) {
			break
		}
		q.eliminate(q.bucket[q.lowest])
	}
	// Hubs and held rows remain, and the negative rows that wait for them.
	// Increasing order puts the positive ones first.
	done := make([]bool, p.order())
	for _, i := range q.order {
		done[i] = true
	}
	for i, ok := range done {
		if !ok {
			q.order = append(q.order, int32(i))
		}
	}
	return q.order, nil
}

func newQuotient(p *Pattern) *quotient {
	n := p.order()
	q := &quotient{
		positive: int32(p.Positive),
		nodes:    make([]node, n),
		elements: make([]element, len(p.Cliques)),
		bucket:   filled(n+1, none),
		hashHead: filled(n+1, none),
		nodeMark: make([]int, n),
		order:    make([]int32, 0, n),
	}
	adjacent := group(n, func(add func(int32, int32)) {
		for _, e := range p.Entries {
			if e.Row != e.Col {
				add(e.Row, e.Col)
				add(e.Col, e.Row)
			}
		}
	})
	elements := group(n, func(add func(int32, int32)) {
		for c, rows := range p.Cliques {
			if len(rows) > 1 {
				for _, i := range rows {
					add(i, int32(c))
				}
			}
		}
	})
	// A hub's long lists would be scanned at nearly every step, which takes
	// quadratic time, so hubs stay out of the graph and go last.
	hub := max(64, int(5*math.Sqrt(float64(n))))
	for i := range int32(n) {
		v := &q.nodes[i]
		q.stamp++
		v.adjacent = slices.DeleteFunc(adjacent.at(i), func(j int32) bool {
			seen := q.nodeMark[j] == q.stamp
			q.nodeMark[j] = q.stamp
			return seen
		})
		v.elements, v.leader, v.ring = elements.at(i), i, i
		if len(v.adjacent)+len(v.elements) <= hub {
			v.weight = 1
			q.left++
		}
	}
	q.waiters = group(p.Positive, func(add func(int32, int32)) {
		for i := q.positive; int(i) < n; i++ {
			for _, j := range q.nodes[i].adjacent {
				if j < q.positive {
					add(j, i)
				}
			}
		}
	})
	for _, i := range q.waiters.items {
		q.nodes[i].wait++
	}
	for c, rows := range p.Cliques {
		members := slices.DeleteFunc(slices.Clone(rows), q.gone)
		q.elements[c] = element{members: members, weight: int32(len(members))}
	}
	return q
}

func (q *quotient) gone(i int32) bool { return q.nodes[i].weight == 0 }

// start merges the rows that lie in the same cliques, and queues every node
// with its exact degree.
func (q *quotient) start() {
	var inCliques []int32
	for i := range q.nodes {
		v := &q.nodes[i]
		v.adjacent = slices.DeleteFunc(v.adjacent, q.gone)
		if v.weight == 0 || len(v.elements) == 0 {
			continue
		}
		for _, e := range v.elements {
			v.hash += scramble(e)
		}
		for _, j := range v.adjacent {
			v.hash += scramble(^j)
		}
		inCliques = append(inCliques, int32(i))
	}
	q.mergeTwins(inCliques)
	for e := range q.elements {
		q.elements[e].members = slices.DeleteFunc(q.elements[e].members, q.gone)
	}
	// A bucket is a stack, so going backwards breaks ties by the lowest row.
	for i := int32(len(q.nodes)) - 1; i >= 0; i-- {
		if !q.gone(i) {
			q.nodes[i].degree = q.findReach(i)
			q.enqueue(i)
		}
	}
}

// scramble must not be linear, or all lists with one sum would share a hash.
func scramble(i int32) uint32 {
	x := uint64(i+1) * 0x9e3779b97f4a7c15
	return uint32((x ^ x>>32) * 0x9e3779b97f4a7c15 >> 32)
}

// findReach lists the neighbours of p in q.reach, marks them and p with a new
// stamp, and returns their weight.
func (q *quotient) findReach(p int32) (weight int32) {
	q.stamp++
	q.nodeMark[p] = q.stamp
	q.reach = q.reach[:0]
	visit := func(list []int32) {
		for _, i := range list {
			if q.nodeMark[i] != q.stamp && !q.gone(i) {
				q.nodeMark[i] = q.stamp
				q.reach = append(q.reach, i)
				weight += q.nodes[i].weight
			}
		}
	}
	for _, e := range q.nodes[p].elements {
		visit(q.elements[e].members)
	}
	visit(q.nodes[p].adjacent)
	return weight
}

// eliminate turns the pivot p into an element and updates its neighbours.
func (q *quotient) eliminate(p int32) {
	q.dequeue(p)
	weight := q.findReach(p)
	// The new element takes the place of one that it absorbs, if there is one.
	fresh := int32(len(q.elements))
	var members []int32
	for _, e := range q.nodes[p].elements {
		if old := q.elements[e].members; old != nil {
			fresh, members = e, old[:0]
			q.elements[e].members = nil
		}
	}
	if int(fresh) == len(q.elements) {
		q.elements = append(q.elements, element{})
	}
	q.emit(p)

	for _, i := range q.reach {
		q.dequeue(i)
		v := &q.nodes[i]
		for _, e := range v.elements {
			el := &q.elements[e]
			if el.mark != q.stamp {
				el.mark, el.outside = q.stamp, el.weight
			}
			el.outside -= v.weight
		}
	}
	for _, i := range q.reach {
		q.prune(i, fresh)
	}
	// A node with no neighbour beyond the new element goes now, at no cost in
	// fill. Positive ones go first, since they may release negative ones.
	for _, negative := range [2]bool{false, true} {
		for _, i := range q.reach {
			v := &q.nodes[i]
			if (i >= q.positive) == negative && v.wait == 0 && len(v.elements) == 1 && len(v.adjacent) == 0 {
				weight -= v.weight
				q.emit(i)
			}
		}
	}
	q.reach = slices.DeleteFunc(q.reach, q.gone)
	q.mergeTwins(q.reach)
	for _, i := range q.reach {
		if v := &q.nodes[i]; v.weight > 0 {
			v.degree = int32(min(int(v.degree)+int(weight), int(q.left))) - v.weight
			q.enqueue(i)
			members = append(members, i)
		}
	}
	q.elements[fresh] = element{members: members, weight: weight}
}

// prune drops from the lists of i what the fresh element covers, adds that
// element, and bounds the degree of i beyond it.
func (q *quotient) prune(i, fresh int32) {
	v := &q.nodes[i]
	degree, hash := 0, uint32(0)
	elements := v.elements[:0]
	for _, e := range v.elements {
		el := &q.elements[e]
		if el.members == nil {
			continue
		}
		if el.outside == 0 {
			el.members = nil
			continue
		}
		degree += int(el.outside)
		hash += scramble(e)
		elements = append(elements, e)
	}
	adjacent := v.adjacent[:0]
	for _, j := range v.adjacent {
		if q.nodeMark[j] != q.stamp && !q.gone(j) {
			degree += int(q.nodes[j].weight)
			hash += scramble(^j)
			adjacent = append(adjacent, j)
		}
	}
	elements = append(elements, fresh)
	v.elements, v.adjacent = elements, adjacent
	v.degree, v.hash = int32(min(int(v.degree), degree)), hash
}

// emit appends the rows of node p to the order and takes p out of the graph.
func (q *quotient) emit(p int32) {
	v := &q.nodes[p]
	for i := p; v.weight > 0; i = q.nodes[i].ring {
		q.order = append(q.order, i)
		v.weight--
		q.left--
		if i < q.positive {
			for _, j := range q.waiters.at(i) {
				q.nodes[q.leader(j)].wait--
			}
		}
	}
	v.elements, v.adjacent = nil, nil
}

func (q *quotient) leader(i int32) int32 {
	for q.nodes[i].leader != i {
		v := &q.nodes[i]
		v.leader = q.nodes[v.leader].leader
		i = v.leader
	}
	return i
}

// mergeTwins joins those of the given nodes that have one sign and equal lists.
func (q *quotient) mergeTwins(nodes []int32) {
	slot := func(i int32) *int32 {
		return &q.hashHead[uint64(q.nodes[i].hash)*uint64(len(q.hashHead))>>32]
	}
	for _, i := range slices.Backward(nodes) {
		head := slot(i)
		q.nodes[i].hashNext, *head = *head, i
	}
	for _, i := range nodes {
		*slot(i) = none
		v := &q.nodes[i]
		if v.weight == 0 {
			continue
		}
		for link := &v.hashNext; *link != none; {
			j := *link
			u := &q.nodes[j]
			if u.weight == 0 || u.hash != v.hash || (i < q.positive) != (j < q.positive) || !q.twins(v, u) {
				link = &u.hashNext
				continue
			}
			v.weight += u.weight
			v.wait += u.wait
			v.ring, u.ring = u.ring, v.ring
			u.weight, u.leader, u.elements, u.adjacent = 0, i, nil, nil
			*link = u.hashNext
		}
	}
}

func (q *quotient) twins(v, u *node) bool {
	// Elements join every list in the same order; single neighbours do not.
	if len(v.adjacent) != len(u.adjacent) || !slices.Equal(v.elements, u.elements) {
		return false
	}
	q.stamp++
	for _, j := range v.adjacent {
		q.nodeMark[j] = q.stamp
	}
	return !slices.ContainsFunc(u.adjacent, func(j int32) bool { return q.nodeMark[j] != q.stamp })
}

// enqueue makes i a candidate pivot, unless it waits for a positive neighbour.
func (q *quotient) enqueue(i int32) {
	v := &q.nodes[i]
	if v.wait > 0 {
		return
	}
	v.queued, v.prev, v.next = true, none, q.bucket[v.degree]
	if v.next != none {
		q.nodes[v.next].prev = i
	}
	q.bucket[v.degree] = i
	q.lowest = min(q.lowest, v.degree)
}

func (q *quotient) dequeue(i int32) {
	v := &q.nodes[i]
	if !v.queued {
		return
	}
	v.queued = false
	if v.next != none {
		q.nodes[v.next].prev = v.prev
	}
	if v.prev != none {
		q.nodes[v.prev].next = v.next
	} else {
		q.bucket[v.degree] = v.next
	}
}
