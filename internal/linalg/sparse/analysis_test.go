package sparse

import (
	"context"
	"errors"
	"math"
	"math/rand/v2"
	"runtime"
	"slices"
	"strings"
	"testing"

	"github.com/sosgen/sosgen/internal/linalg/dense"
)

// eliminateGraph returns the parent and the count of each column of the factor
// by playing the elimination out on a dense graph.
func eliminateGraph(q *problem, place []int32) (parent, count []int32) {
	n := len(place)
	edge := make([]bool, n*n)
	q.each(func(i, j int, _ float64) {
		edge[int(min(place[i], place[j]))*n+int(max(place[i], place[j]))] = true
	})
	parent, count = filled(n, none), filled(n, 1)
	for j := range n {
		for i := j + 1; i < n; i++ {
			if edge[j*n+i] {
				count[j]++
				if parent[j] == none {
					parent[j] = int32(i)
				}
				edge[int(parent[j])*n+i] = true
			}
		}
	}
	return parent, count
}

func TestTreeAndCountsMatchElimination(t *testing.T) {
	for seed := range uint64(300) {
		rng := rand.New(rand.NewPCG(seed, 1))
		q := newProblem(rng, randomPattern(rng, 100))
		place := span(0, q.order())
		rng.Shuffle(len(place), func(i, j int) { place[i], place[j] = place[j], place[i] })
		wantParent, wantCount := eliminateGraph(q, place)
		parent := eliminationTree(&q.Pattern, place)
		if !slices.Equal(parent, wantParent) || !slices.Equal(columnCounts(&q.Pattern, place, parent), wantCount) {
			t.Fatalf("seed %d: wrong tree or counts", seed)
		}
	}
}

func TestNegativeRowsWait(t *testing.T) {
	for seed := range uint64(400) {
		rng := rand.New(rand.NewPCG(seed, 2))
		p := randomPattern(rng, 300)
		var held []int32
		for range rng.IntN(2) * rng.IntN(20) {
			held = append(held, rng.Int32N(int32(p.order())))
		}
		a, err := analyze(t.Context(), &p, held)
		if err != nil {
			t.Fatal(err)
		}
		if !slices.Equal(slices.Sorted(slices.Values(a.perm)), span(0, p.order())) {
			t.Fatalf("seed %d: not a permutation", seed)
		}
		for _, e := range p.Entries {
			i, j := min(e.Row, e.Col), max(e.Row, e.Col)
			if int(i) < p.Positive && int(j) >= p.Positive && a.place[j] < a.place[i] {
				t.Fatalf("seed %d: negative row %d precedes its neighbour %d", seed, j, i)
			}
		}
	}
}

func TestSupernodesHoldTheFill(t *testing.T) {
	for seed := range uint64(100) {
		rng := rand.New(rand.NewPCG(seed, 4))
		q := newProblem(rng, randomPattern(rng, 200))
		f := q.factor(t, 1)
		var reach [][]int32 // the rows of each column, from the diagonal down
		for width, rows := range f.Supernodes() {
			for end := len(reach) + width; len(reach) < end; {
				reach = append(reach, append(span(len(reach), end), rows...))
			}
		}
		holds := func(i, j int32) {
			if _, ok := slices.BinarySearch(reach[min(i, j)], max(i, j)); !ok {
				t.Fatalf("seed %d: no room for pivots (%d, %d)", seed, i, j)
			}
		}
		q.each(func(i, j int, _ float64) { holds(int32(f.Place(i)), int32(f.Place(j))) })
		for _, rows := range reach {
			for _, i := range rows[1:] {
				holds(rows[1], i)
			}
		}
	}
}

func TestOrderLimitsFill(t *testing.T) {
	const side = 60
	for name, c := range map[string]struct {
		Pattern
		most float64
	}{
		// A chain is chordal: its factor needs the entries of the cliques alone.
		"chain":  {scattered(chain(200, 50, 20, 0, false)), 200*50*51/2 - 199*20*21/2},
		"hub":    {scattered(chain(2000, 9, 3, 0, true)), 2000*10*11/2 - 1999*4*5/2},
		"square": {grid(side, 1), 31. / 4 * side * side * math.Log2(side)}, // Nested dissection (George, 1973).
	} {
		order, err := minimumDegree(t.Context(), &c.Pattern, nil)
		if err != nil {
			t.Fatal(err)
		}
		place, total := inverse(order), 0.0
		for _, n := range columnCounts(&c.Pattern, place, eliminationTree(&c.Pattern, place)) {
			total += float64(n)
		}
		if total > c.most {
			t.Errorf("%s: %.0f entries, want at most %.0f", name, total, c.most)
		}
	}
}

func TestChainsGetTwoBranches(t *testing.T) {
	for i, p := range []Pattern{chain(100, 120, 28, 0, false), scattered(chain(100, 120, 28, 4, true)), chain(3000, 6, 3, 0, true)} {
		a, err := Analyze(t.Context(), p)
		if err != nil {
			t.Fatal(err)
		}
		_, total := a.subtreeWork()
		if time, _ := a.span(); time > 0.6*total {
			t.Errorf("chain %d: two threads take %.2f of the time of one", i, time/total)
		}
	}
}

func TestBytesBoundsTheFactor(t *testing.T) {
	for name, p := range shapes() {
		a, err := Analyze(t.Context(), p)
		if err != nil {
			t.Fatal(err)
		}
		c := dense.NewContext(2)
		var before, after runtime.MemStats
		runtime.ReadMemStats(&before)
		NewFactor(a, c)
		runtime.ReadMemStats(&after)
		// The allocator rounds each of the arrays up, at most to a page.
		const rounding = 16 << 13
		if used := float64(after.TotalAlloc - before.TotalAlloc); used > a.Bytes(2)+rounding {
			t.Errorf("%s: took %.0f bytes, promised %.0f", name, used, a.Bytes(2))
		}
	}
}

func TestAnalyzeRejects(t *testing.T) {
	for want, p := range map[string]Pattern{
		"below zero":           {Positive: -1},
		"must stay below":      {Positive: math.MaxInt32},
		"clique 0 holds row 2": {Positive: 2, Negative: 1, Cliques: [][]int32{{0, 2}}},
		"row 1 twice":          {Positive: 2, Cliques: [][]int32{{1, 0, 1}}},
		"entry 1 is at (0, 2)": {Positive: 2, Entries: []Entry{{0, 1}, {0, 2}}},
	} {
		if _, err := Analyze(t.Context(), p); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if _, err := Analyze(ctx, grid(5, 1)); !errors.Is(err, context.Canceled) {
		t.Errorf("got %v after cancellation", err)
	}
}
