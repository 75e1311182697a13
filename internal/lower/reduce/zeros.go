package reduce

// tally summarises the live terms of a row.
type tally struct {
	count [3]int32 // by the sign of the term
	// last is the exclusive or of the terms of unknown sign, and so the term
	// itself when one is left.
	last link
}

// change adds or removes a term, given the sign of its variable.
func (t *tally) change(term link, variable sign, by int32) {
	s := term.sign().times(variable)
	t.count[s] += by
	if s == unknown {
		t.last ^= term
	}
}

func (t *tally) empty() bool { return t.count == [3]int32{} }

// telling reports whether a row with B = 0 may imply something.
func (t *tally) telling() bool {
	return t.count[unknown] <= 1 && (t.count[positive] == 0 || t.count[negative] == 0)
}

// propagateZeros finds the variables that rows with B = 0 force to zero. Terms
// of one sign that sum to zero are each zero, and a zero on the diagonal takes
// its row and column along. This removes at least what the Newton polytope does
// (Seiler, Zheng and Balas, 2013). A free variable that balances terms of one
// sign has a sign itself (Löfberg, 2009).
func (r *reducer) propagateZeros() {
	for row := range int32(len(r.B)) {
		r.revisit(row)
	}
	for len(r.queue) > 0 {
		row := r.queue[len(r.queue)-1]
		r.queue = r.queue[:len(r.queue)-1]
		t := r.tally[row]
		switch v, coefficient := t.last.index(), t.last.sign(); {
		case t.empty() || !t.telling():
		case t.count[unknown] == 0:
			vars, _ := r.At.Column(int(row))
			for _, v := range vars {
				r.forceZero(v)
			}
		case int(v) >= r.Cone.Free || coefficient == unknown:
		case t.count[positive] > 0:
			r.setSign(v, coefficient.times(negative))
		case t.count[negative] > 0:
			r.setSign(v, coefficient)
		default:
			r.kill(v)
		}
	}
}

func (r *reducer) revisit(row int32) {
	if r.tally[row].telling() && r.B[row] == 0 {
		r.queue = append(r.queue, row)
	}
}

// forceZero kills a variable of known sign, with its row and column if it is on
// a diagonal.
func (r *reducer) forceZero(v int32) {
	if r.state[v] == dead {
		return
	}
	block, i, _ := r.locate(v)
	if block < 0 {
		r.kill(v)
		return
	}
	for j := range int32(r.Cone.PSD[block]) {
		r.kill(r.entry(block, i, j))
	}
}

func (r *reducer) kill(v int32) {
	if r.state[v] == dead {
		return
	}
	r.state[v] = dead
	for _, l := range r.rowsOf(v) {
		r.tally[l.index()].change(newLink(v, l.sign()), r.sign[v], -1)
		r.revisit(l.index())
	}
}

// setSign records the sign of a free variable that had none.
func (r *reducer) setSign(v int32, s sign) {
	r.sign[v] = s
	for _, l := range r.rowsOf(v) {
		t, term := &r.tally[l.index()], newLink(v, l.sign())
		t.change(term, unknown, -1)
		t.change(term, s, 1)
		r.revisit(l.index())
	}
}
