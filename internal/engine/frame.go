package engine

import (
	"maps"
	"math"
	"slices"
	"strings"

	"github.com/sosgen/sosgen/dpvar"
	"github.com/sosgen/sosgen/internal/assemble"
	"github.com/sosgen/sosgen/internal/exact/expand"
	"github.com/sosgen/sosgen/internal/exact/rational"
	"github.com/sosgen/sosgen/internal/lower/compile"
	"github.com/sosgen/sosgen/internal/plan"
	"github.com/sosgen/sosgen/internal/verify"
	"github.com/sosgen/sosgen/monomial"
)

// A frame is the model's SDP with each constraint expanded about some centre.
type frame struct {
	*assemble.Assembly
	// enclosed is the SDP unscaled, with bounds on its distance from the model as written.
	enclosed verify.Problem
	// missing is empty, or says why there are no such bounds. Nothing is then verified.
	missing string
	// firstRowExp holds the exponents of the rows at the first scale of this solve.
	firstRowExp []int16
	// leaders lists the plan's Leaders.
	leaders []int
	// series expands the model in Chebyshev polynomials, if the plan has axes.
	series *expand.Expander
}

func newFrame(a *assemble.Assembly) frame {
	return frame{Assembly: a, enclosed: verify.Problem{SDP: &a.Plan.SDP, Values: a.Values}, leaders: slices.Collect(a.Plan.Leaders())}
}

func (f *frame) enclose(e *plan.Enclosure) {
	f.enclosed.Enclose(e, f.Terms)
	f.missing, f.firstRowExp = e.Missing, append(f.firstRowExp[:0], f.Scaler.RowExp...)
}

// isLeader reports whether a column is a number of its own or on a diagonal.
func (f *frame) isLeader(column int32) bool {
	_, found := slices.BinarySearch(f.leaders, int(column))
	return found
}

// centreOf returns the point that a constraint is expanded about.
func centreOf(con *plan.Constraint, values plan.Values) expand.Point {
	centre := expand.Point{}
	for i, v := range con.Centred {
		centre[v] = values.At(con.Centre[i])
	}
	return centre
}

// widthsAt returns the part for identity k of widths, which holds that of each identity of p in turn.
func widthsAt(p *plan.Plan, widths []float64, k int) []float64 {
	for _, id := range p.Identities[:k] {
		widths = widths[len(id.Basis.Vars()):]
	}
	return widths[:len(p.Identities[k].Basis.Vars())]
}

// widthsOf returns the size of each variable of identity k about its origin.
func (f *frame) widthsOf(k int) []float64 { return f.appendWidths(nil, k) }

func (f *frame) appendWidths(dst []float64, k int) []float64 {
	widths := f.Scaler.AppendWidths(dst, k)
	for _, a := range f.Plan.AxesOf(k) {
		if i := slices.Index(f.Plan.Identities[k].Basis.Vars(), a.Var); i >= 0 {
			widths[len(dst)+i] = a.Width
		}
	}
	return widths
}

// originOf returns the point that the basis of identity k is about.
func originOf(p *plan.Plan, k int, values plan.Values) expand.Point {
	origin := centreOf(&p.Constraints[p.Identities[k].Constraint], values)
	for _, a := range p.AxesOf(k) {
		if slices.Contains(p.Identities[k].Basis.Vars(), a.Var) {
			origin[a.Var] = a.Centre
		}
	}
	return origin
}

// movable reports whether a constraint has the same certificates about every centre.
func movable(p *plan.Plan, k int) bool {
	con := &p.Constraints[k]
	return !p.NoScale && (con.Cone == "" || con.Cone == "sos") && !strings.Contains(con.Sparsity, "term") && !strings.Contains(con.Sparsity, "minimal")
}

// restate compiles the model p again from its exact text, which e expands, about the given centres. Each
// coefficient is then rounded once, however much cancels in it.
func (s *search) restate(p *plan.Plan, e *expand.Expander, centres []expand.Point) *frame {
	round := func(m expand.Matrix, move func(expand.Poly) expand.Poly) dpvar.Expr {
		table := e.Table(m, move)
		return table.Expr()
	}
	constraints := make([]compile.Restatement, len(p.Constraints))
	for k, centre := range centres {
		maps.DeleteFunc(centre, func(_ monomial.Var, x float64) bool { return x == 0 })
		shift, stated, r := e.Shift(centre), e.Eliminated(k), &constraints[k]
		convert := func(list []expand.Comparison) (converted []compile.Comparison) {
			for _, c := range list {
				converted = append(converted, compile.Comparison{Value: round(c.Matrix, shift), Equality: c.Equality, Second: c.Second})
			}
			return converted
		}
		r.Required, r.Conditions, r.Centred = convert(stated.Required), convert(stated.Conditions), slices.SortedFunc(maps.Keys(centre), monomial.Compare)
		for _, v := range r.Centred {
			r.Centre = append(r.Centre, centre[v])
		}
	}
	restated, err := compile.Restate(p, e, constraints, round(expand.Matrix{Rows: 1, Cols: 1, Data: []expand.Poly{e.Objective()}}, e.Shift(nil)))
	if err != nil {
		rational.Fail("%w", err)
	}
	a := assemble.New(assemble.Prepare(restated))
	copy(a.Terms, s.home.Terms)
	restated.Combine(a.Values, a.Terms)
	if slices.ContainsFunc(a.Values.Data, func(x float64) bool { return math.IsInf(x, 0) || math.IsNaN(x) }) {
		rational.Fail("a coefficient overflows")
	}
	a.Scale()
	a.Gather()
	f := newFrame(a)
	if len(p.Axes) > 0 {
		f.series = e
	}
	f.enclose(e.Enclose(restated, a.Values))
	return &f
}

// expander returns the exact model at the assembled parameters, with the given work
// allowed beyond that of expanding it.
func (s *search) expander(work int64) *expand.Expander {
	if s.exact == nil {
		s.exact = expand.New(rational.NewArith(s.timed, 0), s.home.Plan, s.home.Terms)
	}
	s.exact.Allow(expand.Work(s.home.Plan) + work)
	return s.exact
}

// exactly runs f on the exact model, if that is known, and returns why f gave up.
func (s *search) exactly(f func(*expand.Expander)) (err error) {
	defer rational.Catch(&err)
	if s.home.missing != "" {
		rational.Fail("%s", s.home.missing)
	}
	f(s.expander(solveWork))
	return nil
}
