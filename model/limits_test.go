package model_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/sosgen/sosgen/dpvar"
	"github.com/sosgen/sosgen/model"
)

// bound states a relation in n variables X and the decision G.
func bound(b *model.Builder, n int, text string) *model.Relation {
	b.Vars("X", n)
	b.Maximize(b.Free("G", model.Shape{}))
	return b.Require("C", text)
}

func wantFault(t *testing.T, want string, define func(*model.Builder)) {
	t.Helper()
	if _, err := model.Build(define); err == nil || !strings.Contains(err.Error(), want) {
		t.Errorf("got %v; want an error with %q", err, want)
	}
}

// Each of these would take minutes or all the memory if it were started.
func TestTooLargeIsRefusedWithAnEstimate(t *testing.T) {
	const rosenbrock = "sum(100*(X[1:] - X[:999].^2).^2 + (1 - X[:999]).^2) >= G"
	factors := make([]string, 30)
	for i := range factors {
		factors[i] = fmt.Sprintf("X[%d]", i)
	}
	for _, c := range []struct {
		want   string
		define func(*model.Builder)
	}{
		{"order about 2.6", func(b *model.Builder) { bound(b, 30, "sum(X.^200) >= G").On("1 <= X <= 2") }},
		{"order about 50001", func(b *model.Builder) { bound(b, 1, "X^100000 >= G").On("1 <= X <= 2") }},
		{"order about 3.4", func(b *model.Builder) { bound(b, 30, strings.Join(factors, "*")+" >= G").On("1 <= X <= 2") }},
		{"e+08 nonzeros", func(b *model.Builder) { bound(b, 1, "X^20000 >= G").On("1 <= X <= 2") }},
		{"2.25e+07 monomials", func(b *model.Builder) { bound(b, 150, "sum(X.^4) >= G").On("-1 <= X <= 1") }},
		{"65535 products", func(b *model.Builder) { bound(b, 8, "X'*X >= G").On("-1 <= X <= 1").Products(50).Degree(16) }},
		{"nonzeros, over the limit of 1e+08; lower products", func(b *model.Builder) {
			bound(b, 8, "X'*X >= G").On("-1 <= X <= 1").Products(3).Degree(16)
		}},
		{"4.5e+06", func(b *model.Builder) { bound(b, 1000, rosenbrock).Sparsity(model.TermSparsity) }},
		{"5e+09 terms", func(b *model.Builder) { b.Vars("X", 3).Sum().Pow(100000) }},
		{"9e+06 coefficients", func(b *model.Builder) { b.Param("A", model.Shape{Rows: 3000, Cols: 3000}, dpvar.Poly{}) }},
		{"9e+06 variables", func(b *model.Builder) { b.Vars("X", 9e6) }},
		{"9e+06 nonnegative elements", func(b *model.Builder) { b.SOS("S", model.Shape{Rows: 9e6}) }},
	} {
		t.Run(c.want, func(t *testing.T) { wantFault(t, c.want, c.define) })
	}
}
