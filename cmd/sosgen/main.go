// Sosgen compiles sum-of-squares models to Go, and solves and checks problems
// from the command line.
//
// Usage:
//
//	sosgen -type T[,U] [-set N=7] [-output FILE] [-check]
//	sosgen init DIR
//	sosgen vet [PACKAGES]
//	sosgen solve [-json] [-solver NAME] FILE
//	sosgen bound [-json] [-on DOMAIN] [-deg N] POLYNOMIAL
//	sosgen verify FILE
//
// The first form is meant for a go:generate line beside a model type:
//
//	//go:generate go tool sosgen -type LowerBound
//
// Run "sosgen help COMMAND" for a command's flags. Results go to standard
// output and everything else to standard error. The exit code is 0 on success,
// 1 when the work was done and its outcome is a failure, and 2 for bad usage
// or input.
package main

import (
	"context"
	"fmt"
	"io"
	"os"
	"os/signal"
	"strings"
	"syscall"

	"golang.org/x/tools/go/analysis/unitchecker"

	"github.com/sosgen/sosgen/gen/analyzer"
)

const (
	exitOK     = 0
	exitFailed = 1 // the input was good, but the work failed or was interrupted
	exitUsage  = 2 // bad usage or input
)

// A command is a subcommand. Its run function gets the arguments after the
// name, answers -h with its flags, and returns the exit code.
type command struct {
	name, args, summary string
	run                 func(ctx context.Context, args []string, stdout, stderr io.Writer) int
}

var commands = []command{
	{"init", "DIR", "make a new module with a working model", runInit},
	{"vet", "[PACKAGES]", "report the mistakes in models, without generating", runVet},
	{"solve", "[-json] [-solver NAME] FILE", "solve or convert an SDP file", runSolve},
	{"bound", "[-json] [-on DOMAIN] [-deg N] POLYNOMIAL", "bound a polynomial from below, and find its minimisers", runBound},
	{"verify", "[-limit N] FILE", "check an exact certificate", runVerify},
}

func main() {
	if calledByGoVet(os.Args[1:]) {
		unitchecker.Main(analyzer.Analyzer)
	}
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	// The first interrupt asks the work to stop. A second ends the process.
	context.AfterFunc(ctx, stop)
	os.Exit(run(ctx, os.Args[1:], os.Stdout, os.Stderr))
}

// run runs a command, and fails it if its output could not be written.
func run(ctx context.Context, args []string, stdout, stderr io.Writer) int {
	out := &checkedWriter{w: stdout}
	code := dispatch(ctx, args, out, stderr)
	if out.err != nil {
		fmt.Fprintln(stderr, "sosgen: cannot write the results:", out.err)
		return max(code, exitFailed)
	}
	return code
}

// A checkedWriter keeps the first error for run to report, and drops all that follows.
// It returns none, so that a command neither needs to check nor reports it a second time.
type checkedWriter struct {
	w   io.Writer
	err error
}

func (c *checkedWriter) Write(p []byte) (int, error) {
	if c.err == nil {
		_, c.err = c.w.Write(p)
	}
	return len(p), nil
}

// interrupted reports that a command was stopped, and returns its exit code.
func interrupted(stderr io.Writer, command string) int {
	fmt.Fprintf(stderr, "%s: interrupted\n", command)
	return exitFailed
}

func dispatch(ctx context.Context, args []string, stdout, stderr io.Writer) int {
	if len(args) == 0 {
		usage(stderr)
		return exitUsage
	}
	switch name := args[0]; {
	case name == "help" && len(args) > 1 && args[1] == "generate":
		return runGenerate(ctx, []string{"-h"}, stdout)
	case name == "help" && len(args) > 1 && args[1] != "help":
		return dispatch(ctx, []string{args[1], "-h"}, stdout, stdout)
	case name == "help", name == "-h", name == "-help", name == "--help":
		usage(stdout)
		return exitOK
	case name == "generate":
		fmt.Fprintln(stderr, "sosgen: generating needs no command; run go generate, or sosgen -type T")
		return exitUsage
	case strings.HasPrefix(name, "-"):
		return runGenerate(ctx, args, stderr)
	}
	for _, c := range commands {
		if c.name == args[0] {
			return c.run(ctx, args[1:], stdout, stderr)
		}
	}
	fmt.Fprintf(stderr, "sosgen: unknown command %q\n\n", args[0])
	usage(stderr)
	return exitUsage
}

func usage(w io.Writer) {
	fmt.Fprint(w, "Usage:\n\n")
	fmt.Fprintf(w, "  sosgen %s\n        generate Go code for model types\n", generateArgs)
	for _, c := range commands {
		fmt.Fprintf(w, "  sosgen %s %s\n        %s\n", c.name, c.args, c.summary)
	}
	fmt.Fprint(w, "\nRun \"sosgen help COMMAND\" for a command's flags, or \"sosgen help generate\".\n")
}
