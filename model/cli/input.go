package cli

import (
	"context"
	"errors"
	"fmt"
	"io"
	"math"
	"os"

	"github.com/sosgen/sosgen/internal/command/params"
	"github.com/sosgen/sosgen/internal/platform/interrupt"
)

// An input is the file or stream that -params names.
type input struct {
	reader *params.Reader
	// live means that the writer may wait for each answer before it goes on.
	live  bool
	ahead []params.Row // read, but not yet handed out
	err   error        // what ended the reading
	// warnings wait here, since the rows are read on another goroutine than the one that prints.
	warnings chan string
}

// maxWarnings is the most that wait to be printed. Any more are dropped.
const maxWarnings = 64

func (c *command) inputName() string {
	if c.paramsPath == "-" {
		return "stdin"
	}
	return c.paramsPath
}

// open opens the input. When ctx ends, it is closed and its reads fail.
func (c *command) open(ctx context.Context) (*input, error) {
	r, live := c.stdin, true
	if c.paramsPath != "-" {
		// Opening a named pipe waits for its writer.
		file, err := interrupt.Wait(ctx, func() (*os.File, error) { return os.Open(c.paramsPath) })
		if err != nil {
			return nil, fmt.Errorf("-params: %w", err)
		}
		context.AfterFunc(ctx, func() { _ = file.Close() })
		stat, err := file.Stat()
		if err != nil {
			return nil, fmt.Errorf("-params: %w", err)
		}
		if stat.IsDir() {
			return nil, fmt.Errorf("-params: %s is a folder; name a JSON, JSON Lines or CSV file", c.paramsPath)
		}
		r, live = file, !stat.Mode().IsRegular()
	}
	if r == nil {
		return nil, errors.New("-params -: there is no standard input")
	}
	if live {
		r = interruptible(ctx, r)
	}
	warnings := make(chan string, maxWarnings)
	return &input{live: live, warnings: warnings, reader: params.NewReader(r, c.names, params.Options{
		Name: c.inputName(), Limit: int(min(c.rowLimit, math.MaxInt32-1)), Decimal: c.decimal, Ignore: c.ignore, Live: live,
		Warn: func(text string) {
			select {
			case warnings <- text:
			default:
			}
		},
	})}, nil
}

// printWarnings prints those that the reading has raised so far.
func (c *command) printWarnings(in *input) {
	for len(in.warnings) > 0 {
		c.warn("%s", <-in.warnings)
	}
}

// interruptible returns a reader of r whose reads fail once ctx has ended, even
// if r is still waiting.
func interruptible(ctx context.Context, r io.Reader) io.Reader {
	out, in := io.Pipe()
	context.AfterFunc(ctx, func() { in.CloseWithError(ctx.Err()) })
	go func() {
		_, err := io.Copy(in, r)
		in.CloseWithError(err)
	}()
	return out
}

// peek reads until n rows lie ahead, and reports whether there are that many.
func (in *input) peek(n int) bool {
	for len(in.ahead) < n && in.err == nil {
		var row params.Row
		if row, in.err = in.reader.Next(); in.err == nil {
			in.ahead = append(in.ahead, row)
		}
	}
	return len(in.ahead) >= n
}

// rows yields the remaining rows, numbered from 1.
func (in *input) rows(yield func(int, params.Row) bool) {
	for number := 1; in.peek(1); number++ {
		row := in.ahead[0]
		if in.ahead = in.ahead[1:]; !yield(number, row) {
			return
		}
	}
}

// fault returns the error that ended the reading early, if any.
func (in *input) fault() error {
	if errors.Is(in.err, io.EOF) {
		return nil
	}
	return in.err
}
