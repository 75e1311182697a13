package find

import (
	"context"
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"unicode/utf8"

	"github.com/sosgen/sosgen/dpvar"
	"github.com/sosgen/sosgen/internal/front/decl"
	"github.com/sosgen/sosgen/internal/lang/expr"
	"github.com/sosgen/sosgen/internal/lower/compile"
	"github.com/sosgen/sosgen/model"
	"github.com/sosgen/sosgen/monomial"
)

// maxVariables limits the variables that subscripts under one name may span.
const maxVariables = 1_000_000

// input is a polynomial and a domain, with the variables that their text names.
type input struct {
	polynomial, domain source
	// value is the polynomial, unless it was given as text.
	value     *dpvar.Poly
	relations []expr.Relation
	arrays    []array
	places    map[string]int // in arrays
	// name is what the model calls the polynomial.
	name string
	// general lets the text be a fraction, or hold angles. Those are the names that it has in sin and cos alone.
	general bool
	angles  []string
}

// source is text from the caller, with what to call it in an error.
type source struct{ what, text string }

// array is a name with its extent along each subscript.
type array struct {
	name   string
	extent []int
}

func newInput[P Polynomial](p P, domain string) *input {
	in := &input{polynomial: source{what: "polynomial"}, domain: source{"domain", domain}, places: make(map[string]int)}
	switch p := any(p).(type) {
	case string:
		in.polynomial.text = p
	case dpvar.Poly:
		in.value = &p
	}
	return in
}

func (s source) errorAt(offset int, message string) error {
	before := s.text[:min(max(offset, 0), len(s.text))]
	column := 1 + utf8.RuneCountInString(before[strings.LastIndexByte(before, '\n')+1:])
	if line := 1 + strings.Count(before, "\n"); line > 1 {
		return fmt.Errorf("%s, line %d, column %d: %s", s.what, line, column, message)
	}
	return fmt.Errorf("%s, column %d: %s", s.what, column, message)
}

func (s source) locate(err error) error {
	if e, ok := errors.AsType[*expr.Error](err); ok {
		return s.errorAt(e.Offset, e.Msg)
	}
	return err
}

// read parses the text and finds its variables.
func (in *input) read() error {
	if in.value == nil {
		n, err := expr.Parse(in.polynomial.text)
		if err != nil {
			return in.polynomial.locate(err)
		}
		if err := in.collect(in.polynomial, n); err != nil {
			return err
		}
		for k := 0; in.general && k < len(in.arrays); k++ {
			in.angles = append(in.angles, in.arrays[k].name)
		}
		for _, id := range expr.NamesOutside(n, "sin", "cos") {
			if k := in.places[id.Name]; k < len(in.angles) {
				in.angles[k] = ""
			}
		}
	}
	if strings.TrimSpace(in.domain.text) == "" {
		return nil
	}
	var err error
	if in.relations, err = expr.ParseRelations(in.domain.text); err != nil {
		return in.domain.locate(err)
	}
	for _, r := range in.relations {
		if err := in.collect(in.domain, r); err != nil {
			return err
		}
	}
	return nil
}

var subscripts = regexp.MustCompile(`^\s*\[(?:\s*(\d+)\s*(?:,\s*(\d+)\s*)?(\]))?`)

// collect records the names in n, and how far their subscripts reach.
func (in *input) collect(s source, n expr.Node) error {
	for _, id := range expr.Names(n) {
		var extent []int
		if match := subscripts.FindStringSubmatch(s.text[id.End():]); match != nil {
			if match[3] == "" {
				return s.errorAt(id.Pos(), fmt.Sprintf("the subscripts of %s must be one or two whole numbers, as in %[1]s[0]", id.Name))
			}
			for _, digits := range match[1:3] {
				if digits != "" {
					i, _ := strconv.Atoi(digits) // too many digits give the largest int
					extent = append(extent, min(i, maxVariables)+1)
				}
			}
		}
		k, seen := in.places[id.Name]
		if !seen {
			k = len(in.arrays)
			in.places[id.Name], in.arrays = k, append(in.arrays, array{id.Name, extent})
		}
		known, count := in.arrays[k].extent, 1.0
		if len(known) != len(extent) {
			return s.errorAt(id.Pos(), fmt.Sprintf("%s has %d subscripts here and %d before; give it the same number everywhere", id.Name, len(extent), len(known)))
		}
		for i := range known {
			known[i] = max(known[i], extent[i])
			count *= float64(known[i])
		}
		if count > maxVariables {
			return s.errorAt(id.Pos(), fmt.Sprintf("the subscripts of %s span more than %d variables; number them from 0", id.Name, maxVariables))
		}
	}
	return nil
}

// unused returns a name like the given one that no variable has.
func (in *input) unused(name string) string {
	for {
		_, taken := in.places[name]
		if !taken && (in.value == nil || !slices.Contains(in.value.Vars(), monomial.Var(name))) {
			return name
		}
		name += "_"
	}
}

// declare gives b the variables and the polynomial, and returns the latter.
func (in *input) declare(b *model.Builder) dpvar.Poly {
	for k, a := range in.arrays {
		switch len(a.extent) {
		case 0:
			if k < len(in.angles) && in.angles[k] != "" {
				b.Angle(a.name)
			} else {
				b.Var(a.name)
			}
		case 1:
			b.Vars(a.name, a.extent[0])
		default:
			vars := make([]monomial.Var, a.extent[0]*a.extent[1])
			for k := range vars {
				vars[k] = monomial.Var(fmt.Sprintf("%s[%d,%d]", a.name, k/a.extent[1], k%a.extent[1]))
			}
			b.Bind(a.name, dpvar.Variables(vars...).Reshape(a.extent[0], a.extent[1]).Expr())
		}
	}
	if in.name = in.unused("polynomial"); in.value != nil {
		b.Bind(in.name, in.value.Expr())
	} else {
		b.Let(in.name, in.polynomial.text)
	}
	if text := in.polynomial.text; in.general && (strings.Contains(text, "/") || strings.Contains(text, "^-")) {
		return b.Poly("0*" + in.name) // A fraction is no Poly, so this gives only its shape.
	}
	return b.Poly(in.name)
}

// A program is a compiled question.
type program = model.Program[model.Values, model.Result]

// build compiles the model that state makes of the polynomial.
func (in *input) build(opts []model.Option, state func(*model.Builder, dpvar.Poly) error) (*program, error) {
	if err := in.read(); err != nil {
		return nil, err
	}
	var refusal error
	p, err := model.Build(func(b *model.Builder) { refusal = state(b, in.declare(b)) }, opts...)
	switch {
	case refusal != nil:
		return nil, refusal
	case err != nil:
		return nil, withoutTags(in.restate(err))
	}
	return p, nil
}

// solve builds and solves that model.
func (in *input) solve(ctx context.Context, opts []model.Option, state func(*model.Builder, dpvar.Poly) error) (model.Result, error) {
	p, err := in.build(opts, state)
	if err != nil {
		return model.Result{}, err
	}
	result, err := p.Solve(ctx, nil)
	return result, withoutTags(err)
}

// A sizeError is a refusal for size, with a remedy for callers who have no tags.
type sizeError struct{ error }

func (e sizeError) Unwrap() error { return e.error }

func (e sizeError) Error() string {
	cause, _, _ := strings.Cut(e.error.Error(), compile.Cheaper)
	return strings.TrimSuffix(cause, "in the model, ") + "lower the degree, or use a sparse certificate"
}

func withoutTags(err error) error {
	if err != nil && strings.Contains(err.Error(), compile.Cheaper) {
		return sizeError{err}
	}
	return err
}

// restate places a model's first fault in the caller's text, and not in this
// package's code.
func (in *input) restate(err error) error {
	faults, ok := errors.AsType[*decl.Diagnostics](err)
	if !ok || len(faults.List) == 0 {
		return err
	}
	switch d := faults.List[0]; {
	case d.Tag == "on":
		return in.domain.errorAt(d.Offset, d.Msg)
	case d.Field == in.name && in.value == nil:
		return in.polynomial.errorAt(d.Offset, d.Msg)
	default:
		return errors.New(d.Msg)
	}
}
