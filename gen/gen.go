// Package gen compiles the model types of a Go package to Go code. It is the
// library behind the sosgen command.
//
// [Generate] reads the package as if its own output were not there, so it works
// when that is absent, stale or broken, and when other files use the generated
// names. It writes nothing; [Output.Write] does. A model with tags alone is
// compiled without running any of the package's code. For one with a Define
// method, the part of the package that Define reaches is built and run.
package gen

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"go/scanner"
	"go/token"
	"io"
	"maps"
	"os"
	"path/filepath"
	"reflect"
	"regexp"
	"slices"
	"strings"
	"time"

	"github.com/sosgen/sosgen/gen/internal/source"
	"github.com/sosgen/sosgen/internal/front/decl"
	"github.com/sosgen/sosgen/internal/lang/expr"
	"github.com/sosgen/sosgen/model"
)

// Config says what to generate. Only Types is required.
type Config struct {
	// Dir is the package's directory. The default is the current one.
	Dir string
	// Types names the model types.
	Types []string
	// Set gives int fields their values, in each type that has them.
	Set map[string]int
	// Output names the Go file, which lies in Dir. The default is t_sos.go,
	// where t is the first type's name in lower case.
	Output string
	// Limits bounds what the models may ask for.
	Limits model.Limits
	// TimeLimit bounds the time in which the models that have a Define method run
	// and compile. The default is 5 minutes.
	TimeLimit time.Duration
	// Log receives what Define prints. It may be nil.
	Log io.Writer
}

const defaultTimeLimit = 5 * time.Minute

// Generate compiles the models. The same source gives the same bytes. If the
// package has faults, the error is a [Diagnostics] that lists all of them.
func Generate(ctx context.Context, c Config) (*Output, error) {
	if err := c.checkTypes(); err != nil {
		return nil, err
	}
	output, err := c.outputPath()
	if err != nil {
		return nil, err
	}
	pkg, err := source.Load(ctx, filepath.Dir(output), output, isGenerated)
	if list, ok := errors.AsType[scanner.ErrorList](err); ok {
		return nil, fromErrorList(list).sorted()
	} else if err != nil {
		return nil, cmp.Or(ctx.Err(), err)
	}

	var targets []*target
	var faults Diagnostics
	for _, name := range c.Types {
		t, list := describe(pkg, name)
		if faults = append(faults, list...); t != nil {
			targets = append(targets, t)
		}
	}
	if unused := c.setInts(targets); len(targets) == len(c.Types) {
		faults = append(faults, unused...)
	}
	list, err := c.evaluate(ctx, targets)
	if faults = slices.Concat(faults, list, checkNames(pkg, targets)); err != nil {
		if ctx.Err() != nil {
			return nil, ctx.Err()
		}
		faults = append(faults, Diagnostic{Msg: err.Error()})
	}
	if len(faults) > 0 {
		return nil, faults.sorted()
	}
	return emit(pkg, targets, output, c.command(filepath.Base(output)))
}

func (c *Config) checkTypes() error {
	if len(c.Types) == 0 {
		return errors.New("no model is named; give its type with -type")
	}
	for i, name := range c.Types {
		if !token.IsIdentifier(name) {
			return fmt.Errorf("%q is not the name of a type; give -type names with commas between them", name)
		}
		if slices.Contains(c.Types[:i], name) {
			return fmt.Errorf("-type names %s twice; keep one", name)
		}
	}
	return nil
}

// outputName matches what the go command builds, and what go:embed takes unquoted.
var outputName = regexp.MustCompile(`^[\pL0-9][\pL0-9._-]*\.go$`)

func (c *Config) defaultOutput() string {
	return strings.TrimLeft(strings.ToLower(c.Types[0])+"_sos.go", "_")
}

func (c *Config) outputPath() (string, error) {
	dir, err := filepath.Abs(c.Dir)
	if err != nil {
		return "", err
	}
	here, err := os.Stat(dir)
	if err != nil || !here.IsDir() {
		return "", fmt.Errorf("%s is not a directory; name the one that holds the model's package", dir)
	}
	parent, name := filepath.Split(cmp.Or(c.Output, c.defaultOutput()))
	if there, err := os.Stat(parent); parent != "" && (err != nil || !os.SameFile(here, there)) {
		return "", fmt.Errorf("the output %s is outside the model's package; give -output a file name with no directory", c.Output)
	}
	if !outputName.MatchString(name) || strings.HasSuffix(name, "_test.go") {
		return "", fmt.Errorf("%q cannot be the output; give -output a name like model_sos.go, of letters, digits and ._- and not ending in _test.go", name)
	}
	return filepath.Join(dir, name), nil
}

// setInts applies Set, and reports the names that no type has.
func (c *Config) setInts(targets []*target) (faults Diagnostics) {
	var ints, params []string
	for _, t := range targets {
		for i := range t.Fields {
			switch f := &t.Fields[i]; {
			case f.Kind == decl.Int && token.IsExported(f.Name):
				f.Value, f.HasValue = c.Set[f.Name]
				ints = append(ints, f.Name)
			case f.Kind == decl.Param:
				params = append(params, f.Name)
			}
		}
	}
	slices.Sort(ints)
	for _, name := range slices.Sorted(maps.Keys(c.Set)) {
		remedy := "there are none"
		switch near := expr.Suggest(name, ints); {
		case slices.Contains(ints, name):
			continue
		case slices.Contains(params, name):
			remedy = "it is a parameter, so set it when the model runs"
		case near != "":
			remedy = "did you mean " + near + "?"
		case len(ints) > 0:
			remedy = "use one of " + strings.Join(slices.Compact(slices.Clone(ints)), ", ")
		}
		faults = append(faults, Diagnostic{Msg: fmt.Sprintf("-set: %q is not an int field of %s; %s", name, strings.Join(c.Types, " or "), remedy)})
	}
	return faults
}

// command returns the command that gives this output, in one spelling whatever
// the order of the user's flags.
func (c *Config) command(output string) string {
	words := []string{"sosgen -type", strings.Join(c.Types, ",")}
	for _, name := range slices.Sorted(maps.Keys(c.Set)) {
		words = append(words, fmt.Sprintf("-set %s=%d", name, c.Set[name]))
	}
	for field, value := range reflect.ValueOf(c.Limits).Fields() {
		if !value.IsZero() {
			words = append(words, fmt.Sprintf("-limit %s=%v", field.Name, value))
		}
	}
	if output != c.defaultOutput() {
		words = append(words, "-output", output)
	}
	return strings.Join(words, " ")
}
