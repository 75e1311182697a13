// Package cli makes a command of a compiled model:
//
//	func main() { cli.Main(NewLowerBound) }
//
// The command solves the model once, or once for each parameter set of a file or
// a stream, and prints text, JSON Lines or CSV. It also exports the semidefinite
// program and writes exact certificates. Its -help lists the flags and the
// model's parameters; docs/commands.md describes the files and the output.
//
// Results go to standard output, all else to standard error. The exit code is 0
// if every solve ended solved, infeasible or unbounded, 1 if one did not, and 2
// after bad usage or input.
package cli

import (
	"cmp"
	"context"
	"errors"
	"flag"
	"fmt"
	"io"
	"os"
	"os/signal"
	"syscall"

	"github.com/sosgen/sosgen/internal/command/params"
	"github.com/sosgen/sosgen/model"
)

const (
	exitOK = iota
	exitFailed
	exitUsage
)

// Main runs the command on the process's arguments and streams, and exits. An
// interrupt ends it after the finished results are written; a second one ends it
// at once.
func Main[P any, S model.Solution](newProgram func() *model.Program[P, S]) {
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	context.AfterFunc(ctx, stop)
	os.Exit(Run(ctx, newProgram, os.Args[1:], os.Stdin, os.Stdout, os.Stderr))
}

// Run is [Main] for tests and for larger commands: it takes the arguments that
// follow the command's name, and returns the exit code. Ending ctx interrupts it.
// Only "-params -" reads stdin, and such a read may still be waiting when an
// interrupted Run returns.
func Run[P any, S model.Solution](ctx context.Context, newProgram func() *model.Program[P, S], args []string, stdin io.Reader, stdout, stderr io.Writer) int {
	prog := newProgram()
	c := &command{prog: typed[P, S]{prog}, info: prog.Info(), stdin: stdin, stdout: stdout, stderr: stderr}
	code, err := c.run(ctx, args)
	if err != nil {
		c.warn("%v", err)
	}
	return code
}

// A command is one run of a model's binary.
type command struct {
	options
	prog  program
	info  model.Info
	names *params.Names

	stdin          io.Reader
	stdout, stderr io.Writer
}

func (c *command) run(ctx context.Context, args []string) (int, error) {
	// Stale generated code has no Info, so it must be reported before any name is.
	if err := c.prog.check(nil); err != nil {
		return exitUsage, err
	}
	c.names = namesOf(c.info)
	if err := c.parse(args); errors.Is(err, flag.ErrHelp) {
		return c.print(c.help())
	} else if err != nil {
		return exitUsage, err
	}
	if err := c.prog.check(c.set); err != nil {
		return exitUsage, fmt.Errorf("-set: %w", err)
	}
	if c.verbose {
		c.solver.Log = c.stderr
		_, _ = io.WriteString(c.stderr, c.prog.summary()+"The solver's objective is that of a scaled minimisation, and not the model's.\n")
	}
	if c.paramsPath != "" {
		return c.sweep(ctx)
	}
	return c.once(ctx, task{values: c.set})
}

// warn writes a line on standard error.
func (c *command) warn(format string, args ...any) {
	_, _ = fmt.Fprintf(c.stderr, "%s: %s\n", c.title(), fmt.Sprintf(format, args...))
}

// print writes text in one call, so that an interrupt cannot leave half a result.
func (c *command) print(text string) (int, error) {
	if _, err := io.WriteString(c.stdout, text); err != nil {
		return exitFailed, fmt.Errorf("cannot write the results: %w", err)
	}
	return exitOK, nil
}

func (c *command) title() string {
	return cmp.Or(c.info.Name, "error")
}

func namesOf(info model.Info) *params.Names {
	var fields []params.Field
	for _, f := range info.Params {
		fields = append(fields, shapeOf(f))
	}
	var fixed, decisions []string
	for _, f := range info.Ints {
		fixed = append(fixed, f.Name)
	}
	for _, f := range info.Decisions {
		decisions = append(decisions, f.Name)
	}
	return params.NewNames(fields, fixed, decisions)
}

func shapeOf(f model.FieldInfo) params.Field {
	return params.Field{Name: f.Name, Rows: f.Rows, Cols: f.Cols, Polynomial: f.Polynomial}
}
