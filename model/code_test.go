package model_test

import (
	"reflect"
	"strings"
	"testing"

	"github.com/sosgen/sosgen/dpvar"
	"github.com/sosgen/sosgen/internal/front/decl"
	"github.com/sosgen/sosgen/internal/plan"
	"github.com/sosgen/sosgen/model"
)

// Counted counts the runs of its Define.
type Counted struct {
	X     model.Var[float64]
	Gamma model.Free[float64]
	Goal  model.Objective `max:"Gamma"`
}

var countedRuns int

func (*Counted) Define(b *model.Builder) {
	countedRuns++
	b.Require("Below", "X^2 - 2*X >= Gamma")
}

// Tables of format 1 lack the model's text, which only Define can give back.
func TestTablesWithoutTextSolveAndProve(t *testing.T) {
	tables, _ := mustCompile(t, &Counted{}).MarshalBinary()
	p, err := plan.Decode(tables)
	if err != nil {
		t.Fatal(err)
	}
	p.Source, p.Enclosure = nil, nil
	code := model.Code[struct{}, model.Result]{
		Format: 1, Model: reflect.TypeFor[Counted](), Fingerprint: decl.FromReflect(reflect.TypeFor[Counted]()).Fingerprint(),
		Tables: p.Encode(), Checksum: plan.Checksum(p.Encode()), Read: func(r model.Result) model.Result { return r },
		Assemble: func(a *model.Assembly, _ *struct{}) { a.Derive(); a.Combine(); dpvar.Gather(a.Table(0)) },
	}
	countedRuns = 0
	r, err := code.New().Solve(t.Context(), struct{}{})
	if err != nil || !near(r.Objective, -1, 1e-6) || r.Verified || !strings.Contains(r.Reason, "go generate") || countedRuns != 0 {
		t.Errorf("got %+v, %v, after %d runs of Define", r, err, countedRuns)
	}
	if proof, err := code.New().Prove(t.Context(), struct{}{}); err != nil || !near(proof.Bound, -1, 1e-6) {
		t.Errorf("got %+v, %v", proof, err)
	}
}
