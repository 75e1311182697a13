package verify

import (
	"math"
	"slices"

	"github.com/sosgen/sosgen/internal/exact/ball"
	"github.com/sosgen/sosgen/internal/linalg/control"
	"github.com/sosgen/sosgen/internal/plan"
)

// Problem is an SDP whose exact data are known only to lie near its values.
type Problem struct {
	*plan.SDP
	// The exact value of a slot, at each place that it has, is within Radii of Values.
	Values, Radii plan.Values
	Strays        []Stray

	// terms and forms hold the balls of the last Enclosure.
	terms, forms []ball.Ball
	// solved holds the solution of the last linear equations, in the storage of their operands.
	operands, solved []ball.Ball
}

// Stray is an exact coefficient that the SDP lacks, of at most the given size. Its
// place is as that of a plan.Stray.
type Stray struct {
	Row, Column int32
	Size        float64
}

// Enclose sets the radii and the strays from e, given the plan's terms at the
// parameters that Values was computed for.
func (p *Problem) Enclose(e *plan.Enclosure, terms []float64) {
	p.Radii = plan.Values{Data: resize(p.Radii.Data, len(p.Values.Data)), Base: p.Values.Base}
	copy(p.Radii.Data[p.Radii.Base:], e.ConstantRadius)
	p.terms, p.forms, p.Strays = resize(p.terms, len(e.Terms)), resize(p.forms, e.Forms()), p.Strays[:0]
	for k, t := range e.Terms {
		switch t.Op {
		case plan.One:
			p.terms[k] = ball.Ball{Mid: 1}
		case plan.Input:
			p.terms[k] = ball.Decimal(terms[t.A])
		case plan.Mul:
			p.terms[k] = p.terms[t.A].Mul(p.terms[t.B])
		case plan.Solve:
			p.terms[k] = p.solution(e, t)
		default:
			p.terms[k] = p.form(e, t.A).Apply(t.Op)
		}
	}
	for f := range p.forms {
		p.forms[f] = p.form(e, int32(f))
	}
	for k, s := range e.Slots {
		radius := &p.Radii.Data[p.Radii.Base+s]
		*radius = max(*radius, p.forms[e.Exact[k]].Distance(p.Values.At(s)))
	}
	for _, s := range e.Strays {
		if size := p.forms[s.Form].Magnitude(); size != 0 {
			p.Strays = append(p.Strays, Stray{s.Row, s.Column, size})
		}
	}
}

// solution encloses a term that is an element of the solution of linear equations.
func (p *Problem) solution(e *plan.Enclosure, t plan.Term) ball.Ball {
	if first := e.FormPtr[t.A]; t.B == 0 {
		p.operands = p.operands[:0]
		for k := first + 2; k < e.FormPtr[t.A+1]; k++ {
			p.operands = append(p.operands, ball.Ball{Mid: e.FormCoef[k], Rad: e.CoefRadius[k]}.Mul(p.terms[e.FormTerm[k]]))
		}
		p.solved = control.Solve(ball.Field, int(e.FormCoef[first]), p.operands)
	}
	if p.solved == nil {
		return ball.Ball{Rad: math.NaN()}
	}
	return p.solved[t.B]
}

func (p *Problem) form(e *plan.Enclosure, f int32) (sum ball.Ball) {
	for k := e.FormPtr[f]; k < e.FormPtr[f+1]; k++ {
		sum = sum.Add(ball.Ball{Mid: e.FormCoef[k], Rad: e.CoefRadius[k]}.Mul(p.terms[e.FormTerm[k]]))
	}
	return sum
}

// At returns the ball of a slot.
func (p *Problem) At(s plan.Slot) ball.Ball {
	return ball.Ball{Mid: p.Values.At(s), Rad: p.Radii.At(s)}
}

// Sign returns the sign that the exact value of a slot has, or NaN if that is not known.
func (p *Problem) Sign(s plan.Slot) float64 {
	switch b := p.At(s); {
	case b == ball.Ball{}:
		return 0
	case math.Abs(b.Mid) > b.Rad:
		return math.Copysign(1, b.Mid)
	}
	return math.NaN()
}

func (p *Problem) row(r int) (columns []int32, slots []plan.Slot) {
	return p.Index[p.Ptr[r]:p.Ptr[r+1]], p.Slots[p.Ptr[r]:p.Ptr[r+1]]
}

// residual returns a ball that holds b − aᵀx for every exact row r. It adds up the
// rounding errors of its products and sums (Ogita, Rump and Oishi, 2005), so its own
// error is of the second order, and is zero if nothing rounds.
func (p *Problem) residual(r int, x []float64) ball.Ball {
	columns, slots := p.row(r)
	sum, radius := p.Values.At(p.B[r]), p.Radii.At(p.B[r])
	var correction, errors float64
	for k, column := range columns {
		if x[column] == 0 {
			continue
		}
		a := p.At(slots[k])
		product := float64(a.Mid * x[column])
		productError, sumError := math.FMA(a.Mid, x[column], -product), 0.0
		sum, sumError = ball.TwoSum(sum, -product)
		correction += sumError - productError
		errors += math.Abs(sumError) + math.Abs(productError)
		if radius += ball.Product(a.Rad, math.Abs(x[column])); math.Abs(product) < ball.Tiny && a.Mid != 0 {
			radius += ball.Tiny
		}
	}
	mid, last := ball.TwoSum(sum, correction)
	return ball.Ball{Mid: mid, Rad: upSum(radius+math.Abs(last)+ball.Product(gamma(len(columns)+1), errors), len(columns))}
}

// gamma bounds the relative error of n roundings, twice over: n·u/(1 − n·u) ≤ 2n·u.
func gamma(n int) float64 { return 2 * float64(n) * ball.Unit }

// upSum returns a number above the exact value of x, a sum of n products of
// nonnegative numbers that was computed in float64.
func upSum(x float64, n int) float64 { return ball.Up(x * (1 + gamma(2*n+2))) }

// resize returns n zeros, in the storage of s if that is large enough.
func resize[T any](s []T, n int) []T {
	s = slices.Grow(s[:0], n)[:n]
	clear(s)
	return s
}

// Builder makes a Problem of no plan, row by row.
type Builder struct{ Problem }

// NewBuilder starts a Problem with no rows, on the columns of sdp's cone.
func NewBuilder(sdp plan.SDP) *Builder {
	sdp.Ptr = []int32{0}
	return &Builder{Problem{SDP: &sdp, Values: plan.Values{Data: []float64{0}}, Radii: plan.Values{Data: []float64{0}}}}
}

func (b *Builder) slot(a ball.Ball) plan.Slot {
	b.Values.Data, b.Radii.Data = append(b.Values.Data, a.Mid), append(b.Radii.Data, a.Rad)
	return plan.Slot(len(b.Values.Data) - 1)
}

// Add adds a term to the open row, in a column that the row does not yet have.
func (b *Builder) Add(column int, a ball.Ball) {
	b.Index, b.Slots = append(b.Index, int32(column)), append(b.Slots, b.slot(a))
}

// Equals ends the open row with its right-hand side.
func (b *Builder) Equals(side ball.Ball) {
	b.Ptr, b.B = append(b.Ptr, int32(len(b.Index))), append(b.B, b.slot(side))
}
