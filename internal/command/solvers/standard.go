package solvers

import (
	"errors"
	"flag"
	"strconv"

	"github.com/sosgen/sosgen/model"
)

// Standard is what an answer must meet to be called solved.
type Standard struct {
	strict bool
	gap    float64
}

// Flags defines -strict and -gap.
func (s *Standard) Flags(flags *flag.FlagSet) {
	flags.BoolVar(&s.strict, "strict", false, "call an answer inaccurate unless it is verified")
	flags.Func("gap", "accept a verified point within this `share` of the optimum; inf takes any (default 1e-6)", func(text string) (err error) {
		if s.gap, err = strconv.ParseFloat(text, 64); err != nil || !(s.gap >= 0) {
			return errors.New("give a share of at least 0, such as 1e-2, or inf")
		}
		return nil
	})
}

// Options returns the options that the flags stand for.
func (s *Standard) Options() []model.Option {
	var opts []model.Option
	if s.gap > 0 {
		opts = append(opts, model.AcceptGap(s.gap))
	}
	if s.strict {
		opts = append(opts, model.Strict())
	}
	return opts
}
