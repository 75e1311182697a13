package model_test

import (
	"context"
	"errors"
	"fmt"
	"math"
	"strings"
	"testing"

	"github.com/sosgen/sosgen/dpvar"
	"github.com/sosgen/sosgen/internal/dev/paper"
	"github.com/sosgen/sosgen/model"
)

func proveStruct[T any](t *testing.T, m *T, params model.Values) (*model.Proof, error) {
	t.Helper()
	prog, err := model.Compile(m)
	if err != nil {
		t.Fatal(err)
	}
	return prog.Prove(t.Context(), params)
}

func TestProvePaperLowerBound(t *testing.T) {
	for _, r := range []float64{12, 11.1, 15} {
		proof, err := proveStruct(t, &paper.LowerBound{D: 3}, model.Values{"R": r})
		if err != nil {
			t.Fatal(err)
		}
		if want := 300*r*r - 3*math.Pow(r, 4); proof.Bound > want || proof.Bound < want*(1+1e-5) {
			t.Errorf("R = %v: the bound is %v, want %v", r, proof.Bound, want)
		}
		if !strings.Contains(proof.Statement, fmt.Sprintf("R = %v\n", r)) {
			t.Errorf("R = %v is not in:\n%s", r, proof.Statement)
		}
	}
}

func TestProvePaperStability(t *testing.T) {
	for n := 1; n <= 2; n++ {
		_, printed := proveStruct(t, &paper.Local{N: n}, nil)
		_, strict := proveStruct(t, &paper.LocalStrict{N: n}, nil)
		_, chain := proveStruct(t, &paper.Chain{N: n + 1}, nil)
		_, robust := proveStruct(t, &paper.Robust{N: 3 * n}, nil)
		if printed != nil || strict != nil || chain != nil || robust != nil {
			t.Errorf("n = %d: %v; %v; %v; %v", n, printed, strict, chain, robust)
		}
		_, err := proveStruct(t, &paper.LocalStrict{N: n}, model.Values{"R": 1.0})
		if !errors.Is(err, model.ErrNoProof) || !errors.Is(err, model.ErrInfeasible) {
			t.Errorf("n = %d, R = 1: %v", n, err)
		}
	}
}

func TestProveVanDerPol(t *testing.T) {
	for mu, want := range map[float64]float64{0.5: 4.1703706, 1: 2.3044776, 2: 1.4839537} {
		proof, err := proveStruct(t, &paper.VanDerPol{}, model.Values{"Mu": mu})
		if err != nil {
			t.Errorf("Mu = %v: %v", mu, err)
		} else if math.Abs(proof.Bound-want) > 1e-5*want {
			t.Errorf("Mu = %v: the bound is %v, want %v", mu, proof.Bound, want)
		}
	}
}

func TestProveErrorsThatAreNotOutcomes(t *testing.T) {
	shift := 1.0
	prog, err := model.Build(func(b *model.Builder) {
		b.Nonnegative("C", b.Var("X").Pow(2).Add(dpvar.Const(shift)).Expr())
	})
	if err != nil {
		t.Fatal(err)
	}
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if _, err := prog.Prove(ctx, nil); !errors.Is(err, context.Canceled) || errors.Is(err, model.ErrNoProof) {
		t.Errorf("cancelled: %v", err)
	}
	if _, err := prog.Prove(t.Context(), model.Values{"R": 1.0}); err == nil || errors.Is(err, model.ErrNoProof) {
		t.Errorf("unknown parameter: %v", err)
	}
	shift = 2
	proof, err := prog.Prove(t.Context(), nil)
	if err == nil || !strings.Contains(err.Error(), "no longer gives") {
		t.Errorf("changed definition: %v", err)
	}
	if err := proof.WriteFile(t.TempDir() + "/proof.json"); err == nil {
		t.Error("an empty proof was written")
	}
}

func ExampleProgram_Prove() {
	type Discriminant struct {
		X        model.Var[float64]
		B        model.Param[float64] `default:"2.1"`
		Positive model.Constraint     `require:"X^2 + B*X + 10/9 >= 0"`
	}
	prog, err := model.Compile(&Discriminant{})
	if err != nil {
		panic(err)
	}
	proof, err := prog.Prove(context.Background(), nil)
	if err != nil {
		panic(err)
	}
	fmt.Print(proof.Statement)
	// Output:
	// In the model Discriminant:
	// Given
	//   B = 2.1
	// it is true that, for all real X,
	//   Positive: X^2 + B*X + 10/9 >= 0
}
