package sparse

// stars calls edge(lo, hi), lo < hi, for the edges of a graph that has the
// same factor as p when row i is pivot number place[i]. A clique shrinks to a
// star about its first pivot, whose elimination fills in the rest.
func stars(p *Pattern, place []int32, edge func(lo, hi int32)) {
	for _, rows := range p.Cliques {
		first := int32(len(place))
		for _, i := range rows {
			first = min(first, place[i])
		}
		for _, i := range rows {
			if place[i] != first {
				edge(first, place[i])
			}
		}
	}
	for _, e := range p.Entries {
		if i, j := place[e.Row], place[e.Col]; i != j {
			edge(min(i, j), max(i, j))
		}
	}
}

// eliminationTree returns the parent of each pivot (Liu, 1986).
func eliminationTree(p *Pattern, place []int32) []int32 {
	n := len(place)
	earlier := group(n, func(add func(int32, int32)) {
		stars(p, place, func(lo, hi int32) { add(hi, lo) })
	})
	parent, ancestor := filled(n, none), filled(n, none)
	for k := range int32(n) {
		for _, i := range earlier.at(k) {
			for i != none && i != k {
				next := ancestor[i]
				ancestor[i] = k
				if next == none {
					parent[i] = k
				}
				i = next
			}
		}
	}
	return parent
}

// postorder lists a forest, whose parents are numbered after their children,
// so that each subtree is a run that ends with its root.
func postorder(parent []int32) []int32 {
	size := filled(len(parent), 1)
	for i, p := range parent {
		if p != none {
			size[p] += size[i]
		}
	}
	post := make([]int32, len(parent))
	free := make([]int32, len(parent)) // the end of the unused part of each run
	top := int32(len(parent))
	for i := len(parent) - 1; i >= 0; i-- {
		end := &top
		if p := parent[i]; p != none {
			end = &free[p]
		}
		free[i] = *end - 1
		post[free[i]] = int32(i)
		*end -= size[i]
	}
	return post
}

// columnCounts returns the number of entries in each column of the factor,
// with the diagonal, without forming them (Gilbert, Ng and Peyton, 1994). Row i
// of the factor is a subtree; it adds 1 at each leaf, and takes 1 away where
// the paths from successive leaves meet and above i, so that the sum over the
// descendants of j counts the rows that hold j.
func columnCounts(p *Pattern, place, parent []int32) []int32 {
	n := len(place)
	later := group(n, func(add func(int32, int32)) { stars(p, place, add) })
	count, last := make([]int32, n), filled(n, none)
	set := make([]int32, n) // a finished pivot points towards its lowest unfinished ancestor
	for i := range set {
		set[i] = int32(i)
	}
	// A pivot that is no leaf of the row meets its predecessor at itself, so
	// its two terms cancel and no test for leaves is needed.
	visit := func(i, j int32) {
		count[j]++
		if k := last[i]; k != none {
			for set[k] != k {
				set[k] = set[set[k]]
				k = set[k]
			}
			count[k]--
		}
		last[i] = j
	}
	for _, j := range postorder(parent) {
		visit(j, j)
		for _, i := range later.at(j) {
			visit(i, j)
		}
		if up := parent[j]; up != none {
			count[up]--
			set[j] = up
		}
	}
	for j, up := range parent {
		if up != none {
			count[up] += count[j]
		}
	}
	return count
}
