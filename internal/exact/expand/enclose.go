package expand

import (
	"context"
	"encoding/binary"
	"math"
	"math/big"
	"strconv"
	"strings"

	"github.com/sosgen/sosgen/internal/exact/ball"
	"github.com/sosgen/sosgen/internal/exact/rational"
	"github.com/sosgen/sosgen/internal/plan"
)

// Work returns the limit on the exact expansion of p: a few seconds, and some
// microseconds more for each nonzero, which is far less than solving it takes.
func Work(p *plan.Plan) int64 { return 5e9 + 2e4*int64(p.Full.Nonzeros) }

// Enclose returns the Enclosure of p for all parameters. The error is that of ctx.
func Enclose(ctx context.Context, p *plan.Plan) (*plan.Enclosure, error) {
	enclosure := New(rational.NewArith(ctx, Work(p)), p, nil).Enclose(p, plan.Values{})
	if enclosure.Missing != "" && ctx.Err() != nil {
		return nil, ctx.Err()
	}
	return enclosure, nil
}

// Enclose compares the System of p with p's own values. It does not fail.
func (e *Expander) Enclose(p *plan.Plan, v plan.Values) *plan.Enclosure {
	w := &encloser{
		Expander: e, plan: p, out: &plan.Enclosure{ConstantRadius: make([]float64, len(p.Constants))},
		termOf: map[rational.Monomial]int32{"": 0}, formOf: map[string]int32{}, balls: map[*big.Rat]ball.Ball{}, linked: map[[2]int32]bool{},
	}
	w.out.Terms, w.out.FormPtr = []plan.Term{{Op: plan.One}}, []int32{0}
	if err := w.compare(v); err != nil {
		return &plan.Enclosure{Missing: err.Error()}
	}
	if !w.inexact {
		w.out.ConstantRadius = nil
	}
	return w.out
}

type encloser struct {
	*Expander
	plan    *plan.Plan
	out     *plan.Enclosure
	inexact bool

	// These find what out holds already: the term of a product of symbols, the form
	// with given bytes, and whether a slot is linked to a form.
	termOf map[rational.Monomial]int32
	formOf map[string]int32
	linked map[[2]int32]bool
	balls  map[*big.Rat]ball.Ball
	key    []byte
}

func (w *encloser) compare(v plan.Values) (err error) {
	defer rational.Catch(&err)
	p, s := w.plan, w.System(w.plan, v)
	for r := range p.B {
		w.match(int32(r), s.Rows[r].Terms, p.Index[p.Ptr[r]:p.Ptr[r+1]], p.Slots[p.Ptr[r]:p.Ptr[r+1]], p.B[r], -1)
	}
	w.match(plan.InObjective, s.Objective.Terms, p.CIndex, p.C, p.Offset, 1)
	for _, row := range w.independent(s.Rows[:len(p.B)], s.Rows[len(p.B):]) {
		w.match(plan.InNoRow, row.Terms, nil, nil, plan.Zero, -1)
	}
	return nil
}

// match compares an exact row with the plan's. The plan holds the row's constant
// times sign in the slot constant.
func (w *encloser) match(row int32, terms []Term, columns []int32, slots []plan.Slot, constant plan.Slot, sign float64) {
	take := func(column int32) (taken []Term) {
		n := 0
		for n < len(terms) && terms[n].Column == column {
			n++
		}
		taken, terms = terms[:n], terms[n:]
		return taken
	}
	straysBefore := func(end int32) {
		for len(terms) > 0 && terms[0].Column < end {
			column := terms[0].Column
			w.out.Strays = append(w.out.Strays, plan.Stray{Row: row, Column: column, Form: w.form(take(column), 1)})
		}
	}
	if constant != plan.Zero {
		w.link(constant, take(plan.Constant), sign)
	}
	for k, column := range columns {
		straysBefore(column)
		w.link(slots[k], take(column), 1)
	}
	straysBefore(math.MaxInt32)
}

// link records that a slot stands for sign times the sum of terms.
func (w *encloser) link(s plan.Slot, terms []Term, sign float64) {
	if s >= 0 && len(terms) == 1 && terms[0].Symbols == "" {
		radius := w.ball(terms[0].Coef).Distance(sign * w.plan.Constants[s])
		w.out.ConstantRadius[s], w.inexact = max(w.out.ConstantRadius[s], radius), w.inexact || radius != 0
		return
	}
	if pair := [2]int32{s, w.form(terms, sign)}; !w.linked[pair] {
		w.linked[pair], w.out.Slots, w.out.Exact = true, append(w.out.Slots, s), append(w.out.Exact, pair[1])
	}
}

func (w *encloser) ball(x *big.Rat) ball.Ball {
	if x == one {
		return ball.Ball{Mid: 1}
	}
	b, ok := w.balls[x]
	if !ok {
		b = ball.Rat(x)
		w.balls[x] = b
	}
	return b
}

// form returns the form for sign times the sum of terms, whatever their columns.
func (w *encloser) form(terms []Term, sign float64) int32 {
	// A symbol's argument is a form too, so all of them come first.
	for _, t := range terms {
		w.term(t.Symbols)
	}
	out, start := w.out, len(w.out.FormTerm)
	w.key = w.key[:0]
	for _, t := range terms {
		b, term := w.ball(t.Coef), w.termOf[t.Symbols]
		out.FormTerm, out.FormCoef, out.CoefRadius = append(out.FormTerm, term), append(out.FormCoef, sign*b.Mid), append(out.CoefRadius, b.Rad)
		for _, word := range [...]uint64{uint64(term), math.Float64bits(sign * b.Mid), math.Float64bits(b.Rad)} {
			w.key = binary.LittleEndian.AppendUint64(w.key, word)
		}
	}
	f, ok := w.formOf[string(w.key)]
	if ok {
		out.FormTerm, out.FormCoef, out.CoefRadius = out.FormTerm[:start], out.FormCoef[:start], out.CoefRadius[:start]
		return f
	}
	f = int32(out.Forms())
	w.formOf[string(w.key)], out.FormPtr = f, append(out.FormPtr, int32(len(out.FormTerm)))
	return f
}

// term returns the term for a product of symbols.
func (w *encloser) term(m rational.Monomial) int32 {
	k, ok := w.termOf[m]
	if ok {
		return k
	}
	var t plan.Term
	for v, power := range m.Factors() {
		switch first, rest := m.Split(v + 1); {
		case rest != "":
			t = plan.Term{Op: plan.Mul, A: w.term(first), B: w.term(rest)}
		case power > 1:
			t = plan.Term{Op: plan.Mul, A: w.term(rational.Power(v, power/2)), B: w.term(rational.Power(v, power-power/2))}
		case w.symbols[v-firstSymbol].op == plan.Solve && w.terms == nil:
			w.addSolution(v)
			return w.termOf[m]
		default:
			t = w.symbolTerm(w.symbols[v-firstSymbol])
		}
		break
	}
	k = int32(len(w.out.Terms))
	w.termOf[m], w.out.Terms = k, append(w.out.Terms, t)
	return k
}

func (w *encloser) symbolTerm(s symbol) plan.Term {
	if s.op == plan.Input {
		return plan.Term{Op: plan.Input, A: s.input}
	}
	if out := w.out; w.terms != nil {
		out.FormTerm, out.FormCoef, out.CoefRadius = append(out.FormTerm, 0), append(out.FormCoef, 0), append(out.CoefRadius, s.value.Rad)
		out.FormPtr = append(out.FormPtr, int32(len(out.FormTerm)))
		return plan.Term{Op: plan.Same, A: int32(out.Forms() - 1)}
	}
	return plan.Term{Op: s.op, A: w.formFor(s.argument)}
}

// formFor returns the form for a polynomial in the symbols.
func (w *encloser) formFor(p Poly) int32 {
	var terms []Term
	for m, list := range p {
		terms = append(terms, Term{plan.Constant, m, list[0].coef})
	}
	return w.form(w.collect(terms), 1)
}

// addSolution adds a term for each element of the solution that the symbol v is one of.
func (w *encloser) addSolution(v rational.Var) {
	s, out := w.symbols[v-firstSymbol], w.out
	n, size := s.equation.n, len(s.equation.rows)-s.equation.n*s.equation.n
	terms, balls := []int32{0, 0}, []ball.Ball{{Mid: float64(n)}, {Mid: float64(size / n)}}
	for _, p := range s.equation.rows {
		if c := p.number(); c != nil {
			terms, balls = append(terms, 0), append(balls, w.ball(c))
			continue
		}
		operand := plan.Term{Op: plan.Same, A: w.formFor(p)}
		terms, balls, out.Terms = append(terms, int32(len(out.Terms))), append(balls, ball.Ball{Mid: 1}), append(out.Terms, operand)
	}
	for k, b := range balls {
		out.FormTerm, out.FormCoef, out.CoefRadius = append(out.FormTerm, terms[k]), append(out.FormCoef, b.Mid), append(out.CoefRadius, b.Rad)
	}
	out.FormPtr = append(out.FormPtr, int32(len(out.FormTerm)))
	for k := range int32(size) {
		w.termOf[rational.Power(v+rational.Var(k-s.input), 1)] = int32(len(out.Terms))
		out.Terms = append(out.Terms, plan.Term{Op: plan.Solve, A: int32(out.Forms() - 1), B: k})
	}
}

// independent returns those of the dropped rows that are no exact multiple of a
// kept one. Reduction saw only that their float64 values were. A row with no unknown is never
// a repeat: it shows that the bases were chosen for other terms than the model has.
func (w *encloser) independent(kept, dropped []Row) (rows []Row) {
	if len(dropped) == 0 {
		return nil
	}
	// A row's twin has the same first and last columns.
	span := func(r Row) [3]int32 {
		return [3]int32{r.Terms[0].Column, r.Terms[len(r.Terms)-1].Column, int32(len(r.Terms))}
	}
	wanted, known := make(map[[3]int32]bool), make(map[string]bool)
	for _, r := range dropped {
		wanted[span(r)] = true
	}
	for _, r := range kept {
		if len(r.Terms) > 0 && wanted[span(r)] {
			known[w.normalised(r)] = true
		}
	}
	for _, r := range dropped {
		if !known[w.normalised(r)] || r.Terms[len(r.Terms)-1].Column == plan.Constant {
			rows = append(rows, r)
		}
	}
	return rows
}

// normalised returns text that is the same for two rows only if one is a multiple of the other.
func (w *encloser) normalised(r Row) string {
	var text strings.Builder
	inverse := new(big.Rat).Inv(r.Terms[0].Coef)
	for _, t := range r.Terms {
		text.WriteString(strconv.Itoa(int(t.Column)) + strconv.Quote(string(t.Symbols)) + w.Times(t.Coef, inverse).RatString() + " ")
	}
	return text.String()
}
