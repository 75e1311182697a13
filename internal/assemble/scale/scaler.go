package scale

import (
	"math"
	"slices"

	"github.com/sosgen/sosgen/internal/linalg/kernel"
	"github.com/sosgen/sosgen/internal/plan"
	"github.com/sosgen/sosgen/monomial"
)

// Scaler scales one plan for changing parameters. It serves one goroutine, and
// allocates nothing after its first use.
type Scaler struct {
	*Analysis
	// Row r of the SDP is multiplied by 2^RowExp[r]. Column c is multiplied by
	// 2^ColExp[c], and so is the solution, to bring it back to the user's units.
	RowExp, ColExp []int16

	boxes []box
	// By axis.
	width, oldWidth []float64
	bounded         []bool
	limit           []float64
	// monomial is, by row, the size of its monomial at the widths.
	monomial        []float64
	level, oldLevel []float64
	// idealExp is what RowExp is unless scaling is off or not worth its while.
	idealExp      []int16
	lead, oldLead []int16
	fit           fit
	levels        levels
	// started is set once the old values are valid; active while RowExp is idealExp.
	started, active bool
	largestRow      int16
}

// New returns a Scaler for the plan of a.
func New(a *Analysis) *Scaler {
	rows, nodes := len(a.plan.B), int(a.FirstNode[len(a.FirstNode)-1])
	vector := func(n int) []float64 { return make([]float64, n) }
	s := &Scaler{
		Analysis: a,
		RowExp:   make([]int16, rows), ColExp: make([]int16, a.plan.Cone.Len()),
		width: vector(len(a.axes)), oldWidth: vector(len(a.axes)), bounded: make([]bool, len(a.axes)), limit: vector(len(a.axes)),
		monomial: vector(rows), level: vector(nodes), oldLevel: vector(nodes),
		idealExp: make([]int16, rows), lead: make([]int16, a.leaders()), oldLead: make([]int16, a.leaders()),
		fit:    newFit(a),
		levels: levels{vector(nodes), vector(nodes), vector(nodes), vector(len(a.links.rows))},
	}
	for _, d := range a.domains {
		s.boxes = append(s.boxes, box{lo: vector(len(d.vars)), hi: vector(len(d.vars))})
	}
	return s
}

// Choose scales the SDP for the values v, and reports whether an exponent changed.
func (s *Scaler) Choose(v plan.Values) (changed bool) {
	f := &s.fit
	for k := range f.prior {
		f.prior[k], f.pull[k] = 0, weakPull
	}
	for k := range s.domains {
		d, b := &s.domains[k], &s.boxes[k]
		b.enclose(d, v)
		for i, n := range d.number {
			if reach := log2(b.reach(i) + math.Abs(v.At(d.centre[i]))); finite(b.reach(i)) && (f.pull[n] == weakPull || reach > f.prior[n]) {
				f.prior[n], f.pull[n] = reach, domainPull
			}
		}
	}
	for k := range s.plan.Identities {
		b := &s.boxes[s.plan.Identities[k].Constraint]
		for i := s.firstAxis[k]; i < s.firstAxis[k+1]; i++ {
			bound := int(s.axes[i].bound)
			if s.axes[i].pinned {
				s.bounded[i] = true
			} else if s.bounded[i] = bound >= 0 && finite(b.reach(bound)); s.bounded[i] {
				s.width[i] = math.Ceil(math.Log2(b.reach(bound))*s.steps-1e-6) / s.steps
				s.limit[i] = s.width[i]
			}
		}
	}
	s.guessWidths(v, 1)
	return s.apply(v)
}

// guessWidths fits the widths that no domain gives, with the weight trust on the
// right-hand sides.
func (s *Scaler) guessWidths(v plan.Values, trust float64) {
	if s.Adjustable() {
		s.fitWidths(v, trust)
	}
	for i, axis := range s.axes {
		if !s.bounded[i] {
			s.width[i] = math.Round(s.fit.width[axis.variable]*s.steps) / s.steps
		}
	}
}

// Adjustable reports whether some variable's width is a guess.
func (s *Scaler) Adjustable() bool { return slices.Contains(s.bounded, false) }

// Widths returns the size of each variable of identity k's basis.
func (s *Scaler) Widths(k int) []float64 { return s.AppendWidths(nil, k) }

// AppendWidths appends them to dst.
func (s *Scaler) AppendWidths(dst []float64, k int) []float64 {
	for _, w := range s.width[s.firstAxis[k]:s.firstAxis[k+1]] {
		dst = append(dst, math.Exp2(w))
	}
	return dst
}

// Interval returns bounds on a variable, in the user's units, on the domain of constraint k at
// the values v that were last chosen for. They may be infinite.
func (s *Scaler) Interval(v plan.Values, k int, x monomial.Var) (lo, hi float64) {
	i, ok := slices.BinarySearchFunc(s.domains[k].vars, x, monomial.Compare)
	if !ok {
		return math.Inf(-1), math.Inf(1)
	}
	centre := v.At(s.domains[k].centre[i])
	return centre + s.boxes[k].lo[i], centre + s.boxes[k].hi[i]
}

// Focus scales for the neighbourhood of the origin, whatever the domains allow. A
// variable's width becomes the least at which one of its own powers in a right-hand
// side reaches the size that the given function returns for that identity. It reports
// whether an exponent changed.
func (s *Scaler) Focus(v plan.Values, size func(identity int) float64) (changed bool) {
	least := slices.Repeat([]float64{math.Inf(1)}, s.variables)
	for _, r := range s.Known {
		factors, first := s.factors(r)
		if nodes := s.Nodes[r]; len(factors) == 1 && nodes[0] == nodes[1] {
			n := s.axes[first+int(factors[0].Index)].variable
			if width := (log2(size(int(s.Identity[r]))) - log2(v.At(s.plan.B[r]))) / float64(factors[0].Exp); finite(width) {
				least[n] = min(least[n], width)
			}
		}
	}
	for i, axis := range s.axes {
		if finite(least[axis.variable]) {
			s.width[i] = 0
		}
	}
	return s.move(v, least)
}

func (s *Scaler) move(v plan.Values, by []float64) (changed bool) {
	for i, axis := range s.axes {
		if t := by[axis.variable]; finite(t) && !axis.pinned {
			s.width[i] += math.Round(t*s.steps) / s.steps
		}
		if s.bounded[i] {
			s.width[i] = min(s.width[i], s.limit[i])
		}
	}
	return s.apply(v)
}

// Follow moves the widths to where the dual solution y, which is not
// scaled, puts its mass. It reports whether an exponent changed.
func (s *Scaler) Follow(v plan.Values, y []float64) (changed bool) {
	// second[n] is the size of variable n's second moment, relative to its width.
	second := slices.Repeat([]float64{math.Inf(-1)}, s.variables)
	for k := range s.plan.Identities {
		id := &s.plan.Identities[k]
		size := func(r int) float64 { return log2(y[r]) - s.monomial[r] }
		if id.Equality || id.Rows > 1 || id.First == id.End {
			continue
		}
		// Dividing by the lowest monomial's moment gives that of a square.
		base, first := s.factors(int32(id.First))
		for r := id.First + 1; r < id.End; r++ {
			factors, _ := s.factors(int32(r))
			if i, ok := squareOver(factors, base); ok && finite(size(r)-size(id.First)) && !math.IsNaN(y[r]+y[id.First]) {
				n := s.axes[first+i].variable
				second[n] = max(second[n], size(r)-size(id.First))
			}
		}
	}
	// A solution knows its moments to a few digits only, so one step is limited.
	const most = 6
	for n, x := range second {
		if finite(x) {
			second[n] = min(max(x/2, -most), most)
		}
	}
	return s.move(v, second)
}

// apply sets the exponents from the widths.
func (s *Scaler) apply(v plan.Values) (changed bool) {
	moved := s.measureMonomials()
	s.setLevels(v)
	return s.setExponents(v, moved)
}

// setExponents sets the exponents from the levels, and from widths that may have moved.
func (s *Scaler) setExponents(v plan.Values, moved bool) (changed bool) {
	if moved = moved || !slices.Equal(s.level, s.oldLevel); moved {
		copy(s.oldLevel, s.level)
		s.setRows()
	}
	// Within a factor of 8 the SDP is left as the user wrote it.
	const slight = 3
	active := !s.plan.NoScale && max(s.setLeads(v), s.largestRow) > slight
	changed = !s.started || active != s.active || active && (moved || !slices.Equal(s.lead, s.oldLead))
	s.started, s.active = true, active
	switch {
	case changed && active:
		copy(s.RowExp, s.idealExp)
		copy(s.oldLead, s.lead)
		s.spreadLeads()
	case changed:
		clear(s.RowExp)
		clear(s.ColExp)
	}
	return changed
}

// measureMonomials sets s.monomial, and reports whether the widths have moved.
func (s *Scaler) measureMonomials() (moved bool) {
	if s.started && slices.Equal(s.width, s.oldWidth) {
		return false
	}
	copy(s.oldWidth, s.width)
	for k := range s.plan.Identities {
		id, widths := &s.plan.Identities[k], s.width[s.firstAxis[k]:s.firstAxis[k+1]]
		z, sizes := id.Basis, s.monomial[id.First:id.End]
		if s.packed[k].words != nil {
			s.packed[k].measure(sizes, widths)
			continue
		}
		for r, place := range s.plan.RowMonomial[id.First:id.End] {
			size := 0.0
			for _, f := range z.Factors(int(place)) {
				size += float64(f.Exp) * widths[f.Index]
			}
			sizes[r] = size
		}
	}
	return true
}

func (s *Scaler) setRows() {
	exps, sizes, level, largest := s.idealExp, s.monomial, s.level, int16(0)
	for r, nodes := range s.Nodes {
		e := exponent(sizes[r]+(level[nodes[0]]+level[nodes[1]])/2, kernel.MaxExp)
		exps[r], largest = e, max(largest, e, -e)
	}
	s.largestRow = largest
}

func (s *Scaler) ideal(r int) float64 {
	return s.monomial[r] + (s.level[s.Nodes[r][0]]+s.level[s.Nodes[r][1]])/2
}

// Ideal sets dst to the logarithm of what each row is best multiplied by: its
// monomial's size at the widths, times its level. RowExp is that rounded, unless
// scaling is off or not worth its while.
func (s *Scaler) Ideal(dst []float64) {
	for r := range dst {
		dst[r] = s.ideal(r)
	}
}

func exponent(x float64, limit int) int16 {
	// Conversion truncates, so the number is made positive first.
	return int16(min(max(int(x+float64(limit)+0.5), 0), 2*limit) - limit)
}

// setLeads sets the exponent of each free and nonnegative column, and of each
// row of a PSD matrix, and returns the largest in size.
func (s *Scaler) setLeads(v plan.Values) (largest int16) {
	const none = math.MinInt32
	top := func(k int) int {
		rows, slots := s.column(k)
		top := none
		for i, r := range rows {
			if e := int(math.Float64bits(v.At(slots[i])) >> 52 & 0x7ff); e > 0 {
				top = max(top, e-1023+int(s.idealExp[r]))
			}
		}
		return top
	}
	k := 0
	for ; k < s.plan.Cone.Free+s.plan.Cone.Nonneg; k++ {
		s.lead[k] = 0
		if e := top(k); e != none {
			s.lead[k] = int16(min(max(-e, -kernel.MaxExp), kernel.MaxExp))
		}
		largest = max(largest, s.lead[k], -s.lead[k])
	}
	for _, n := range s.plan.Cone.PSD {
		// A row whose diagonal is in no equation follows its neighbour.
		block, last := s.lead[k:k+n], -1
		for a := range block {
			if e := top(k + a); e != none {
				block[a] = int16(min(max(-e>>1, -kernel.MaxExp/2), kernel.MaxExp/2))
				for b := last + 1; b < a; b++ {
					block[b] = block[a]
				}
				largest, last = max(largest, 2*block[a], -2*block[a]), a
			} else if block[a] = 0; last >= 0 {
				block[a] = block[last]
			}
		}
		k += n
	}
	return largest
}

func (s *Scaler) spreadLeads() {
	k := copy(s.ColExp, s.lead[:s.plan.Cone.Free+s.plan.Cone.Nonneg])
	columns := s.ColExp[k:]
	for _, n := range s.plan.Cone.PSD {
		block := s.lead[k : k+n]
		// A column starts as the last one with the same exponent does.
		var like [64][]int16
		for b, right := range block {
			column, last := columns[:b+1], &like[right&63]
			done := 0
			if len(*last) > 0 && (*last)[0] == block[0]+right {
				done = copy(column, *last)
			}
			for a := done; a <= b; a++ {
				column[a] = block[a] + right
			}
			*last, columns = column, columns[b+1:]
		}
		k += n
	}
}

// squareOver reports whether the monomial m is base times the square of one
// variable, and which.
func squareOver(m, base []monomial.Factor) (index int, ok bool) {
	for _, f := range m {
		if len(base) > 0 && base[0].Index == f.Index {
			f.Exp, base = f.Exp-base[0].Exp, base[1:]
		}
		if f.Exp == 0 {
			continue
		}
		if ok || f.Exp != 2 {
			return 0, false
		}
		index, ok = int(f.Index), true
	}
	return index, ok && len(base) == 0
}
