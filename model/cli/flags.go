package cli

import (
	"errors"
	"flag"
	"fmt"
	"io"
	"maps"
	"strconv"
	"strings"

	"github.com/sosgen/sosgen/internal/command/solvers"
	"github.com/sosgen/sosgen/internal/lang/expr"
	"github.com/sosgen/sosgen/model"
)

const maxWorkers = 4096

// options holds the flags.
type options struct {
	assignments []string
	set         model.Values

	paramsPath string
	ignore     []string
	decimal    byte
	rowLimit   solvers.Bytes
	workers    int
	shard      shard

	json, csv, verbose, warm bool
	exportPath, certificate  string
	solver                   solvers.Settings
	standard                 solvers.Standard
}

func (o *options) flags() *flag.FlagSet {
	flags := flag.NewFlagSet("", flag.ContinueOnError)
	flags.SetOutput(io.Discard)
	flags.Func("set", "set a parameter or one element, as `Name=value`; may be repeated", func(text string) error {
		o.assignments = append(o.assignments, text)
		return nil
	})
	flags.Func("params", "solve each parameter set of a JSON, JSON Lines or CSV `file`; - answers standard input line by line", pathFlag(&o.paramsPath))
	flags.Func("ignore", "pass over the columns or keys with these `names`, separated by commas", func(text string) error {
		o.ignore = append(o.ignore, strings.Split(text, ",")...)
		return nil
	})
	flags.Func("decimal", "the decimal `mark` of a table, point or comma (default: as the table shows)", func(text string) error {
		if o.decimal = map[string]byte{"point": '.', ".": '.', "comma": ',', ",": ','}[strings.ToLower(text)]; o.decimal == 0 {
			return errors.New("give point or comma")
		}
		return nil
	})
	flags.Var(&o.rowLimit, "row-limit", "refuse a parameter set past this `size` (default 16MiB)")
	flags.IntVar(&o.workers, "workers", 0, "solve `n` parameter sets at a time (default: one for each core)")
	flags.Func("shard", "solve only share `I/N` of the file: sets I, I+N, I+2N and so on, with I from 1 to N", o.shard.set)
	flags.BoolVar(&o.warm, "warm", false, "start each parameter set from the solution of the one before, on one worker")
	flags.BoolVar(&o.json, "json", false, "print each result as one line of JSON")
	flags.BoolVar(&o.csv, "csv", false, "print the results as CSV")
	flags.BoolVar(&o.verbose, "v", false, "print the sizes and the solver's progress on standard error")
	flags.Func("export", "do not solve, but write the SDP to `file`: .dat-s, .cbf or .mat, and .gz to compress", pathFlag(&o.exportPath))
	flags.Func("certificate", "prove the result in exact arithmetic, and write the proof to `file` for sosgen verify", pathFlag(&o.certificate))
	o.standard.Flags(flags)
	o.solver.Flags(flags)
	return flags
}

// pathFlag refuses an empty path, which an unset shell variable would give.
func pathFlag(path *string) func(string) error {
	return func(text string) error {
		switch {
		case text == "":
			return errors.New("name a file")
		case text != "-" && strings.HasPrefix(text, "-"):
			return fmt.Errorf("name a file before the next flag; for a file of that name, write ./%s", text)
		case *path != "":
			return errors.New("the flag takes one file, and was given twice")
		}
		*path = text
		return nil
	}
}

func (c *command) parse(args []string) error {
	flags := c.flags()
	if err := flags.Parse(args); err != nil {
		return c.explain(flags, err)
	}
	switch {
	case flags.NArg() > 0 && strings.HasPrefix(flags.Arg(0), "="):
		return fmt.Errorf("unexpected argument %q; write -set Name=value with no space around the =", flags.Arg(0))
	case flags.NArg() > 0 && strings.Contains(flags.Arg(0), "="):
		return fmt.Errorf("unexpected argument %q; write -set before each Name=value", flags.Arg(0))
	case flags.NArg() > 0:
		return fmt.Errorf("unexpected argument %q; name a file of parameters with -params, and put quotes around a value with spaces", flags.Arg(0))
	case c.json && c.csv:
		return errors.New("-json and -csv are two forms of one output; keep one")
	case c.exportPath != "" && (c.certificate != "" || c.csv):
		return errors.New("-export does not solve, so it goes with neither -certificate nor -csv; run the command twice")
	case c.workers < 0 || c.workers > maxWorkers:
		return fmt.Errorf("-workers is %d; give 1 to %d, or 0 for one on each core", c.workers, maxWorkers)
	case c.warm && c.workers > 1:
		return errors.New("-warm solves the sets in order, so it takes one worker; drop -workers, or split the file with -shard")
	case c.shard.count > 0 && (c.paramsPath == "" || c.exportPath != "" || c.certificate != ""):
		return errors.New("-shard splits a sweep; it needs -params, and goes with neither -export nor -certificate")
	}
	if _, err := c.solver.New(); err != nil {
		return err
	}
	c.set = model.Values{}
	for _, text := range c.assignments {
		name, value, err := c.names.Assignment(text)
		if err != nil {
			return fmt.Errorf("-set: %w", err)
		}
		c.set = overlay(c.set, model.Values{name: value})
	}
	return nil
}

// explain adds a remedy to an error of package flag.
func (c *command) explain(flags *flag.FlagSet, err error) error {
	name, unknown := strings.CutPrefix(err.Error(), "flag provided but not defined: -")
	if !unknown {
		return err
	}
	if param, _, err := c.names.Assignment(name + "=0"); err == nil {
		return fmt.Errorf("unknown flag -%s; to set the parameter, write -set %s=VALUE", name, param)
	}
	var known []string
	flags.VisitAll(func(f *flag.Flag) { known = append(known, f.Name) })
	if near := expr.Suggest(name, known); near != "" {
		return fmt.Errorf("unknown flag -%s; did you mean -%s?", name, near)
	}
	return fmt.Errorf("unknown flag -%s; -help lists the flags", name)
}

// overlay returns the values of top, and those of base that top does not cover.
// A whole parameter covers its elements.
func overlay(base, top model.Values) model.Values {
	if len(base) == 0 {
		return top
	}
	all := make(model.Values, len(base)+len(top))
	for name, v := range base {
		if whole, _, _ := strings.Cut(name, "["); top[whole] == nil {
			all[name] = v
		}
	}
	maps.Copy(all, top)
	return all
}

// A shard is share index of count, from 1. The zero value is the whole.
type shard struct{ index, count int }

func (s *shard) set(text string) error {
	index, count, _ := strings.Cut(text, "/")
	i, errIndex := strconv.Atoi(index)
	n, errCount := strconv.Atoi(count)
	if errIndex != nil || errCount != nil || i < 1 || i > n {
		return errors.New("give I/N with I from 1 to N, such as 1/4 for the first of four shares")
	}
	*s = shard{i, n}
	return nil
}

// holds reports whether the set with this number, from 1, is in the share.
// Dealing the sets in turn needs no count of them, and spreads the slow ones.
func (s shard) holds(row int) bool { return s.count == 0 || (row-1)%s.count == s.index-1 }
