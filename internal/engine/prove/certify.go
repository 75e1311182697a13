package prove

import (
	"bytes"
	"context"
	"fmt"
	"math/big"

	"github.com/sosgen/sosgen/internal/exact/certificate"
	"github.com/sosgen/sosgen/internal/exact/expand"
	"github.com/sosgen/sosgen/internal/exact/rational"
	"github.com/sosgen/sosgen/internal/plan"
)

// Input is a compiled model at given parameters.
type Input struct {
	Plan *plan.Plan
	// Terms holds the plan's terms at those parameters, and Exact expands it there.
	Terms []float64
	Exact *expand.Expander

	values plan.Values
}

// Found is a certificate that the checker has accepted.
type Found struct {
	JSON      []byte
	Statement string
	// Bound is the objective's value, or nil if there is none.
	Bound *big.Rat
}

// Effort is how many times as hard as sosgen verify does by default the prover may work.
const Effort = 10

// Certify writes the certificate of an exact solution x of the plan's SDP, at which
// that has the given objective, and checks what a reader of it would see.
func Certify(ctx context.Context, in Input, x []*big.Rat, objective *big.Rat) (*Found, error) {
	found, decisions := new(Found), make([]*big.Rat, in.Plan.Decisions)
	in.Plan.EachColumn(len(decisions), func(decision, column int, sign float64) {
		value := x[column]
		if sign < 0 {
			value = new(big.Rat).Neg(value)
		}
		if old := decisions[decision-1]; old != nil {
			value = new(big.Rat).Add(old, value)
		}
		decisions[decision-1] = value
	})
	switch in.Plan.Sense {
	case plan.Minimize:
		found.Bound = objective
	case plan.Maximize:
		found.Bound = new(big.Rat).Neg(objective)
	}
	extended := in.Exact.Extended
	// A certificate is in plain powers, and in all the variables.
	if len(in.Plan.Axes) > 0 {
		in.Plan, decisions = in.Exact.InPowers(in.Plan, decisions)
		in.Exact = expand.New(in.Exact.Arith, in.Plan, in.Terms)
	}
	in.values = in.Plan.NewValues()
	in.Plan.Combine(in.values, in.Terms)
	sketch := newSketch(in)
	decisions = sketch.addEliminated(decisions)
	written := sketch.file(decisions, found.Bound)
	// Older checkers can read a file that needs nothing new.
	if dropEpigraphs(written, in.Plan.Source); extended || len(in.Plan.Source.Angles()) > 0 {
		written.Version = certificate.Version
	}
	var err error
	if found.JSON, err = written.Marshal(); err != nil {
		return nil, err
	}
	file, err := certificate.Read(bytes.NewReader(found.JSON), Effort*certificate.DefaultBytes)
	if err != nil {
		return nil, fmt.Errorf("the checker cannot read the certificate: %w", err)
	}
	if found.Statement, err = certificate.Check(ctx, file, Effort*rational.DefaultWork); err != nil {
		return nil, fmt.Errorf("the checker refused the certificate: %w", err)
	}
	return found, nil
}
