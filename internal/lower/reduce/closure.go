package reduce

import "slices"

// closure is the least set of rows and variables that holds every nonzero of B
// and C and every diagonal, and is closed under sharing an entry of A and under
// completing PSD blocks. Zeroing the rest of a feasible point keeps it feasible.
// A sign symmetry's invariant part is such a set, so the closure lies within it.
type closure struct {
	*reducer
	activeRow []bool
	// group[block][i] names the group of element i, and members[block] lists
	// each group's elements under its name.
	group   [][]int32
	members [][][]int32
}

func (r *reducer) closure() *closure {
	c := &closure{reducer: r, activeRow: make([]bool, len(r.B))}
	for v := range int32(r.Cone.Nonneg) {
		c.activate(int32(r.Cone.Free) + v)
	}
	for block, order := range r.Cone.PSD {
		group, members := make([]int32, order), make([][]int32, order)
		for i := range int32(order) {
			group[i] = i
			if v := r.entry(block, i, i); r.state[v] != dead {
				members[i] = []int32{i}
				c.activate(v)
			}
		}
		c.group, c.members = append(c.group, group), append(c.members, members)
	}
	for v, cost := range r.C {
		if cost != 0 && r.state[v] == idle {
			c.need(int32(v))
		}
	}
	for row, b := range r.B {
		if b != 0 {
			c.activateRow(int32(row))
		}
	}
	for k := 0; k < len(r.queue); k++ {
		vars, _ := r.At.Column(int(r.queue[k]))
		for _, v := range vars {
			if r.state[v] == idle {
				c.need(v)
			}
		}
	}
	return c
}

func (c *closure) activateRow(row int32) {
	if !c.activeRow[row] {
		c.activeRow[row] = true
		c.queue = append(c.queue, row)
	}
}

func (c *closure) activate(v int32) {
	if c.state[v] != idle {
		return
	}
	c.state[v] = active
	for _, l := range c.rowsOf(v) {
		c.activateRow(l.index())
	}
}

// need activates an idle variable. In a PSD block that joins two groups, and
// activates every entry between them.
func (c *closure) need(v int32) {
	block, i, j := c.locate(v)
	if block < 0 {
		c.activate(v)
		return
	}
	group, members := c.group[block], c.members[block]
	large, small := group[i], group[j]
	if len(members[large]) < len(members[small]) {
		large, small = small, large
	}
	for _, a := range members[small] {
		group[a] = large
		for _, b := range members[large] {
			c.activate(c.entry(block, a, b))
		}
	}
	members[large], members[small] = append(members[large], members[small]...), nil
}

// parts returns the groups of each block.
func (c *closure) parts() []Part {
	var parts []Part
	for block, members := range c.members {
		for _, name := range c.group[block] {
			if len(members[name]) > 0 {
				slices.Sort(members[name])
				parts = append(parts, Part{block, members[name]})
				members[name] = nil
			}
		}
	}
	return parts
}
