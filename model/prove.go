package model

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/sosgen/sosgen/internal/engine"
	"github.com/sosgen/sosgen/internal/lower/compile"
	"github.com/sosgen/sosgen/internal/plan"
	"github.com/sosgen/sosgen/internal/platform/atomicfile"
	"github.com/sosgen/sosgen/solverio"
)

// ErrNoProof means that no exact proof was found. The model may still have one.
var ErrNoProof = errors.New("no exact proof was found")

// Proof is a certificate that has been checked in exact rational arithmetic.
type Proof struct {
	// Statement says what is proved, in the words of sosgen verify.
	Statement string
	// Bound is proved: a maximum is at least Bound, and a minimum at most. It is 0
	// for a model with no objective.
	Bound float64
	// Optimum is the objective of Solve. Its distance from
	// Bound is what the proof gave up.
	Optimum float64

	json      []byte
	decisions Result
	// of is the model that was proved.
	of *compiled
}

// Decisions returns the values that are proved, which differ a little from those of Solve. Each is
// the float64 nearest to the certificate's fraction, so Distance is only that rounding.
func (p *Proof) Decisions() Result { return p.decisions }

// Proved returns the [Proof.Decisions] of one of p's proofs as a typed solution. Any other
// Proof gives the status unsolved.
func (p *Program[P, S]) Proved(proof *Proof) S {
	if proof == nil || proof.decisions.point == nil {
		return p.noSolution("the Proof is empty; get one from Prove")
	}
	if proof.of != p.compiled {
		return p.noSolution("the Proof is of another model; pass one that this Program made")
	}
	return p.read(proof.decisions)
}

// WriteFile writes the certificate that sosgen verify reads, whole or not at all.
func (p *Proof) WriteFile(path string) error {
	if p == nil || p.json == nil {
		return errors.New("model: the Proof is empty; get one from Prove")
	}
	return atomicfile.WriteBytes(path, p.json)
}

// Prove solves the model, and proves in exact arithmetic that it has a solution.
//
// Text is read exactly, so that 2.1 is 21/10; a parameter is read as its shortest
// decimal; and what Go code built keeps its float64 coefficients. The proof's
// decisions are those of Solve rounded to fractions, where that suffices. Prove states the model again, and needs
// Define to do the same as before.
//
// With the tags bisect or turn, it proves the iterate that Solve returns, with the decisions that
// its turn held as given numbers.
//
// When there is no proof the error matches [ErrNoProof], and also the error of
// Solve if that failed.
func (p *Program[P, S]) Prove(ctx context.Context, params P, opts ...Option) (*Proof, error) {
	if err := p.current.forSolve(&p.options, opts); err != nil {
		return nil, err
	}
	if p.usable() == nil && (p.plan.Revision != compile.Revision || p.plan.Source == nil) {
		return p.proveAfresh(ctx, params, opts)
	}
	if _, err := p.Assemble(params); err != nil {
		return nil, err
	}
	if err := p.checkCurrent(); err != nil {
		return nil, err
	}
	it := engine.Iterate{Settings: p.current.solve}
	if len(p.held) > 0 {
		var err error
		switch it, err = p.loop(ctx, params); {
		case err != nil:
			return nil, err
		case it.Status != solverio.Solved:
			return nil, fmt.Errorf("%w: %w", ErrNoProof, p.newResult(0, it.Answer).err())
		case p.turns[it.Turn].plan.Partial:
			return nil, fmt.Errorf("%w: %s", ErrNoProof, it.Reason)
		}
	}
	e, err := p.assembleTurn(it.Turn, params, it.Held)
	if err != nil {
		return nil, err
	}
	proof, answer, obstacle, err := e.Prove(ctx, it.Settings)
	switch {
	case err != nil:
		return nil, err
	case proof != nil:
		proof.Answer.Local = it.Local
		return &Proof{Statement: proof.Statement, Bound: proof.Bound, Optimum: proof.Optimum, json: proof.JSON, decisions: p.newResult(it.Turn, proof.Answer), of: p.compiled}, nil
	case answer.Status != solverio.Solved:
		return nil, fmt.Errorf("%w: %w", ErrNoProof, p.newResult(0, answer).err())
	}
	return nil, fmt.Errorf("%w: %v", ErrNoProof, obstacle) //nolint:errorlint // the model itself was solved
}

// proveAfresh is Prove for code that another release generated, whose tables say
// nothing of how this one would number the model's decisions.
func (p *Program[P, S]) proveAfresh(ctx context.Context, params P, opts []Option) (*Proof, error) {
	if _, err := p.Assemble(params); err != nil {
		return nil, err
	}
	values := make(Values)
	for k, param := range p.plan.Given() {
		values[param.Name] = typed(param, p.assemblies[0].inputs[k]).Interface()
	}
	fresh, err := dynamic(p.options, p.recompile)
	if err != nil {
		return nil, err
	}
	proof, err := fresh.Prove(ctx, values, opts...)
	if err == nil {
		proof.of = p.compiled
	}
	return proof, err
}

// checkCurrent returns an error if the definition no longer gives the compiled model.
func (c *compiled) checkCurrent() error {
	again, err := c.recompile()
	if err == nil && !bytes.Equal(undocumented(again).Encode(), undocumented(c.plan).Encode()) {
		return errors.New("model: the definition no longer gives the model that was compiled; run go generate, or keep the data that it reads unchanged")
	}
	return err
}

// undocumented returns p without what only the generator adds: the comments and the enclosure.
func undocumented(p *plan.Plan) *plan.Plan {
	q := *p
	if q.Enclosure = nil; p.Next != nil {
		q.Next = undocumented(p.Next)
	}
	q.Doc, q.Params, q.Fields, q.Constraints = "", slices.Clone(p.Params), slices.Clone(p.Fields), slices.Clone(p.Constraints)
	for k := range q.Params {
		q.Params[k].Doc = ""
	}
	for k := range q.Fields {
		q.Fields[k].Doc = ""
	}
	for k := range q.Constraints {
		q.Constraints[k].Doc = ""
	}
	return &q
}
