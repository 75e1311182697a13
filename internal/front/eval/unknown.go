package eval

import (
	"fmt"
	"slices"
	"strings"

	"github.com/sosgen/sosgen/internal/lang/expr"
)

// constants says what to write for names that other tools predefine.
var constants = map[string]string{
	"I":  "write eye(n) for the identity matrix",
	"Pi": "did you mean pi?",
	"π":  "did you mean pi?",
}

// unknownName returns the remedy for a name that the scope lacks.
func (e *evaluator) unknownName(id *expr.Ident) string {
	known := e.scope.Names()
	near := expr.Suggest(id.Name, known)
	if near != "" && strings.EqualFold(near, id.Name) {
		return "did you mean " + near + "?"
	}
	if id.Name == "T" && strings.HasSuffix(strings.TrimSpace(e.text[:id.Pos()]), "^") {
		return "write A' to transpose"
	}
	if advice, ok := constants[id.Name]; ok {
		return advice
	}
	if stem := strings.TrimRight(id.Name, "0123456789_"); slices.Contains(known, stem) {
		if x, err := e.scope.Lookup(stem); err == nil && !(value{Expr: x}).isScalar() {
			return indexAdvice(stem, value{Expr: x})
		}
	}
	for _, left := range slices.Sorted(slices.Values(known)) {
		if right, ok := strings.CutPrefix(id.Name, left); ok && slices.Contains(known, right) {
			return fmt.Sprintf("write %s*%s to multiply", left, right)
		}
	}
	if near != "" {
		return "did you mean " + near + "?"
	}
	if f, ok := functions[id.Name]; ok {
		return "call the function as " + f.usage
	}
	return "declare it as a field of the model"
}

// notFunction returns the remedy for a call of a name that stands for a value.
func (e *evaluator) notFunction(name string) string {
	if x, err := e.scope.Lookup(name); err == nil && !(value{Expr: x}).isScalar() {
		return indexAdvice(name, value{Expr: x}) + ", or " + name + "*(…) to multiply"
	}
	return fmt.Sprintf("write %s*(…) to multiply, or subs(%[1]s, X, v) to evaluate it", name)
}

func indexAdvice(name string, v value) string {
	subscripts := "[i,j]"
	if v.isVector() {
		subscripts = "[i]"
	}
	return "write " + name + subscripts + " for an element, counting from 0"
}
