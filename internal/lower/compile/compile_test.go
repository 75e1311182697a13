package compile_test

import (
	"errors"
	"math"
	"math/rand/v2"
	"testing"

	"github.com/sosgen/sosgen/dpvar"
	"github.com/sosgen/sosgen/internal/conic/layout"
	"github.com/sosgen/sosgen/internal/front/decl"
	"github.com/sosgen/sosgen/internal/lang/budget"
	"github.com/sosgen/sosgen/internal/lower/compile"
	"github.com/sosgen/sosgen/internal/plan"
	"github.com/sosgen/sosgen/monomial"
)

var (
	number = decl.Type{Form: decl.Number}
	poly   = decl.Type{Form: decl.Poly}
)

// modelWith returns a model with the given tags on a decision and a constraint.
func modelWith(decision, constraint string) *decl.Model {
	return &decl.Model{Name: "M", Fields: []decl.Field{
		{Name: "X", Kind: decl.Var, Type: decl.Type{Form: decl.Column, Rows: 2}},
		{Name: "K", Kind: decl.Param, Type: decl.Type{Form: decl.Array, Rows: 2, Cols: 2}},
		{Name: "R", Kind: decl.Param, Type: number},
		{Name: "S", Kind: decl.SOS, Type: poly, Tag: decision},
		{Name: "P", Kind: decl.Free, Type: poly, Tag: `size:"2,2" sym:"true" deg:"1"`},
		{Name: "C", Kind: decl.Constraint, Tag: constraint},
	}}
}

var samples = [][2]string{
	{`deg:"2"`, `require:"S*R^2 - S*X[0]^2 + trace(K'*P*K)/R + R >= X[1]"`},
	{`deg:"2" size:"2,2"`, `require:"K'*P + P*K + R*S + S >= 0" on:"X'*X <= R, X[0]*X[1] == K[0,1]" deg:"4"`},
	{`deg:"2" size:"2,2" cone:"dsos"`, `require:"R*S + K*K' >= P" on:"-1 <= X <= R" products:"2" cone:"sdsos"`},
	{`deg:"2:4" groups:"X" cone:"sdsos"`, `require:"S + sin(R)*X[0]^3 >= P[0,1]" cone:"dsos" sparsity:"term" order:"2"`},
	{`basis:"1, X[0]*X[1]"`, `require:"K*P + S*eye(2) == X*X'" on:"X[0]^2 == R"`},
	{`deg:"0"`, `require:"S*X[0]^4 + P[1,1] >= R*X[1]" on:"X.^2 <= R" sparsity:"correlative"`},
}

// At a random point of the SDP, its rows must add up to the identity that the
// plan describes, evaluated directly.
func TestRowsMatchTheIdentity(t *testing.T) {
	rng := rand.New(rand.NewPCG(2, 7))
	for _, tags := range samples {
		var c *compile.Compiler
		p, err := compile.Each(modelWith(tags[0], tags[1]), compile.Options{NoReduce: true, NoScale: true}, func(open *compile.Compiler) bool { c = open; return true })
		if err != nil {
			t.Fatal(err)
		}
		terms, x, values := make([]float64, len(p.Terms)), make([]float64, p.Cone.Len()), p.NewValues()
		for _, v := range [][]float64{terms, x} {
			for k := range v {
				v[k] = 0.5 + rng.Float64()
			}
		}
		p.Derive(terms)
		p.Combine(values, terms)
		at := map[monomial.Var]float64{"X[0]": rng.NormFloat64(), "X[1]": rng.NormFloat64()}
		for k, term := range p.Terms {
			at[monomial.Var(term.Name)] = terms[k]
		}
		want := identityAt(t, c, p, values, p.Expand(x, p.Decisions), at)
		id := &p.Identities[0]
		for r := id.First; r < id.End; r++ {
			sum := -values.At(p.B[r])
			for k := p.Ptr[r]; k < p.Ptr[r+1]; k++ {
				if sum += values.At(p.Slots[k]) * x[p.Index[k]]; k > p.Ptr[r] && p.Index[k] <= p.Index[k-1] {
					t.Fatalf("%s: row %d is not sorted", tags[1], r)
				}
			}
			want[p.RowEntry[r]] -= sum * valueOf(id.Basis, int(p.RowMonomial[r]), at)
		}
		for k, rest := range want {
			if k/id.Cols < id.Height(k%id.Cols) && math.Abs(rest) > 1e-9 {
				t.Errorf("%s: element %d is off by %v", tags[1], k, rest)
			}
		}
	}
}

func valueOf(z monomial.Basis, k int, at map[monomial.Var]float64) float64 {
	return dpvar.Monomials(z).Eval(at).At(k, 0)
}

// identityAt returns target − Σ g·s − Σ h·λ for the model's one identity.
func identityAt(t *testing.T, c *compile.Compiler, p *plan.Plan, values plan.Values, xi []float64, at map[monomial.Var]float64) []float64 {
	text := []byte(p.Source.Relations[0].Require + ")")
	for k := range text {
		if text[k] == '=' {
			if text[k+1] == '=' {
				k++
			}
			text[k-1], text[k] = '-', '('
			break
		}
	}
	target, err := c.Eval(compile.Place{}, string(text))
	if err != nil {
		t.Fatal(c.Faults())
	}
	weight := func(g plan.Polynomial) (sum float64) {
		for k, slot := range g.Slots {
			sum += values.At(slot) * valueOf(g.Basis, k, at)
		}
		return sum
	}
	id, con, sum := &p.Identities[0], &p.Constraints[0], target.Resolve(xi).Eval(at).RawMatrix().Data
	for _, s := range id.Squares {
		g := 1.0
		if s.Weight >= 0 {
			g = weight(con.Inequalities[s.Weight])
		}
		for a, i := range s.Rows {
			for b, j := range s.Rows {
				q := xi[p.Blocks[s.Block].First-1+layout.Packed(a, b)]
				sum[int(i)*id.Cols+int(j)] -= g * q * valueOf(s.Basis, int(s.Monomials[a]), at) * valueOf(s.Basis, int(s.Monomials[b]), at)
			}
		}
	}
	for _, m := range id.Multipliers {
		for k := range m.Basis.Len() {
			sum[m.Row*id.Cols+m.Col] -= weight(con.Equalities[m.Equality]) * xi[m.First-1+k] * valueOf(m.Basis, k, at)
		}
	}
	return sum
}

func FuzzTags(f *testing.F) {
	for _, tags := range samples {
		f.Add(tags[0], tags[1])
	}
	f.Add(`deg:"2" deg:"4"`, `require:"S >= 0`)
	f.Add(`deg:"2"`, `require:"0 <= S <= X[0]" on:"(X[0]-R)^2 + X[0]*X[1] + X[1]^2 <= 1, 3 <= X <= [4; R]"`)
	f.Fuzz(func(t *testing.T, decision, constraint string) {
		limits := budget.Limits{Degree: 40, Basis: 2000, Nonzeros: 20000, ExpressionLength: 300}
		p, err := compile.Run(modelWith(decision, constraint), compile.Options{Limits: limits})
		if faults, ok := errors.AsType[*decl.Diagnostics](err); err != nil && (!ok || len(faults.List) == 0) {
			t.Fatalf("got %#v", err)
		}
		if err == nil {
			if _, err := plan.Decode(p.Encode()); err != nil {
				t.Fatal(err)
			}
		}
	})
}
