package sparse

import (
	"fmt"
	"math"
)

// Pattern lists the entries of a symmetric matrix that may be nonzero. The
// diagonal is always present. Cliques and entries may overlap and repeat.
type Pattern struct {
	// Rows 0 to Positive-1 have positive pivots, and the Negative rows after
	// them have negative ones.
	Positive, Negative int

	// Cliques lists dense principal submatrices. A clique holds distinct
	// positive rows. They may come in any order; increasing order is fastest.
	Cliques [][]int32

	// Entries lists single entries, each in either triangle.
	Entries []Entry
}

// Entry is a place in a symmetric matrix, and stands for its mirror image too.
type Entry struct{ Row, Col int32 }

func (p *Pattern) order() int { return p.Positive + p.Negative }

func (p *Pattern) validate() error {
	if p.Positive < 0 || p.Negative < 0 {
		return fmt.Errorf("sparse: %d positive and %d negative rows; neither count may be below zero", p.Positive, p.Negative)
	}
	if float64(p.Positive)+float64(p.Negative)+float64(len(p.Cliques)) >= math.MaxInt32 {
		return fmt.Errorf("sparse: %d positive rows, %d negative rows and %d cliques; together they must stay below 2³¹", p.Positive, p.Negative, len(p.Cliques))
	}
	seen := make([]int32, p.Positive)
	for c, rows := range p.Cliques {
		for _, i := range rows {
			if i < 0 || int(i) >= p.Positive {
				return fmt.Errorf("sparse: clique %d holds row %d; a clique takes only the positive rows, 0 to %d", c, i, p.Positive-1)
			}
			if seen[i] == int32(c)+1 {
				return fmt.Errorf("sparse: clique %d holds row %d twice; list each row once", c, i)
			}
			seen[i] = int32(c) + 1
		}
	}
	n := int32(p.order())
	for k, e := range p.Entries {
		if min(e.Row, e.Col) < 0 || max(e.Row, e.Col) >= n {
			return fmt.Errorf("sparse: entry %d is at (%d, %d); rows and columns run from 0 to %d", k, e.Row, e.Col, n-1)
		}
	}
	return nil
}

// lists holds many lists in one array.
type lists[T any] struct {
	start []int
	items []T
}

// at returns list i, which cannot grow into its neighbour.
func (l lists[T]) at(i int32) []T { return l.items[l.start[i]:l.start[i+1]:l.start[i+1]] }

// group builds n lists from the pairs that each produces, keeping their order.
// It calls each twice.
func group[T any](n int, each func(add func(list int32, item T))) lists[T] {
	start := make([]int, n+2)
	each(func(list int32, _ T) { start[list+2]++ })
	for i := range n {
		start[i+2] += start[i+1]
	}
	items := make([]T, start[n+1])
	each(func(list int32, item T) {
		items[start[list+1]] = item
		start[list+1]++
	})
	return lists[T]{start[:n+1], items}
}

// none marks a missing node.
const none int32 = -1

func filled(n int, v int32) []int32 {
	s := make([]int32, n)
	for i := range s {
		s[i] = v
	}
	return s
}

func inverse(perm []int32) []int32 {
	inv := make([]int32, len(perm))
	for k, i := range perm {
		inv[i] = int32(k)
	}
	return inv
}
