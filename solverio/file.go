package solverio

import (
	"bufio"
	"cmp"
	"compress/gzip"
	"context"
	"fmt"
	"io"
	"math"
	"path/filepath"
	"strings"

	"github.com/sosgen/sosgen/internal/platform/atomicfile"
	"github.com/sosgen/sosgen/internal/platform/infile"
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

	scalars []stretch
}

// stretch is a run of a file's scalar variables: sign times the elements of Y,
// if the file is dual, or of X, from start on. With no sign they are zero.
type stretch struct {
	start, len int
	sign       float64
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

// Variables returns the scalar variables of the file's problem, given a solution
// of f.Problem: the vector x of an SDPA file, the VAR section of a CBF file, or
// the part of SeDuMi's x that comes before the matrices.
// It is nil unless the status is Solved or Inaccurate.
func (f *File) Variables(s *Solution) []float64 {
	if s.Status != Solved && s.Status != Inaccurate {
		return nil
	}
	from := s.X
	if f.Dual {
		from = s.Y
	}
	var x []float64
	for _, r := range f.scalars {
		for k := range r.len {
			v := 0.0
			if r.sign != 0 {
				v += r.sign * from[r.start+k]
			}
			x = append(x, v)
		}
	}
	return x
}

// ReadFile reads the problem in a file. The name gives the format: .cbf is the Conic Benchmark
// Format, .mat is SeDuMi's, and any other is SDPA's, sparse or dense. A further .gz is ignored,
// since gzip is known by the content. An error in the content starts with the path and the
// line or the variable. The default [Limits] apply.
//
// A CBF file with CHANGE holds several problems, and is refused: use [Limits.ReadAll].
func ReadFile(path string) (*File, error) { return Limits{}.ReadFile(path) }

// ReadFile is the function [ReadFile] under the limits l.
func (l Limits) ReadFile(path string) (*File, error) {
	files, err := l.ReadAll(context.Background(), path)
	if err != nil {
		return nil, err
	}
	if len(files) > 1 {
		return nil, fmt.Errorf("%s: CHANGE makes this file %d problems; read them with Limits.ReadAll", path, len(files))
	}
	return files[0], nil
}

// ReadAll is [Limits.ReadFile] for a file of one problem or more. If ctx ends, it returns ctx's error.
func (l Limits) ReadAll(ctx context.Context, path string) ([]*File, error) {
	if l.FileSize < 0 || l.Memory < 0 {
		return nil, fmt.Errorf("solverio: a limit is negative (FileSize %d, Memory %d); use 0 for the default", l.FileSize, l.Memory)
	}
	return infile.Read(ctx, path, l.fileSize(), func(in *bufio.Reader) ([]*File, error) { return l.read(path, in) })
}

func (l Limits) read(path string, in *bufio.Reader) ([]*File, error) {
	switch ext, _ := extension(path); ext {
	case ".cbf":
		return readCBF(newScanner(path, in, l))
	case ".dat-s":
		return readSDPA(newScanner(path, in, l), readSparseMatrices)
	case ".mat":
		f, err := readSeDuMi(in, l)
		if err != nil {
			return nil, fmt.Errorf("%s: %w", path, err)
		}
		return []*File{f}, nil
	}
	return readSDPAEitherForm(path, in, l)
}

// WriteFile writes p in the format that the name's extension gives: .dat-s for
// SDPA sparse, .cbf for the Conic Benchmark Format, or .mat for SeDuMi. A further
// .gz compresses it. The file appears whole or not at all.
//
// An SDPA file states the dual of p as a minimisation, so its optimal value is
// minus that of p. The other formats keep the sign.
func WriteFile(path string, p *Problem) error { return WriteFileContext(context.Background(), path, p) }

// WriteFileContext is [WriteFile], but writes nothing and returns an error if ctx ends first.
func WriteFileContext(ctx context.Context, path string, p *Problem) error {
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
	return atomicfile.WriteContext(ctx, path, func(w io.Writer) error {
		if !zipped {
			return buffered(w, p, write)
		}
		z := gzip.NewWriter(w)
		return cmp.Or(buffered(z, p, write), z.Close())
	})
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
