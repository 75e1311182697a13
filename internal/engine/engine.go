// Package engine turns an assembled SDP into an answer that can be trusted.
//
// A solver proposes and package verify decides. When a proposal is neither proved
// nor refuted, one loop tries the remedies of remedy.go in order, under one budget of
// time and iterations. So a remedy can cost time, but cannot make an answer verified
// that is not. The numbers that steer the loop are all in thresholds.go.
//
// Inside this package the objective is the SDP's, which is always minimised.
package engine

import (
	"context"
	"math"
	"slices"
	"sync"

	"github.com/sosgen/sosgen/internal/assemble"
	"github.com/sosgen/sosgen/internal/conic"
	"github.com/sosgen/sosgen/internal/exact/expand"
	"github.com/sosgen/sosgen/internal/plan"
	"github.com/sosgen/sosgen/internal/relax/symmetry"
	"github.com/sosgen/sosgen/internal/verify"
	"github.com/sosgen/sosgen/solverio"
	"github.com/sosgen/sosgen/solverio/auto"
)

// Model is a compiled model, which any number of goroutines may share.
type Model struct {
	*assemble.Tables
	// decisionFree lists the identities whose rows hold none of the user's decisions.
	decisionFree func() []int
	// thin is set if the SDP is small, and a domain has an equality.
	thin bool
	// degree is that of its certificates, if they may take another basis.
	degree int
	// Symmetry returns that of its SDP, or nil.
	Symmetry func() *symmetry.Symmetry
	// boundsPolynomial reports whether the model is a bound on one polynomial.
	boundsPolynomial func() bool

	mutex     sync.Mutex
	enclosure *plan.Enclosure
}

// NewModel prepares p for solving.
func NewModel(p *plan.Plan) *Model {
	m := &Model{Tables: assemble.Prepare(p), enclosure: p.Enclosure, degree: degreeOf(p)}
	m.decisionFree = sync.OnceValue(func() []int { return identitiesWithoutDecisions(p) })
	m.thin = len(p.B) <= thinRows && slices.ContainsFunc(p.Constraints, func(c plan.Constraint) bool { return len(c.Equalities) > 0 })
	m.boundsPolynomial = sync.OnceValue(func() bool { return boundsPolynomial(m.Tables) })
	m.Symmetry = sync.OnceValue(func() *symmetry.Symmetry { return symmetry.Find(p) })
	if p.Source == nil {
		m.enclosure = &plan.Enclosure{Missing: "its generated code does not hold the model as written; run go generate"}
	}
	return m
}

// Enclosure returns the plan's own, or makes one at the first call. The error is that of ctx.
func (m *Model) Enclosure(ctx context.Context) (_ *plan.Enclosure, err error) {
	m.mutex.Lock()
	defer m.mutex.Unlock()
	if m.enclosure == nil {
		m.enclosure, err = expand.Enclose(ctx, m.Plan)
	}
	return m.enclosure, err
}

// Settings are the choices of one solve. The zero value works.
type Settings struct {
	// Solver is nil for the choice of solverio/auto.
	Solver solverio.Solver
	// These are the options of package model that have their names.
	Margin, Backoff, AcceptGap float64
	Strict, Warm               bool
	// Into, unless it is nil, is the Point that an answer gets.
	Into *Point
	// Like, unless it is zero, limits the solve to about what another one needed.
	Like Cost
}

// Cost is what a solve needed: its iterations, and a bit for each remedy.
type Cost struct {
	iterations int
	remedies   uint32
}

// Answer is the outcome of a solve. Its fields are those of model.Result.
type Answer struct {
	Status                             solverio.Status
	Reason                             string
	Verified                           bool
	Objective, Gap, Residual, Distance float64
	Iterations                         int
	Counterexample                     expand.Point
	Cost                               Cost
	// Local is set for an optimum that was found by turns.
	Local bool
	// Point is nil unless the status is solved.
	Point *Point
}

// Point is a solution in the user's units. It owns its data.
type Point struct {
	// Plan is the model's own, or a restatement of it about other centres.
	Plan *plan.Plan
	// X solves that plan's SDP at the given Terms. Y is its dual, with NaN for a
	// row whose multiplier is not known.
	X, Y, Terms []float64
	// Decisions holds the user's.
	Decisions []float64

	widths []float64
}

// Failure returns an Answer that has no point.
func Failure(status solverio.Status, reason string) Answer {
	nan := math.NaN()
	return Answer{Status: status, Reason: reason, Objective: nan, Gap: nan, Residual: nan, Distance: nan}
}

// Engine solves one Model again and again. It serves one goroutine, and without Warm
// its answers do not depend on earlier ones.
type Engine struct {
	// Assembly is for the caller to fill in before each solve.
	Assembly *assemble.Assembly

	model    *Model
	home     frame
	embedded auto.Solver
	verifier verify.Verifier
	// view is the problem as the solver gets it, and effort the context.
	view   solverio.Problem
	effort solverio.EffortContext
	// columns holds workspace with a number for each column of the SDP.
	columns [3][]float64
	spectra conic.Spectra
	// These hold the solve in progress.
	search     search
	vectors    arena[float64]
	candidates arena[candidate]
}

// New returns an Engine for m.
func New(m *Model) *Engine {
	e := &Engine{Assembly: assemble.New(m.Tables), model: m}
	e.home = newFrame(e.Assembly)
	return e
}

// Solve solves the assembled SDP. The error is that of ctx or of the solver.
func (e *Engine) Solve(ctx context.Context, set Settings) (Answer, error) {
	s := e.begin(set)
	defer s.end()
	if err := s.run(ctx); err != nil {
		return Answer{}, err
	}
	return s.answer(), nil
}

// begin starts a search, which takes back all that the last one was lent.
func (e *Engine) begin(set Settings) *search {
	e.search, e.vectors.lent, e.candidates.lent = search{Engine: e, Settings: set}, 0, 0
	return &e.search
}

// scratch returns workspace k, cleared, for a problem of n columns.
func (e *Engine) scratch(k, n int) []float64 {
	if cap(e.columns[k]) < n {
		e.columns[k] = make([]float64, n)
	}
	clear(e.columns[k][:n])
	return e.columns[k][:n]
}
