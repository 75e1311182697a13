package model

import (
	"context"
	"errors"
	"fmt"
	"reflect"
	"slices"
	"sync"

	"github.com/sosgen/sosgen/internal/front/decl"
	"github.com/sosgen/sosgen/internal/lower/compile"
	"github.com/sosgen/sosgen/internal/plan"
	"github.com/sosgen/sosgen/monomial"
)

// Code is a model as sosgen writes it. Only generated code uses it.
type Code[P any, S Solution] struct {
	// Format is the version of the pair of code and tables.
	Format int
	// Model is the struct, and Fingerprint digests its tags as they were.
	Model       reflect.Type
	Fingerprint string
	// Tables holds the compiled model, unless Listing does so as text, which refers to Bases.
	Tables  []byte
	Listing string
	Bases   []monomial.Basis
	// Checksum is that of the tables that the code was written for.
	Checksum uint32
	// Assemble gives the parameters to a, and has it write the SDP.
	Assemble func(a *Assembly, p *P)
	// Turns does the same for each later turn of a model with products of decisions.
	Turns []func(a *Assembly, p *P)
	// Read returns the typed solution.
	Read func(r Result) S

	once     sync.Once
	compiled *compiled
	err      error
}

// New returns a Program that shares the tables with all others of c. If the code
// is stale or damaged, each of its methods returns an error that says so.
func (c *Code[P, S]) New() *Program[P, S] {
	c.once.Do(func() {
		if c.err = c.load(); c.err != nil {
			c.err = fmt.Errorf("model: the generated code of %v cannot be used: %w; run go generate", c.Model, c.err)
		}
	})
	return &Program[P, S]{workspace: workspace{compiled: c.compiled, err: c.err}, assemble: append([]func(*Assembly, *P){c.Assemble}, c.Turns...), read: c.Read}
}

// Defaults returns the parameters that the tags give, or the zero value if the
// code cannot be used.
func (c *Code[P, S]) Defaults() P {
	p, _ := c.New().Params(nil) // Solve reports the error
	return p
}

func (c *Code[P, S]) load() error {
	declared := decl.FromReflect(c.Model)
	switch {
	case c.Format < 1 || c.Format > plan.Format:
		return fmt.Errorf("it has format %d, and this version of sosgen reads formats 1 to %d", c.Format, plan.Format)
	case declared.Fingerprint() != c.Fingerprint:
		return fmt.Errorf("the fields or tags of %s have changed since it was generated", c.Model.Name())
	}
	p, err := c.decode()
	if err != nil {
		return err
	}
	recompile := func() (*plan.Plan, error) {
		o := options{ints: p.Ints, compile: compile.Options{NoReduce: p.NoReduce, NoScale: p.NoScale}}
		return compileStruct(reflect.Zero(c.Model), o)
	}
	// Tables of format 1 lack the model as written. Tags can give it back, but Define
	// may need files that the program no longer has, so a solve never runs it.
	if p.Source == nil && !declared.HasDefine {
		if again, err := recompile(); err == nil {
			p.Source = again.Source
		}
	}
	c.compiled = newCompiled(p, recompile)
	return nil
}

func (c *Code[P, S]) decode() (*plan.Plan, error) {
	if c.Listing == "" && plan.Checksum(c.Tables) == c.Checksum {
		return plan.Decode(c.Tables)
	}
	if p, err := plan.ReadListing(c.Listing, c.Bases); err == nil && plan.Checksum(p.Encode()) == c.Checksum {
		return p, nil
	}
	return nil, errors.New("its tables are not those that it was generated with")
}

// MarshalBinary returns the compiled model as the tables that generated code
// embeds. Two programs with the same tables assemble the same SDPs.
func (p *Program[P, S]) MarshalBinary() ([]byte, error) {
	if err := p.usable(); err != nil {
		return nil, err
	}
	var next *plan.Plan
	for _, turn := range slices.Backward(p.turns) {
		whole := *turn.plan
		whole.Enclosure, _ = turn.model.Enclosure(context.Background()) // only a context can fail it
		whole.Next, next = next, &whole
	}
	return next.Encode(), nil
}
