package expand_test

import (
	"fmt"
	"testing"

	"github.com/sosgen/sosgen/dpvar"
	"github.com/sosgen/sosgen/model"
	"github.com/sosgen/sosgen/monomial"
)

// Three evaluators read each expression: the compiler's, this package's and the checker's.
// Copy is verified only if the first two agree, and proved only if the last two do.
func TestAllEvaluatorsAgree(t *testing.T) {
	for _, text := range []string{
		"0.1*X + 0.2*Y/3 - 2^-2", "-(X - R)^3 + 8^(2/3) + sqrt(2.25) + abs(-R)", "exp(0) + log(1) + sin(0) + cos(0)", "X/R + Y/(1 + R)^2",
		"diff(X^3*Y, X)", "sum(grad(X^2*Y, V))", "sum(jacobian([X*Y; Y^2], V)*V)", "trace(hessian(X^2*Y^2, V))",
		"subs(X - 2*Y^2, V, [Y; X + R])", "integrate(X^2*Y, X, -1, R)", "dot(V, V.^2 ./ [2; 3])", "V'*[1, R; 0, 3]^2*V",
		"sum(kron(V, [1; R]) .* ones(4, 1))", "trace(blkdiag(X, eye(2), zeros(1, 1))*diag([1; 2; 3; 4]))", "sum(diag([X, 1; 2, Y]))",
		"sum((tril([1, 2; 3, X]) - triu([Y, 2; 3, 4], 1))*V)", "V[1] + sum(V[0:1]) + [1, X; Y, 2][1, 0]",
	} {
		p, err := model.Build(func(b *model.Builder) {
			x, y := b.Var("X"), b.Var("Y")
			b.Param("R", model.Shape{}, dpvar.Const(0.7))
			b.Let("V", "[X; Y]")
			b.Free("Copy", model.Shape{Basis: monomial.Degrees(x.Add(y).Vars(), 0, 3)})
			b.Require("Same", fmt.Sprintf("Copy == %s", text))
		})
		if err != nil {
			t.Errorf("%s: %v", text, err)
			continue
		}
		if r, err := p.Solve(t.Context(), nil, model.Strict()); err != nil || r.Distance > 1e-13 {
			t.Errorf("%s: got %v, at a distance of %v", text, err, r.Distance)
		}
		if _, err := p.Prove(t.Context(), nil); err != nil {
			t.Errorf("%s: %v", text, err)
		}
	}
}
