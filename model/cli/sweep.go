package cli

import (
	"cmp"
	"context"
	"fmt"
	"runtime"
	"slices"
	"strings"

	"github.com/sosgen/sosgen/internal/command/params"
	"github.com/sosgen/sosgen/internal/platform/ordered"
	"github.com/sosgen/sosgen/monomial"
	"github.com/sosgen/sosgen/solverio"
)

// sweep serves -params.
func (c *command) sweep(parent context.Context) (int, error) {
	ctx, cancel := context.WithCancel(parent)
	defer cancel()
	in, err := c.open(ctx)
	if ctx.Err() != nil {
		return exitFailed, errInterrupted
	} else if err != nil {
		return exitUsage, err
	}
	needsOne := c.exportPath != "" || c.certificate != ""
	some := in.peek(1)
	onlyOne := (needsOne || !in.live) && !in.peek(2)
	c.printWarnings(in)
	switch {
	case ctx.Err() != nil:
		return exitFailed, errInterrupted
	case in.fault() != nil && (!some || needsOne):
		return exitUsage, in.fault()
	case !some && in.live && !needsOne:
		return exitOK, nil
	case !some:
		return exitUsage, fmt.Errorf("%s holds no parameter set; add a row under the header, or a JSON object", c.inputName())
	case needsOne && !onlyOne:
		return exitUsage, fmt.Errorf("%s:%d: a second parameter set; -export and -certificate write one file, so they take one set", c.inputName(), in.ahead[1].Line)
	case needsOne:
		t := c.task(1, in.ahead[0])
		if t.from.Err != nil {
			return exitUsage, c.locate(t, t.from.Err)
		}
		return c.once(ctx, t)
	case onlyOne || c.warm || c.verbose && c.workers == 0:
		c.workers = 1
	}
	count, err := c.solveAll(ctx, cancel, in)
	c.printWarnings(in)
	if count.total > 1 && (!c.json && !c.csv || c.verbose || count.code != exitOK) {
		c.warn("%v", &count)
	}
	switch {
	case err != nil:
		return count.code, err
	case parent.Err() != nil:
		return exitFailed, errInterrupted
	case in.fault() != nil:
		return exitUsage, in.fault()
	}
	return count.code, nil
}

func (c *command) task(number int, row params.Row) task {
	return task{row: number, from: row, values: overlay(c.set, row.Values)}
}

// A line is an answer with its text, which the workers make.
type line struct {
	answer
	text string
}

// solveAll solves the shard's rows and prints the answers in order. It calls
// cancel to stop the input if it cannot go on.
func (c *command) solveAll(ctx context.Context, cancel func(), in *input) (count tally, err error) {
	f := c.format(c.givenColumns(in), c.summary)
	tasks := func(yield func(task) bool) {
		for number, row := range in.rows {
			if c.shard.holds(number) && !yield(c.task(number, row)) {
				return
			}
		}
	}
	bar := c.startProgress(ctx, in.live)
	defer bar.clear()
	if count.code, err = c.print(f.header); err != nil {
		return count, err
	}
	workers := cmp.Or(c.workers, runtime.GOMAXPROCS(0))
	for l := range ordered.Map(ctx, tasks, workers, c.workerStarter(workers, f)) {
		code := l.exitCode()
		if err = l.fatal; err == nil {
			if l.invalid != nil || len(in.warnings) > 0 {
				bar.clear()
				c.printWarnings(in)
			}
			if l.invalid != nil {
				c.warn("%v", c.locate(l.task, l.invalid))
			}
			bar.makeWay()
			var printed int
			printed, err = c.print(l.text)
			code = max(code, printed)
		}
		if count.code = max(count.code, code); err != nil {
			cancel()
			break
		}
		count.add(&l.answer)
		bar.show(count.total)
	}
	return count, err
}

// workerStarter returns the function that gives each worker its own program and
// solver. Several workers take one thread each, unless -threads says otherwise.
func (c *command) workerStarter(workers int, f format) func() func(context.Context, task) line {
	settings := c.solver
	if workers > 1 {
		settings.Threads = cmp.Or(settings.Threads, 1)
		settings.Log = nil // The lines of several solves could not be told apart.
	}
	return func() func(context.Context, task) line {
		prog := c.prog.clone()
		solver, err := settings.New()
		return func(ctx context.Context, t task) line {
			if err != nil {
				return line{answer: answer{fatal: err}}
			}
			a := c.solve(ctx, prog, solver, t)
			return line{a, f.render(&a)}
		}
	}
}

// givenColumns returns the parameters that CSV output repeats, in the model's
// order: those of a table's header, or all, since each JSON object may name others.
func (c *command) givenColumns(in *input) []string {
	names, isTable := in.reader.Columns()
	for _, name := range names {
		if c.set[name] != nil {
			c.warn("warning: -set %[1]s has no effect, since %[2]s has a column %[1]s", name, c.inputName())
		}
	}
	var given []string
	for _, f := range c.info.Params {
		if !isTable || slices.Contains(names, f.Name) {
			given = append(given, f.Name)
		}
		elements := slices.DeleteFunc(slices.Clone(names), func(name string) bool { return !strings.HasPrefix(name, f.Name+"[") })
		slices.SortFunc(elements, func(a, b string) int { return monomial.Compare(monomial.Var(a), monomial.Var(b)) })
		given = append(given, elements...)
	}
	return given
}

// A tally counts answers, and keeps the worst exit code.
type tally struct {
	total, invalid, code int
	byStatus             [solverio.Inaccurate + 1]int
	firstFault           string
}

func (t *tally) add(a *answer) {
	t.total++
	if a.invalid == nil {
		t.byStatus[a.result.Status]++
	} else if t.invalid++; t.invalid == 1 {
		t.firstFault = fmt.Sprintf("line %d: %v", a.from.Line, a.invalid)
	}
}

func (t *tally) String() string {
	var parts []string
	for _, s := range []solverio.Status{solverio.Solved, solverio.Infeasible, solverio.Unbounded, solverio.Inaccurate, solverio.Unsolved} {
		if n := t.byStatus[s]; n > 0 {
			parts = append(parts, fmt.Sprintf("%d %v", n, s))
		}
	}
	if t.invalid > 0 {
		parts = append(parts, fmt.Sprintf("%d with bad input, first on %s", t.invalid, t.firstFault))
	}
	return fmt.Sprintf("%d results: %s", t.total, strings.Join(parts, ", "))
}
