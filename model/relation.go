package model

import (
	"strings"

	"github.com/sosgen/sosgen/dpvar"
	"github.com/sosgen/sosgen/internal/lower/compile"
)

// Cone is a set of Gram matrices. The zero value is the positive semidefinite ones.
type Cone string

// The cones that are cheaper and more conservative (Ahmadi and Majumdar, 2019).
const (
	// SDSOS takes scaled diagonally dominant matrices.
	SDSOS Cone = "sdsos"
	// DSOS takes diagonally dominant matrices.
	DSOS Cone = "dsos"
)

// Sparsity is the structure that a certificate exploits. The zero value is none.
type Sparsity string

// The kinds of sparsity.
const (
	// CorrelativeSparsity gives a Gram matrix to each clique of variables or matrix rows.
	CorrelativeSparsity Sparsity = "correlative"
	// TermSparsity groups the monomials whose products occur.
	TermSparsity Sparsity = "term"
	// CorrelativeTermSparsity does that within each clique.
	CorrelativeTermSparsity Sparsity = "correlative,term"
	// MinimalSparsity does that too, but a relation of the domain that would join cliques gets
	// only a number as its multiplier. It suits networks, such as those of power flow.
	MinimalSparsity Sparsity = "minimal"
)

// Relation is a constraint that a [Builder] has stated. Its methods add what a
// [Constraint] field's other tags do, and return it.
type Relation struct {
	builder *Builder
	stated  *compile.Relation
}

func (b *Builder) relation(name string) *Relation {
	r, err := b.open().Relation(caller(name))
	b.must(err)
	return &Relation{b, r}
}

// Require states the relation in text, as the tag "require" does.
func (b *Builder) Require(name, text string) *Relation {
	r := b.relation(name)
	r.stated.Require = text
	return r.check(strings.TrimSpace(text) != "", `the constraint states nothing; give a relation such as "F >= 0"`)
}

// Nonnegative requires x to be a sum of squares: each element of a column, or a
// symmetric matrix as a whole.
func (b *Builder) Nonnegative(name string, x dpvar.Expr) *Relation {
	r := b.relation(name)
	r.stated.Value = x
	return r
}

// Zero requires every coefficient of x to be zero.
func (b *Builder) Zero(name string, x dpvar.Expr) *Relation {
	r := b.Nonnegative(name, x)
	r.stated.Equality = true
	return r
}

func (r *Relation) check(ok bool, message string) *Relation {
	if !ok {
		r.builder.must(r.builder.compiler.Errorf(caller(r.stated.At.Field), "%s", message))
	}
	return r
}

// On narrows the domain by the relations that text lists, if any.
func (r *Relation) On(text string) *Relation {
	r.builder.open()
	if strings.TrimSpace(text) == "" {
		return r
	}
	if r.stated.On != "" {
		r.stated.On += ", "
	}
	r.stated.On += text
	return r
}

// Where narrows the domain to where each element of each g is nonnegative.
func (r *Relation) Where(g ...dpvar.Poly) *Relation {
	r.builder.open()
	r.stated.Inequalities = append(r.stated.Inequalities, g...)
	return r
}

// WhereZero narrows the domain to where each h is zero.
func (r *Relation) WhereZero(h ...dpvar.Poly) *Relation {
	r.builder.open()
	r.stated.Equalities = append(r.stated.Equalities, h...)
	return r
}

// Degree sets the total degree of the certificate.
func (r *Relation) Degree(n int) *Relation {
	r.builder.open()
	r.stated.Degree = n
	return r.check(n >= 0, "the degree is negative; use 0 or more")
}

// Products gives multipliers to the products of up to n of the domain's inequalities.
func (r *Relation) Products(n int) *Relation {
	r.builder.open()
	r.stated.Products = n
	return r.check(n >= 1, "products is below 1; use 1 or more")
}

// Cone narrows the certificate's Gram matrices.
func (r *Relation) Cone(c Cone) *Relation {
	r.builder.open()
	r.stated.Cone = string(c)
	return r
}

// Sparsity makes the certificate sparse.
func (r *Relation) Sparsity(s Sparsity) *Relation {
	r.builder.open()
	r.stated.Sparsity = string(s)
	return r
}

// Order sets the number of rounds of term sparsity, which is 1 by default.
func (r *Relation) Order(n int) *Relation {
	r.builder.open()
	r.stated.Order = n
	return r.check(n >= 1, "the order is below 1; use 1 or more")
}

// Chordal makes term sparsity use a chordal extension, whose blocks are smaller
// than those of the default, block closure.
func (r *Relation) Chordal() *Relation {
	r.builder.open()
	r.stated.Closure = "chordal"
	return r
}
