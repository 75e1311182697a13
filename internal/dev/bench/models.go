package main

import (
	"fmt"
	"reflect"
	"slices"
	"strings"
	"time"

	"github.com/sosgen/sosgen/internal/dev/paper"
	"github.com/sosgen/sosgen/model"
	"github.com/sosgen/sosgen/solverio"
)

type program = model.Program[model.Values, model.Result]

// family is a model with one size.
type family struct {
	title string
	// name is the model's type, and size its int field.
	name, size string
	compile    func(n int, opts ...model.Option) (*program, error)
}

var (
	lowerBound    = familyOf[paper.LowerBound]("Lower bound", "D")
	robust        = familyOf[paper.Robust]("Robust stability", "N")
	robustFixed   = familyOf[paper.RobustFixed]("Robust stability, constant", "N")
	robustEntries = familyOf[paper.RobustEntries]("Robust stability with a parameter for each entry", "N")
	local         = familyOf[paper.Local]("Local stability", "N")
	localStrict   = familyOf[paper.LocalStrict]("Local stability, strict", "N")
	chain         = familyOf[paper.Chain]("Sparse chain", "N")
	rosenbrock    = familyOf[paper.Rosenbrock]("Rosenbrock", "N")
)

func familyOf[T any](title, size string) family {
	return family{title, reflect.TypeFor[T]().Name(), size, func(n int, opts ...model.Option) (*program, error) {
		return model.Compile(new(T), append(slices.Clip(opts), model.Set(size, n))...)
	}}
}

// instance is a model of a given size.
type instance struct {
	family
	n int
}

func (m instance) String() string {
	return fmt.Sprintf("%s, %s = %d", m.title, strings.ToLower(m.size), m.n)
}

// assemble compiles the model and assembles it once.
func (m instance) assemble(values model.Values, opts ...model.Option) (*solverio.Problem, error) {
	prog, err := m.compile(m.n, opts...)
	if err != nil {
		return nil, fmt.Errorf("%v: %w", m, err)
	}
	return prog.Assemble(values)
}

// largest returns the paper's three problems at its largest sizes.
func largest(r *report) []instance {
	return wanted(r, instance{lowerBound, r.size(30, 4)}, instance{robust, r.size(50, 4)}, instance{local, r.size(7, 2)})
}

func wanted(r *report, all ...instance) []instance {
	return slices.DeleteFunc(all, func(m instance) bool { return !r.wants(m.String()) })
}

// size chooses between a real size and one for -quick.
func (r *report) size(full, quick int) int {
	if r.quick {
		return quick
	}
	return full
}

// budget returns the time within which a short measurement is repeated.
func (r *report) budget() time.Duration { return time.Duration(r.size(400, 1)) * time.Millisecond }
