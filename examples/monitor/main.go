// Monitor is an application that embeds a model. An estimator reports a plant's
// parameters as they drift, and for each estimate the monitor must prove again,
// before a deadline, that the plant stays inside its envelope.
//
//	go run ./examples/monitor
//
// Four habits carry over to a real loop. Make the Program once: it keeps its
// workspace and the solver's analysis. Solve into one solution, from a warm start,
// so that the solve is quick and leaves no garbage. Give each solve a context with
// the deadline. And act only on a nil error: a late or inaccurate solve proves
// nothing, and the certificate for an older estimate does not cover the new one.
package main

import (
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/sosgen/sosgen/dpvar"
	"github.com/sosgen/sosgen/model"
)

//go:generate go tool sosgen -type Envelope

// Envelope proves that a mass on a softening spring, started within 0.4 of rest,
// stays within 1 of it and settles.
type Envelope struct {
	X, Y      model.Var[float64]
	Mass      model.Param[float64] `default:"1"`
	Damping   model.Param[float64] `default:"0.5"`
	Stiffness model.Param[float64] `default:"2"`

	V model.Free[dpvar.Poly] `deg:"2:4"` // at most 1 at the start, more on the envelope, and falling

	Flow     model.Let        `is:"[Y; (X^3 - Stiffness*X - Damping*Y)/Mass]"`
	Size     model.Let        `is:"X^2 + Y^2"`
	Start    model.Constraint `require:"V <= 1" on:"Size <= 0.4^2"`
	Positive model.Constraint `require:"V >= 1.1*Size" on:"Size <= 1"`
	Falls    model.Constraint `require:"dot(grad(V, [X; Y]), Flow) <= -0.01*Size" on:"Size <= 1"`
}

// A monitor serves one goroutine, as its Program does.
type monitor struct {
	prog     *model.Program[EnvelopeParams, EnvelopeSolution]
	solution EnvelopeSolution
	deadline time.Duration
}

// check returns what the plant should do, given the latest estimate.
func (m *monitor) check(ctx context.Context, estimate EnvelopeParams) string {
	ctx, cancel := context.WithTimeout(ctx, m.deadline)
	defer cancel()
	switch err := m.prog.SolveInto(ctx, &m.solution, estimate, model.Strict(), model.Warm()); {
	case err == nil:
		return "certified"
	case errors.Is(err, model.ErrInfeasible):
		return "stop: no certificate"
	case errors.Is(err, context.DeadlineExceeded):
		return "stop: no answer in time"
	default:
		return "stop: " + err.Error()
	}
}

// estimate stands for the estimator: the plant gains load, and its spring wears.
func estimate(hour int) EnvelopeParams {
	t := float64(hour)
	return EnvelopeParams{Mass: 1 + 0.05*t, Damping: 0.5 - 0.02*t, Stiffness: 2 - 0.25*t}
}

func (m *monitor) run(ctx context.Context) {
	for hour := range 6 {
		p := estimate(hour)
		fmt.Printf("hour %d, stiffness %.2f: %s\n", hour, p.Stiffness, m.check(ctx, p))
	}
}

func main() {
	m := monitor{prog: NewEnvelope(), deadline: 250 * time.Millisecond}
	m.run(context.Background())
}
