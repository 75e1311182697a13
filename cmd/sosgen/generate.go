package main

import (
	"context"
	"errors"
	"flag"
	"fmt"
	"io"
	"math"
	"os"
	"path/filepath"
	"reflect"
	"strconv"
	"strings"
	"time"

	"github.com/sosgen/sosgen/gen"
)

const generateArgs = "-type T[,U] [-set N=7] [-output FILE] [-check] [DIR]"

func runGenerate(ctx context.Context, args []string, stderr io.Writer) int {
	config := gen.Config{Set: map[string]int{}, Log: stderr}
	flags := generateFlags(&config)
	flags.SetOutput(stderr)
	check := flags.Bool("check", false, "write nothing, and exit 1 if the output is stale")
	if err := flags.Parse(args); errors.Is(err, flag.ErrHelp) {
		return exitOK
	} else if err != nil {
		return exitUsage
	}
	switch {
	case flags.NArg() > 1:
		fmt.Fprintf(stderr, "sosgen: unexpected %q; put every flag before the one directory, and no space in a list of types\n", flags.Arg(1))
		return exitUsage
	case config.TimeLimit <= 0:
		fmt.Fprintln(stderr, "sosgen: -time-limit must be positive, as in -time-limit 10m")
		return exitUsage
	}
	config.Dir = flags.Arg(0)

	out, err := gen.Generate(ctx, config)
	var stale []string
	switch {
	case err != nil:
	case ctx.Err() != nil:
		err = ctx.Err()
	case *check:
		stale, err = out.Stale()
	default:
		err = out.Write()
	}
	if err != nil {
		return reportGenerate(ctx, err, stderr)
	}
	for _, path := range stale {
		fmt.Fprintf(stderr, "sosgen: %s is stale; run go generate\n", relative(path))
	}
	if len(stale) > 0 {
		return exitFailed
	}
	return exitOK
}

func generateFlags(c *gen.Config) *flag.FlagSet {
	flags := flag.NewFlagSet("sosgen", flag.ContinueOnError)
	flags.Usage = func() {
		fmt.Fprintf(flags.Output(), "Usage: sosgen %s\n\nGenerates Go code for the model types of the package in DIR, or in this directory.\n\n", generateArgs)
		flags.PrintDefaults()
	}
	flags.Func("type", "the model types' `names`, with commas", func(list string) error {
		for name := range strings.SplitSeq(list, ",") {
			c.Types = append(c.Types, strings.TrimSpace(name))
		}
		return nil
	})
	flags.Func("set", "give an int field a value, as `Name=7`; may be repeated", func(text string) error {
		name, value, err := setting(text)
		if _, twice := c.Set[name]; twice {
			return fmt.Errorf("%s is set twice; keep one", name)
		}
		c.Set[name] = value
		return err
	})
	limits := reflect.ValueOf(&c.Limits).Elem()
	var names []string
	for f := range limits.Fields() {
		names = append(names, f.Name)
	}
	flags.Func("limit", "change a limit, as `Name=2e8`: "+strings.Join(names, ", "), func(text string) error {
		name, value, err := setting(text)
		limit := limits.FieldByNameFunc(func(field string) bool { return strings.EqualFold(field, name) })
		switch {
		case err != nil:
			return err
		case !limit.IsValid() || value <= 0:
			return fmt.Errorf("give a positive value to one of %s", strings.Join(names, ", "))
		}
		limit.SetInt(int64(value))
		return nil
	})
	flags.StringVar(&c.Output, "output", "", "the Go `file` to write (default t_sos.go, for the first type T)")
	flags.DurationVar(&c.TimeLimit, "time-limit", 5*time.Minute, "the time that models with a Define method may take")
	return flags
}

// setting reads "Name=7" or "Name=2e8".
func setting(text string) (name string, value int, err error) {
	name, number, _ := strings.Cut(text, "=")
	x, err := strconv.ParseFloat(strings.TrimSpace(number), 64)
	if err != nil || x != math.Trunc(x) || math.Abs(x) > math.MaxInt32 {
		return name, 0, fmt.Errorf("write one Name=value, with a whole number up to %d; parameters are set when the model runs", math.MaxInt32)
	}
	return strings.TrimSpace(name), int(x), nil
}

func reportGenerate(ctx context.Context, err error, stderr io.Writer) int {
	if ctx.Err() != nil {
		return interrupted(stderr, "sosgen")
	}
	faults, ok := errors.AsType[gen.Diagnostics](err)
	if !ok {
		faults = gen.Diagnostics{{Msg: err.Error()}}
	}
	for _, d := range faults {
		if d.Pos.Filename == "" {
			fmt.Fprint(stderr, "sosgen: ")
		} else {
			d.Pos.Filename = relative(d.Pos.Filename)
		}
		fmt.Fprintln(stderr, d)
	}
	return exitUsage
}

// relative shortens a path that lies under the current directory.
func relative(path string) string {
	if dir, err := os.Getwd(); err == nil {
		if short, err := filepath.Rel(dir, path); err == nil && filepath.IsLocal(short) {
			return short
		}
	}
	return path
}
