package sparsity

import (
	"math/rand/v2"
	"reflect"
	"slices"
	"testing"
)

func subset(a, b []int32) bool {
	return !slices.ContainsFunc(a, func(v int32) bool { return !slices.Contains(b, v) })
}

// chordal removes simplicial nodes until none is left.
func chordal(g graph) bool {
	live := upTo(len(g))
	for len(live) > 0 {
		k := slices.IndexFunc(live, func(v int32) bool {
			around := slices.DeleteFunc(slices.Clone(g[v]), func(u int32) bool { return !slices.Contains(live, u) })
			return !slices.ContainsFunc(around, func(u int32) bool { return !subset(around, append([]int32{u}, g[u]...)) })
		})
		if k < 0 {
			return false
		}
		live = slices.Delete(live, k, k+1)
	}
	return true
}

func TestCliquesOfRandomGraphs(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 1))
	for range 500 {
		n := 1 + rng.Int32N(16)
		var edges [][]int32
		for range rng.Int32N(3 * n) {
			edges = append(edges, []int32{rng.Int32N(n), rng.Int32N(n)})
		}
		cliques := newGraph(int(n), edges).cliques()
		for v := range n {
			edges = append(edges, []int32{v})
		}
		for _, e := range edges {
			if !slices.ContainsFunc(cliques, func(c []int32) bool { return subset(e, c) }) {
				t.Fatalf("%v is in none of %v", e, cliques)
			}
		}
		for i, a := range cliques {
			for j, b := range cliques {
				if i != j && subset(a, b) {
					t.Fatalf("%v lies within %v", a, b)
				}
			}
		}
		extension := newGraph(int(n), cliques)
		if !chordal(extension) {
			t.Fatalf("the extension %v of %v is not chordal", cliques, edges)
		}
		if again := extension.cliques(); !reflect.DeepEqual(again, cliques) {
			t.Fatalf("the chordal graph %v became %v", cliques, again)
		}
	}
}

func TestWheelHasSmallCliques(t *testing.T) {
	const n = 5000
	var groups [][]int32
	for v := range int32(n) {
		groups = append(groups, []int32{0, 1 + v, 1 + (v+1)%n})
	}
	for _, c := range newGraph(n+1, groups).cliques() {
		if len(c) != 4 {
			t.Fatalf("got the clique %v, want the hub and three others", c)
		}
	}
}
