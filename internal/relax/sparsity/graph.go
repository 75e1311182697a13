package sparsity

import (
	"container/heap"
	"slices"
)

// graph lists each node's neighbours in increasing order.
type graph [][]int32

// newGraph returns the graph on n nodes in which each group is a clique.
func newGraph(n int, groups [][]int32) graph {
	member := make([][]int32, n)
	for k, group := range groups {
		for _, v := range group {
			member[v] = append(member[v], int32(k))
		}
	}
	g, seen := make(graph, n), make([]int, n)
	for v := range g {
		seen[v] = v + 1
		for _, k := range member[v] {
			for _, u := range groups[k] {
				if seen[u] != v+1 {
					seen[u] = v + 1
					g[v] = append(g[v], u)
				}
			}
		}
		slices.Sort(g[v])
	}
	return g
}

// components returns the connected components, each sorted.
func (g graph) components() [][]int32 {
	var all [][]int32
	seen := make([]bool, len(g))
	for v := range g {
		if seen[v] {
			continue
		}
		seen[v] = true
		part := []int32{int32(v)}
		for k := 0; k < len(part); k++ {
			for _, u := range g[part[k]] {
				if !seen[u] {
					seen[u] = true
					part = append(part, u)
				}
			}
		}
		slices.Sort(part)
		all = append(all, part)
	}
	return all
}

// cliques returns the maximal cliques of a chordal extension, each sorted, in
// lexicographic order. A chordal graph gains no edge.
func (g graph) cliques() [][]int32 {
	order := g.cardinalityOrder()
	if !g.perfect(order) {
		order = g.minimumDegreeOrder()
	}
	rank := inverse(order)

	// Symbolic elimination: a node inherits the later neighbours of its children.
	later, children := make([][]int32, len(g)), make([][]int32, len(g))
	seen := make([]int, len(g))
	var cliques [][]int32
	for k, v := range order {
		collect := func(nodes []int32) {
			for _, u := range nodes {
				if int(rank[u]) > k && seen[u] != k+1 {
					seen[u] = k + 1
					later[v] = append(later[v], u)
				}
			}
		}
		collect(g[v])
		largest := 0
		for _, c := range children[v] {
			collect(later[c])
			largest = max(largest, len(later[c]))
			later[c] = nil
		}
		if largest <= len(later[v]) {
			clique := append(slices.Clone(later[v]), v)
			slices.Sort(clique)
			cliques = append(cliques, clique)
		}
		if len(later[v]) > 0 {
			parent := slices.MinFunc(later[v], func(a, b int32) int { return int(rank[a] - rank[b]) })
			children[parent] = append(children[parent], v)
		}
	}
	slices.SortFunc(cliques, slices.Compare)
	return cliques
}

// cardinalityOrder returns the elimination order of maximum cardinality search
// (Tarjan and Yannakakis, 1984), which is perfect when g is chordal.
func (g graph) cardinalityOrder() []int32 {
	order := make([]int32, len(g))
	count := make([]int, len(g)) // numbered neighbours, or -1 once numbered
	buckets := make([][]int32, len(g)+1)
	buckets[0] = upTo(len(g))
	for k, top := len(g)-1, 0; k >= 0; {
		last := len(buckets[top]) - 1
		if last < 0 {
			top--
			continue
		}
		v := buckets[top][last]
		buckets[top] = buckets[top][:last]
		if count[v] != top {
			continue
		}
		order[k], count[v] = v, -1
		k--
		for _, u := range g[v] {
			if count[u] >= 0 {
				count[u]++
				buckets[count[u]] = append(buckets[count[u]], u)
				top = max(top, count[u])
			}
		}
	}
	return order
}

// perfect reports whether eliminating in the given order adds no edge.
func (g graph) perfect(order []int32) bool {
	rank := inverse(order)
	for v, around := range g {
		parent := int32(-1)
		for _, u := range around {
			if rank[u] > rank[v] && (parent < 0 || rank[u] < rank[parent]) {
				parent = u
			}
		}
		for _, u := range around {
			if rank[u] > rank[v] && u != parent {
				if _, ok := slices.BinarySearch(g[parent], u); !ok {
					return false
				}
			}
		}
	}
	return true
}

// minimumDegreeOrder eliminates a node of least degree at each step.
func (g graph) minimumDegreeOrder() []int32 {
	// Lists keep eliminated nodes, so that a hub is not rewritten at every step.
	around, degree := make(graph, len(g)), make([]int, len(g))
	var queue nodeQueue
	for v := range g {
		around[v], degree[v] = slices.Clone(g[v]), len(g[v])
		heap.Push(&queue, queued{degree[v], int32(v)})
	}
	gone := func(v int32) bool { return degree[v] < 0 }
	order := make([]int32, 0, len(g))
	for len(order) < len(g) {
		next := heap.Pop(&queue).(queued)
		if degree[next.node] != next.degree {
			continue
		}
		order, degree[next.node] = append(order, next.node), -1
		live := slices.DeleteFunc(around[next.node], gone)
		if len(order)+len(live) == len(g) {
			return append(order, live...)
		}
		for _, u := range live {
			degree[u]--
			at := 0
			for _, w := range live {
				if at < len(around[u]) && around[u][at] == w {
					at++
					continue
				}
				skip, ok := slices.BinarySearch(around[u][at:], w)
				if at += skip; !ok && w != u {
					around[u] = slices.Insert(around[u], at, w)
					degree[u]++
				}
				if w != u {
					at++
				}
			}
			heap.Push(&queue, queued{degree[u], u})
		}
	}
	return order
}

func inverse(order []int32) []int32 {
	rank := make([]int32, len(order))
	for k, v := range order {
		rank[v] = int32(k)
	}
	return rank
}

type queued struct {
	degree int
	node   int32
}

// nodeQueue is a heap by degree, then by node.
type nodeQueue []queued

func (q nodeQueue) Len() int      { return len(q) }
func (q nodeQueue) Swap(i, j int) { q[i], q[j] = q[j], q[i] }
func (q *nodeQueue) Push(x any)   { *q = append(*q, x.(queued)) }

func (q nodeQueue) Less(i, j int) bool {
	return q[i].degree < q[j].degree || q[i].degree == q[j].degree && q[i].node < q[j].node
}

func (q *nodeQueue) Pop() any {
	last := (*q)[len(*q)-1]
	*q = (*q)[:len(*q)-1]
	return last
}
