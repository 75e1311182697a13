// Package infile reads users' files within limits. It hides gzip, refuses a file that is too large
// or that expands without end, and stops when its context ends.
package infile

import (
	"bufio"
	"cmp"
	"compress/gzip"
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"

	"github.com/sosgen/sosgen/internal/platform/interrupt"
)

// Compressed data may grow maxExpansion times, and by freeExpansion bytes more. Real files grow
// less than 50 times, and a bomb 1,000 times.
const maxExpansion, freeExpansion = 200, 1 << 22

// Read calls read with the content of the file at path, of which there may be limit bytes.
// If ctx ends, the error is its own.
func Read[T any](ctx context.Context, path string, limit int64, read func(*bufio.Reader) (T, error)) (T, error) {
	// Neither opening a named pipe nor the work after the last read notices ctx.
	value, err := interrupt.Wait(ctx, func() (T, error) { return openAndRead(ctx, path, limit, read) })
	return value, cmp.Or(ctx.Err(), err)
}

func openAndRead[T any](ctx context.Context, path string, limit int64, read func(*bufio.Reader) (T, error)) (value T, err error) {
	in, err := os.Open(path)
	if err != nil {
		return value, err
	}
	defer func() { _ = in.Close() }()
	// Closing a pipe ends a read that waits on it.
	defer context.AfterFunc(ctx, func() { _ = in.Close() })()
	if info, err := in.Stat(); err == nil && info.Mode().IsRegular() && info.Size() > limit {
		return value, fmt.Errorf("%s: the file holds %s, and the limit is %s; raise the limit on file size", path, Bytes(float64(info.Size())), Bytes(float64(limit)))
	}
	return read(Content(in, limit))
}

// Content returns what r holds, decompressed if it is gzip.
func Content(r io.Reader, limit int64) *bufio.Reader {
	raw := &meter{r: r, limit: limit}
	b := bufio.NewReaderSize(raw, 1<<16)
	if mark, _ := b.Peek(2); string(mark) != "\x1f\x8b" {
		return b
	}
	z, err := gzip.NewReader(b)
	return bufio.NewReaderSize(&meter{r: z, limit: limit, compressed: raw, err: err}, 1<<16)
}

// A meter counts what is read, and fails past a limit. Its first error sticks.
type meter struct {
	r           io.Reader
	read, limit int64
	// compressed counts the input of r, if r decompresses.
	compressed *meter
	err        error
}

func (m *meter) Read(p []byte) (n int, err error) {
	if m.err != nil {
		return 0, m.err
	}
	n, err = m.r.Read(p)
	if e, ok := errors.AsType[*fs.PathError](err); ok {
		err = e.Err
	}
	switch m.read += int64(n); {
	case m.read > m.limit:
		n, err = 0, fmt.Errorf("it holds more than the limit of %s; raise the limit on file size", Bytes(float64(m.limit)))
	case m.compressed != nil && m.read > freeExpansion+maxExpansion*m.compressed.read:
		n, err = 0, fmt.Errorf("it expands more than %d times, which no real problem does; if that is meant, decompress it first", maxExpansion)
	}
	m.err = err
	return n, err
}

// Bytes formats a size for a message.
func Bytes(n float64) string {
	units := []string{"B", "KiB", "MiB", "GiB", "TiB"}
	for len(units) > 1 && n >= 1000 {
		n, units = n/1024, units[1:]
	}
	return fmt.Sprintf("%.3g %s", n, units[0])
}
