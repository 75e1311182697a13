package cli_test

import (
	"strings"
	"testing"

	"github.com/sosgen/sosgen/model"
)

// Touch is true for a Margin of 0 or more. At 0 its zero is irrational, and has no proof.
type Touch struct {
	X      model.Var[float64]
	Margin model.Param[float64] `default:"1"`

	Above model.Constraint `require:"(X - 300*sqrt(2))^2 + Margin >= 0"`
}

func TestOutputSaysWhatIsVerified(t *testing.T) {
	for _, c := range []struct {
		args string
		code int
		says string
	}{
		{"", 0, "Touch: solved\n"},
		{"-json", 0, `"verified":true`},
		{"-csv", 0, "reason,verified\n"},
		{"-csv -gap inf", 0, ",true\n"},
		{"-set Margin=0", 0, "solved\n  the answer is not verified"},
		{"-set Margin=0 -json", 0, `"verified":false`},
		{"-set Margin=0 -strict", 1, "inaccurate\n  the answer is not verified"},
		{"-set Margin=-1", 0, "Above is false at X = 424"},
		{"-set Margin=-1 -json", 0, `"counterexample":{"X":424}`},
		{"-gap -1", 2, "give a share"},
	} {
		if got := run(t, compiled[Touch], "", strings.Fields(c.args)...); got.code != c.code || !strings.Contains(got.stdout+got.stderr, c.says) {
			t.Errorf("%s: got %+v; want the code %d and %q", c.args, got, c.code, c.says)
		}
	}
}
