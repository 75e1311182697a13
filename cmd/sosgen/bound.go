package main

import (
	"context"
	"encoding/json"
	"errors"
	"flag"
	"fmt"
	"io"
	"maps"
	"regexp"
	"slices"
	"strings"
	"time"

	"github.com/sosgen/sosgen/internal/command/polyfile"
	"github.com/sosgen/sosgen/internal/command/solvers"
	"github.com/sosgen/sosgen/internal/lang/expr"
	"github.com/sosgen/sosgen/model"
	"github.com/sosgen/sosgen/model/find"
	"github.com/sosgen/sosgen/monomial"
	"github.com/sosgen/sosgen/solverio"
)

const boundUsage = `Usage: sosgen bound [flags] POLYNOMIAL
       sosgen bound [flags] -file FILE

Bounds a polynomial from below, and finds where the bound is attained. Every name
is a variable. A polynomial that reads like a flag, such as -v, goes after --.
For an upper bound, negate the polynomial.

  sosgen bound -on 'x^2 + y^2 <= 1' 'x*y - x'

`

// boundOptions are the arguments of sosgen bound.
type boundOptions struct {
	polynomial, file, certificate string
	// maximise is set if the file asks for a bound from above.
	maximise      bool
	settings      find.BoundSettings
	json, verbose bool
	solver        solvers.Settings
	standard      solvers.Standard
}

func (o *boundOptions) parse(args []string, stderr io.Writer) error {
	flags := flag.NewFlagSet("sosgen bound", flag.ContinueOnError)
	flags.SetOutput(stderr)
	flags.BoolVar(&o.json, "json", false, "print the result as one line of JSON")
	flags.BoolVar(&o.verbose, "v", false, "print the sizes and the solver's progress on standard error")
	flags.StringVar(&o.file, "file", "", "read the problem from `file`: POEMA's JSON or plain text, perhaps gzipped")
	flags.StringVar(&o.certificate, "certificate", "", "prove the bound in exact arithmetic, and write the proof to `file` for sosgen verify")
	flags.Func("on", "the `domain`, as in '-1 <= x <= 2, y^2 == 1'; may be repeated", func(text string) error {
		if o.settings.On != "" && text != "" {
			o.settings.On += ", "
		}
		o.settings.On += text
		return nil
	})
	flags.IntVar(&o.settings.Degree, "deg", 0, "the certificate's `degree` (default: the least even one that fits)")
	flags.IntVar(&o.settings.Products, "products", 1, "use products of up to `n` of the domain's inequalities")
	flags.StringVar((*string)(&o.settings.Sparsity), "sparsity", "none", "the `kind` of certificate: none, correlative, term, correlative,term or minimal")
	flags.IntVar(&o.settings.Order, "order", 0, "use `n` rounds of term sparsity (default 1)")
	flags.BoolVar(&o.settings.Chordal, "chordal", false, "give term sparsity smaller blocks, by a chordal extension")
	o.standard.Flags(flags)
	o.solver.Flags(flags)
	flags.Usage = func() {} // the list of flags would bury an error
	options, operands := splitOperands(flags, args)
	if err := flags.Parse(options); errors.Is(err, flag.ErrHelp) {
		fmt.Fprint(stderr, boundUsage)
		flags.PrintDefaults()
		return err
	} else if err != nil {
		fmt.Fprintln(stderr, "sosgen bound -h lists the flags")
		return err
	}
	if o.verbose {
		o.solver.Log, o.settings.Log = stderr, stderr
	}
	if o.file != "" && len(operands) == 0 {
		return nil
	} else if o.file != "" {
		fmt.Fprintf(stderr, "sosgen bound: give a polynomial or -file, not both; got %.40q\n", operands[0])
		return errors.New("two problems")
	}
	if len(operands) != 1 {
		fmt.Fprintf(stderr, "sosgen bound: give one polynomial, in quotes, as in: sosgen bound 'x^4 - x'; got %d: %.40q\n", len(operands), operands[:min(len(operands), 5)])
		return errors.New("not one polynomial")
	}
	o.polynomial = operands[0]
	return nil
}

// load reads the problem of -file. Its domain comes before that of -on.
func (o *boundOptions) load(ctx context.Context) error {
	p, err := polyfile.Read(ctx, o.file)
	if o.polynomial, o.maximise = p.Objective, p.Maximise; o.maximise {
		o.polynomial = "-(" + o.polynomial + ")"
	}
	if strings.TrimSpace(p.Domain) != "" && o.settings.On != "" {
		p.Domain += ", "
	}
	o.settings.On = p.Domain + o.settings.On
	return err
}

// splitOperands separates the flags, with their values, from the other arguments,
// which may start with a minus sign.
func splitOperands(flags *flag.FlagSet, args []string) (options, operands []string) {
	for i := 0; i < len(args); i++ {
		arg := args[i]
		if arg == "--" {
			return options, append(operands, args[i+1:]...)
		}
		name, _, hasValue := strings.Cut(strings.TrimPrefix(strings.TrimPrefix(arg, "-"), "-"), "=")
		f := flags.Lookup(name)
		if !strings.HasPrefix(arg, "-") || f == nil && name != "h" && name != "help" {
			operands = append(operands, arg)
			continue
		}
		options = append(options, arg)
		if f == nil || hasValue || i+1 == len(args) {
			continue
		}
		if b, ok := f.Value.(interface{ IsBoolFlag() bool }); !ok || !b.IsBoolFlag() {
			i++
			options = append(options, args[i])
		}
	}
	// Beside another operand, a lone word after a minus sign is a misspelt flag.
	if k := slices.IndexFunc(operands, flagLike.MatchString); k >= 0 && len(operands) > 1 {
		options = append(options, operands[k])
	}
	return options, operands
}

var flagLike = regexp.MustCompile(`^--?[a-z][a-z-]+(=.*)?$`)

func runBound(ctx context.Context, args []string, stdout, stderr io.Writer) int {
	var o boundOptions
	if err := o.parse(args, stderr); errors.Is(err, flag.ErrHelp) {
		return exitOK
	} else if err != nil {
		return exitUsage
	}
	result, err := o.run(ctx)
	if ctx.Err() != nil {
		return interrupted(stderr, "sosgen bound")
	}
	if err != nil {
		fmt.Fprintln(stderr, "sosgen bound:", inFlags.Replace(err.Error()))
		return exitUsage
	}
	o.noteVariables(stderr)
	if o.json {
		err = json.NewEncoder(stdout).Encode(result)
	} else {
		_, err = io.WriteString(stdout, result.String())
	}
	if err == nil && o.certificate != "" {
		err = o.prove(ctx, result.bound)
	}
	if err != nil {
		fmt.Fprintln(stderr, "sosgen bound:", err)
	}
	if err != nil || result.Status == solverio.Inaccurate || result.Status == solverio.Unsolved {
		return exitFailed
	}
	return exitOK
}

// prove writes the certificate. That of a bound from above is for minus the objective.
func (o *boundOptions) prove(ctx context.Context, bound find.Bound) error {
	proof, err := bound.Prove(ctx)
	if ctx.Err() != nil {
		err = errors.New("interrupted")
	}
	if err != nil {
		return fmt.Errorf("%s was not written: %w", o.certificate, err)
	}
	return proof.WriteFile(o.certificate)
}

// inFlags restates the remedies of package find with this command's flags.
var inFlags = strings.NewReplacer(
	"lower the degree, or use a sparse certificate", "lower -deg, or use -sparsity correlative or -sparsity term, which is cheapest with -chordal",
	"raise the degree", "raise -deg",
	"raise the memory limit", "raise -memory",
	"give a bounded domain", "give a bounded domain with -on",
	"drop the sparsity", "drop -sparsity",
)

// noteVariables points out names that were probably not meant as variables of
// their own. No name is declared, so nothing else would catch them.
func (o *boundOptions) noteVariables(stderr io.Writer) {
	var names []string
	add := func(n expr.Node) {
		for _, id := range expr.Names(n) {
			names = append(names, id.Name)
		}
	}
	if n, err := expr.Parse(o.polynomial); err == nil {
		add(n)
	}
	relations, _ := expr.ParseRelations(o.settings.On) // only an empty domain fails here
	for _, r := range relations {
		add(r)
	}
	slices.Sort(names)
	names = slices.Compact(names)
	has := func(name string) bool { _, found := slices.BinarySearch(names, name); return found }
	for _, name := range names {
		switch lower := strings.ToLower(name); {
		case lower == "pi" || name == "π":
			fmt.Fprintf(stderr, "sosgen bound: note: %s is a variable; for the number, write 3.141592653589793\n", name)
		case lower != name && has(lower):
			fmt.Fprintf(stderr, "sosgen bound: note: %s and %s are two variables\n", name, lower)
		case len(name) == 2 && has(name[:1]) && has(name[1:]):
			fmt.Fprintf(stderr, "sosgen bound: note: %s is one variable; for the product, write %s*%s\n", name, name[:1], name[1:])
		}
	}
}

// boundResult is the answer of sosgen bound. A number that is absent is nil.
type boundResult struct {
	Status     solverio.Status            `json:"status"`
	Objective  *float64                   `json:"objective,omitempty"`
	Minimizers []map[monomial.Var]float64 `json:"minimizers"`
	Reason     string                     `json:"reason,omitempty"`
	Residual   *float64                   `json:"residual,omitempty"`
	Gap        *float64                   `json:"gap,omitempty"`
	Solver     string                     `json:"solver"`
	Iterations int                        `json:"iterations"`
	Seconds    float64                    `json:"seconds"`
	Verified   bool                       `json:"verified"`

	maximise bool
	bound    find.Bound
}

// run returns an error for bad input, and a result for every outcome.
func (o *boundOptions) run(ctx context.Context) (*boundResult, error) {
	solver, err := o.solver.New()
	if err != nil {
		return nil, err
	}
	if o.file != "" {
		if err := o.load(ctx); err != nil {
			return nil, err
		}
	}
	start := time.Now()
	bound, err := find.LowerBound(ctx, o.polynomial, o.settings, append(o.standard.Options(), model.WithSolver(solver))...)
	if o.maximise {
		bound.Value = 0 - bound.Value
	}
	r := &boundResult{
		maximise:   o.maximise,
		bound:      bound,
		Status:     bound.Result.Status,
		Verified:   bound.Result.Verified,
		Objective:  ifFinite(bound.Value),
		Minimizers: append([]map[monomial.Var]float64{}, bound.Minimizers...),
		Solver:     o.solver.Used(solver),
		Iterations: bound.Result.Iterations,
		Seconds:    time.Since(start).Round(time.Microsecond).Seconds(),
	}
	if err == nil {
		r.Residual, r.Gap, r.Reason = ifFinite(bound.Result.Residual), ifFinite(bound.Result.Gap), bound.Result.Reason
		return r, nil
	}
	for _, outcome := range []error{model.ErrInfeasible, model.ErrUnbounded, model.ErrInaccurate, model.ErrUnsolved} {
		if errors.Is(err, outcome) {
			r.Reason = inFlags.Replace(strings.TrimPrefix(err.Error(), outcome.Error()+": "))
			return r, nil
		}
	}
	if o.file != "" {
		err = fmt.Errorf("%s: %w", o.file, err)
	}
	return nil, err
}

func (r *boundResult) String() string {
	var text strings.Builder
	optimiser, none := "minimiser", "the minimum may lie above the bound; a higher -deg may raise it"
	if r.maximise {
		optimiser, none = "maximiser", "the maximum may lie below the bound; a higher -deg may lower it"
	}
	fmt.Fprintf(&text, "status     %v\n", r.Status)
	if r.Objective != nil {
		fmt.Fprintf(&text, "bound      %.8g\n", *r.Objective)
		if len(r.Minimizers) == 0 {
			fmt.Fprintf(&text, "%s  none found, so %s, or find isolated %[1]ss\n", optimiser, none)
		}
	}
	for _, point := range r.Minimizers {
		var coordinates []string
		for _, v := range slices.SortedFunc(maps.Keys(point), monomial.Compare) {
			coordinates = append(coordinates, fmt.Sprintf("%s = %.8g", v, point[v]))
		}
		fmt.Fprintf(&text, "%s  %s\n", optimiser, strings.Join(coordinates, ", "))
	}
	if r.Reason != "" {
		fmt.Fprintf(&text, "reason     %s\n", r.Reason)
	}
	if r.Residual != nil && r.Gap != nil {
		fmt.Fprintf(&text, "errors     residual %.1e, gap %.1e\n", *r.Residual, *r.Gap)
	}
	fmt.Fprintf(&text, "solver     %s, %d iterations, %.3g s\n", r.Solver, r.Iterations, r.Seconds)
	return text.String()
}
