package prove

import (
	"bytes"
	"context"
	"fmt"
	"math/big"

	"github.com/sosgen/sosgen/internal/exact/certificate"
	"github.com/sosgen/sosgen/internal/exact/rational"
	"github.com/sosgen/sosgen/internal/plan"
)

// Input is a compiled model at given parameters.
type Input struct {
	Plan *plan.Plan
	// Terms and Values hold the plan's terms and slots at those parameters.
	Terms  []float64
	Values plan.Values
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
	var err error
	if found.JSON, err = newSketch(in).file(decisions, found.Bound).Marshal(); err != nil {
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
