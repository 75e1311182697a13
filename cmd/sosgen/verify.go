package main

import (
	"context"
	"errors"
	"flag"
	"fmt"
	"io"
	"os"

	"github.com/sosgen/sosgen/internal/exact/certificate"
	"github.com/sosgen/sosgen/internal/exact/rational"
	"github.com/sosgen/sosgen/internal/platform/interrupt"
)

func runVerify(ctx context.Context, args []string, stdout, stderr io.Writer) int {
	const maxLimit = 1_000_000
	flags := flag.NewFlagSet("sosgen verify", flag.ContinueOnError)
	flags.SetOutput(stderr)
	limit := flags.Int64("limit", 1, "allow `N` times the usual file size (128 MiB) and work (under a minute)")
	flags.Usage = func() {
		fmt.Fprint(stderr, "Usage: sosgen verify [-limit N] FILE\n\n"+
			"Checks a certificate in exact arithmetic, and says what it proves.\n"+
			"The exit code is 0 if it is proved, 1 if not, and 2 if FILE cannot be read.\n\n")
		flags.PrintDefaults()
	}
	if err := flags.Parse(args); errors.Is(err, flag.ErrHelp) {
		return exitOK
	} else if err != nil {
		return exitUsage
	}
	if flags.NArg() != 1 {
		fmt.Fprintln(stderr, "sosgen verify: name one file, after any flags, as in: sosgen verify proof.json")
		return exitUsage
	}
	if *limit < 1 || *limit > maxLimit {
		fmt.Fprintf(stderr, "sosgen verify: -limit is %d; give a factor from 1 to %d\n", *limit, maxLimit)
		return exitUsage
	}

	file, err := interrupt.Wait(ctx, func() (*certificate.File, error) {
		return readCertificate(flags.Arg(0), *limit*certificate.DefaultBytes)
	})
	if ctx.Err() != nil {
		return interrupted(stderr, "sosgen verify")
	}
	if err != nil {
		fmt.Fprintf(stderr, "sosgen verify: %v%s\n", err, limitAdvice(err))
		return exitUsage
	}
	// Check looks at ctx only between operations, and one on huge numbers is slow.
	statement, err := interrupt.Wait(ctx, func() (string, error) { return certificate.Check(ctx, file, *limit*rational.DefaultWork) })
	if ctx.Err() != nil {
		return interrupted(stderr, "sosgen verify")
	}
	if err != nil {
		fmt.Fprintf(stdout, "Not proved: %v%s\n", err, limitAdvice(err))
		return exitFailed
	}
	fmt.Fprint(stdout, "Proved, in exact arithmetic.\n", statement)
	return exitOK
}

func readCertificate(path string, limit int64) (*certificate.File, error) {
	f, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	defer func() { _ = f.Close() }() // it was only read
	file, err := certificate.Read(f, limit)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	return file, nil
}

func limitAdvice(err error) string {
	if errors.Is(err, rational.ErrLimit) {
		return "; -limit raises the limits on size and work"
	}
	return ""
}
