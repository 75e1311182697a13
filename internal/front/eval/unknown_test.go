package eval

import (
	"strings"
	"testing"
)

func TestNotationOfOtherTools(t *testing.T) {
	for text, want := range map[string]string{
		"A + I":  "eye(n)",
		"A^T":    "write A' to transpose",
		"Pi*X":   "did you mean pi?",
		"XY":     "write X*Y",
		"W1":     "W[i] for an element, counting from 0",
		"A_12":   "A[i,j] for an element",
		"X1":     "did you mean X?",
		"A(1,2)": "A[i,j] for an element, counting from 0",
		"V(0)":   "subs(V, X, v)",
	} {
		if _, err := evalText(text); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: got %v, want %q", text, err, want)
		}
	}
}
