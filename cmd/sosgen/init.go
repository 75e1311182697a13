package main

import (
	"context"
	"errors"
	"flag"
	"fmt"
	"io"
	"path/filepath"
	"strconv"
	"strings"

	"github.com/sosgen/sosgen/internal/command/scaffold"
)

func runInit(ctx context.Context, args []string, stdout, stderr io.Writer) int {
	flags := flag.NewFlagSet("sosgen init", flag.ContinueOnError)
	flags.SetOutput(stderr)
	path := flags.String("module", "", "the new module's `path` (default example.com/ and the directory's name)")
	clone := flags.String("source", "", "depend on the clone of sosgen in `directory` (default: this program's own source)")
	flags.Usage = func() {
		fmt.Fprint(stderr, "Usage: sosgen init [flags] DIR\n\nMakes a Go module in DIR that holds a working model.\n\n")
		flags.PrintDefaults()
	}
	if err := flags.Parse(args); errors.Is(err, flag.ErrHelp) {
		return exitOK
	} else if err != nil {
		return exitUsage
	}
	if flags.NArg() != 1 || flags.Arg(0) == "" {
		fmt.Fprintln(stderr, "sosgen init: name one directory, after any flags, as in: sosgen init mymodel")
		return exitUsage
	}
	dir := flags.Arg(0)

	source, err := findSource(ctx, *clone)
	if ctx.Err() != nil {
		return interrupted(stderr, "sosgen init")
	}
	if err == nil {
		err = scaffold.Create(dir, *path, source)
	}
	if err != nil {
		fmt.Fprintln(stderr, "sosgen init:", err)
		return exitUsage
	}
	fmt.Fprintf(stdout, "The model is in %s. Solve it with:\n\n", filepath.Join(dir, "main.go"))
	if strings.ContainsAny(dir, " '") {
		dir = strconv.Quote(dir)
	}
	fmt.Fprintf(stdout, "\tcd %s\n\tgo generate\n\tgo run .\n", dir)
	return exitOK
}

func findSource(ctx context.Context, clone string) (scaffold.Source, error) {
	if clone != "" {
		return scaffold.Clone(clone)
	}
	return scaffold.FindSource(ctx)
}
