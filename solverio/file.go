package solverio

import (
	"bufio"
	"compress/gzip"
	"crypto/rand"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"math"
	"os"
	"path/filepath"
	"strings"
)

// File is a problem read from a file, with the way back from a [Solution] to
// the file's own convention.
type File struct {
	Problem *Problem
	// Dual reports that the file states the dual of Problem, as an SDPA file does.
	Dual bool
	// Negated reports that the file's objective is minus that of Problem.
	Negated bool
	// Warnings lists signs that the file, though valid, may have been cut short.
	Warnings []string
}

// Status returns the status of the file's problem, given a solution of f.Problem.
func (f *File) Status(s *Solution) Status {
	switch {
	case f.Dual && s.Status == Infeasible:
		return Unbounded
	case f.Dual && s.Status == Unbounded:
		return Infeasible
	}
	return s.Status
}

// Objective returns the objective of the file's problem, given a solution of
// f.Problem. It is NaN unless the status is Solved or Inaccurate.
func (f *File) Objective(s *Solution) float64 {
	if s.Status != Solved && s.Status != Inaccurate {
		return math.NaN()
	}
	v := s.Primal
	if f.Dual {
		v = s.Dual
	}
	if f.Negated {
		return 0 - v // Unlike −v, this is never −0.
	}
	return v
}

// ReadFile reads a CBF file if the name ends in .cbf or .cbf.gz, and an SDPA
// sparse file otherwise. It knows gzip by the content. An error in the content
// starts with the path and the line.
func ReadFile(path string) (*File, error) {
	read := readSDPA
	switch ext, _ := extension(path); ext {
	case ".cbf":
		read = readCBF
	case ".mat":
		return nil, fmt.Errorf("%s: MAT-files are written but not read; save the problem as .dat-s or .cbf", path)
	}
	in, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	defer func() { _ = in.Close() }()
	return read(newScanner(path, in))
}

// WriteFile writes p in the format that the name's extension gives: .dat-s for
// SDPA sparse, .cbf for the Conic Benchmark Format, or .mat for SeDuMi. A further
// .gz compresses it. The file appears whole or not at all.
//
// An SDPA file states the dual of p as a minimisation, so its optimal value is
// minus that of p. The other formats keep the sign.
func WriteFile(path string, p *Problem) error {
	var write func(*bufio.Writer, *Problem) error
	ext, zipped := extension(path)
	switch ext {
	case ".dat-s":
		write = writeSDPA
	case ".cbf":
		write = writeCBF
	case ".mat":
		write = writeSeDuMi
	default:
		return fmt.Errorf("%s: unknown format; end the name in .dat-s (SDPA), .cbf (MOSEK) or .mat (SeDuMi), and add .gz to compress", path)
	}
	if err := p.Validate(); err != nil {
		return err
	}
	err := replace(path, func(w io.Writer) error {
		if !zipped {
			return buffered(w, p, write)
		}
		z := gzip.NewWriter(w)
		return errors.Join(buffered(z, p, write), z.Close())
	})
	if err != nil {
		return fmt.Errorf("write %s: %w", path, withoutPath(err))
	}
	return nil
}

// buffered lets write ignore write errors: the buffer keeps the first for Flush.
func buffered(w io.Writer, p *Problem, write func(*bufio.Writer, *Problem) error) error {
	b := bufio.NewWriterSize(w, 1<<16)
	if err := write(b, p); err != nil {
		return err
	}
	return b.Flush()
}

// extension returns the lower-case extension that comes before any .gz.
func extension(path string) (ext string, zipped bool) {
	name, zipped := strings.CutSuffix(strings.ToLower(path), ".gz")
	return filepath.Ext(name), zipped
}

// replace writes a file beside path and then renames it to path.
func replace(path string, write func(io.Writer) error) error {
	if target, err := filepath.EvalSymlinks(path); err == nil {
		path = target
	}
	temp := filepath.Join(filepath.Dir(path), ".sosgen-"+rand.Text())
	out, err := os.OpenFile(temp, os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o666)
	if err != nil {
		return err
	}
	if err = errors.Join(write(out), out.Close()); err == nil {
		err = os.Rename(temp, path)
	}
	if err != nil {
		_ = os.Remove(temp)
	}
	return err
}

// withoutPath drops the name of a temporary file from err.
func withoutPath(err error) error {
	if e, ok := errors.AsType[*fs.PathError](err); ok {
		return e.Err
	}
	if e, ok := errors.AsType[*os.LinkError](err); ok {
		return e.Err
	}
	return err
}
