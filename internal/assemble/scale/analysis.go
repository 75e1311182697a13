// Package scale chooses powers of two for the rows and columns of a plan's SDP,
// so that it is the SDP of the same model on the unit box with data of size 1.
//
// Each variable gets a width: its bound on the constraint's domain, or else the
// one that best evens out the coefficients of the known polynomials. Each node,
// which is a scalar polynomial or a row and column of a matrix, gets a level.
// A row is scaled by its monomial's size at those widths and by its level, and
// a column, or a row and column of a Gram matrix, by its largest entry. Sizes
// are held as logarithms to base 2.
//
// Scaling never changes the pattern, and depends on the parameters alone, not
// on earlier calls.
package scale

import (
	"math"
	"slices"

	"github.com/sosgen/sosgen/internal/plan"
	"github.com/sosgen/sosgen/monomial"
)

// Analysis is what scaling needs to know of a plan. It is immutable.
type Analysis struct {
	plan *plan.Plan
	// Widths are multiples of 1/steps: as coarse as keeps every monomial within a
	// factor of 16, so that a small change of the parameters mostly keeps the
	// scale, and the constant entries with it.
	steps float64
	// variables counts the distinct variables of all identities.
	variables int
	// The variables of identity k are the axes from firstAxis[k] on.
	firstAxis []int
	axes      []axis
	domains   []domain
	// packed is by identity.
	packed []packedRows

	// Identity maps a row to its identity, and Nodes to its two nodes, which are
	// equal but off the diagonal of a matrix inequality.
	Identity []int32
	Nodes    [][2]int32
	// FirstNode[k] is the first node of identity k; the last counts them all.
	FirstNode []int32
	// Known lists the rows whose right-hand side is not structurally zero, but
	// for those of Bounds.
	Known  []int32
	Bounds []Bound

	// evidence lists known polynomials, and links the columns that tie nodes.
	evidence, links groups
	// sides counts the first entries of evidence, which are right-hand sides.
	sides int
}

// An axis is a variable of one identity.
type axis struct {
	// variable numbers it among all, and bound within its domain, or is -1.
	variable, bound int32
	// pinned is set if its powers stand for Chebyshev polynomials, which have size 1.
	pinned bool
}

// Bound is a free column of the objective that is in one row alone, as γ is in
// f − γ. It absorbs that row's right-hand side, whose size then does not matter.
type Bound struct {
	Row, Column int
	// A is the constant in the row, and Cost the slot in the objective.
	A    float64
	Cost plan.Slot
}

// groups holds lists of entries; list g is from ptr[g] to before ptr[g+1].
type groups struct {
	ptr, rows []int32
	slots     []plan.Slot
}

func (g *groups) len() int { return max(len(g.ptr)-1, 0) }

func (g *groups) add(rows []int32, slots []plan.Slot) {
	if g.ptr == nil {
		g.ptr = []int32{0}
	}
	g.rows, g.slots = append(g.rows, rows...), append(g.slots, slots...)
	g.ptr = append(g.ptr, int32(len(g.rows)))
}

// Analyse prepares the scaling of p.
func Analyse(p *plan.Plan) *Analysis {
	a := &Analysis{plan: p, steps: 1}
	a.numberAxes()
	a.numberNodes()
	a.findKnown()
	a.sampleEvidence()
	a.sampleLinks()
	return a
}

func (a *Analysis) numberAxes() {
	numbers := make(map[monomial.Var]int32)
	number := func(v monomial.Var) int32 {
		n, ok := numbers[v]
		if !ok {
			n = int32(len(numbers))
			numbers[v] = n
		}
		return n
	}
	for k := range a.plan.Constraints {
		a.domains = append(a.domains, newDomain(&a.plan.Constraints[k], number))
	}
	for k := range a.plan.Identities {
		id := &a.plan.Identities[k]
		a.firstAxis, a.packed = append(a.firstAxis, len(a.axes)), append(a.packed, pack(a.plan, id))
		for n := id.Basis.Len(); n > 0 && 4*a.steps < float64(id.Basis.Degree(n-1)); {
			a.steps *= 2
		}
		for _, v := range id.Basis.Vars() {
			bound, ok := slices.BinarySearchFunc(a.domains[id.Constraint].vars, v, monomial.Compare)
			if !ok {
				bound = -1
			}
			a.axes = append(a.axes, axis{number(v), int32(bound), a.plan.IsAxis(v)})
		}
	}
	a.firstAxis, a.variables = append(a.firstAxis, len(a.axes)), len(numbers)
}

func (a *Analysis) numberNodes() {
	p, next := a.plan, int32(0)
	a.Identity, a.Nodes = make([]int32, len(p.B)), make([][2]int32, len(p.B))
	for k := range p.Identities {
		id, cols := &p.Identities[k], int32(p.Identities[k].Cols)
		for r := id.First; r < id.End; r++ {
			i, j := p.RowEntry[r], p.RowEntry[r]
			if !id.Equality && cols > 1 {
				i, j = i/cols, j%cols
			}
			a.Identity[r], a.Nodes[r] = int32(k), [2]int32{next + i, next + j}
		}
		a.FirstNode = append(a.FirstNode, next)
		if next += cols; id.Equality {
			next += int32(id.Rows-1) * cols
		}
	}
	a.FirstNode = append(a.FirstNode, next)
}

// column returns the sampled entries of the k-th leading column.
func (a *Analysis) column(k int) (rows []int32, slots []plan.Slot) {
	probe := &a.plan.Probe
	return probe.Rows[probe.Ptr[k]:probe.Ptr[k+1]], probe.Slots[probe.Ptr[k]:probe.Ptr[k+1]]
}

func (a *Analysis) leaders() int { return len(a.plan.Probe.Ptr) - 1 }

func (a *Analysis) findKnown() {
	p, absorbed := a.plan, make(map[int32]bool)
	for k, column := range p.CIndex {
		if int(column) >= p.Cone.Free || p.NoScale {
			break
		}
		if rows, slots := a.column(int(column)); len(rows) == 1 && slots[0] > 0 && !absorbed[rows[0]] {
			a.Bounds = append(a.Bounds, Bound{int(rows[0]), int(column), p.Constants[slots[0]], p.C[k]})
			absorbed[rows[0]] = true
		}
	}
	for r, slot := range p.B {
		if slot != plan.Zero && !absorbed[int32(r)] {
			a.Known = append(a.Known, int32(r))
		}
	}
}

// sampleEvidence gathers the known polynomials of each identity: its right-hand
// side, and what multiplies each of an even spread of decisions.
func (a *Analysis) sampleEvidence() {
	const mostEntries = 512
	each := func(rows []int32, slots []plan.Slot) {
		for len(rows) > 0 {
			n, varied := 1, false
			for ; n < len(rows) && a.Identity[rows[n]] == a.Identity[rows[0]]; n++ {
				varied = varied || a.plan.RowMonomial[rows[n]] != a.plan.RowMonomial[rows[0]]
			}
			if varied {
				a.evidence.add(rows[:n], slots[:n])
			}
			rows, slots = rows[n:], slots[n:]
		}
	}
	b := make([]plan.Slot, len(a.Known))
	for k, r := range a.Known {
		b[k] = a.plan.B[r]
	}
	each(a.Known, b)
	a.sides = len(a.evidence.rows)
	// A golden-ratio sequence cannot fall in step with the layout of a basis.
	share, position := float64(mostEntries+16*len(a.axes))/float64(len(a.plan.Probe.Rows)+1), 0.0
	for k := range a.leaders() {
		if position += math.Phi - 1; position >= 1 {
			position--
		}
		if position < share {
			each(a.column(k))
		}
	}
}

// sampleLinks gathers, for each node, a few of the columns that it shares.
func (a *Analysis) sampleLinks() {
	const most = 6
	count := make([]uint8, a.FirstNode[len(a.FirstNode)-1])
	if len(count) < 2 {
		return
	}
	var rows []int32
	var slots []plan.Slot
	// Columns that join identities come first, since only they carry a size across.
	for _, across := range []bool{true, false} {
		for k := range a.leaders() {
			all, values := a.column(k)
			if len(all) < 2 || across != (a.Identity[all[0]] != a.Identity[all[len(all)-1]]) {
				continue
			}
			wanted := false
			rows, slots = rows[:0], slots[:0]
			for i, r := range all {
				if n := a.Nodes[r]; n[0] == n[1] {
					rows, slots, wanted = append(rows, r), append(slots, values[i]), wanted || count[n[0]] < most
				}
			}
			if !wanted || a.Nodes[rows[0]] == a.Nodes[rows[len(rows)-1]] {
				continue
			}
			a.links.add(rows, slots)
			for i, r := range rows {
				if n := a.Nodes[r][0]; count[n] < most && (i == 0 || a.Nodes[rows[i-1]][0] != n) {
					count[n]++
				}
			}
		}
	}
}

// factors returns the monomial of row r, and the axis that its indices count from.
func (a *Analysis) factors(r int32) ([]monomial.Factor, int) {
	k := a.Identity[r]
	return a.plan.Identities[k].Basis.Factors(int(a.plan.RowMonomial[r])), a.firstAxis[k]
}

// log2 returns the logarithm of |x| to within 0.01, or -Inf for 0.
func log2(x float64) float64 {
	if x == 0 {
		return math.Inf(-1)
	}
	bits := math.Float64bits(x)
	m := float64(bits&(1<<52-1)) / (1 << 52)
	return float64(int(bits>>52&0x7ff)-1023) + m + float64(0.3466*m*(1-m))
}

func finite(x float64) bool { return x-x == 0 }
