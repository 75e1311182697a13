// Package atomicfile writes a file whole or not at all.
//
// The contents go to a hidden file beside the target, which is then renamed. A
// symbolic link is followed, and a file that exists keeps its permissions. An
// error names the target and never the hidden file.
package atomicfile

import (
	"bufio"
	"cmp"
	"context"
	"crypto/rand"
	"errors"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"syscall"
)

// WriteBytes replaces the file at path with data.
func WriteBytes(path string, data []byte) error {
	return Write(path, func(w io.Writer) error {
		_, err := w.Write(data)
		return err
	})
}

// Write replaces the file at path with what write writes, unless that fails.
// The writer is buffered and keeps its first error, so write need not check.
func Write(path string, write func(io.Writer) error) error {
	s, err := Stage(path, write)
	if err != nil {
		return err
	}
	return s.Commit()
}

// WriteContext is [Write], but returns at once, leaving the file as it was, if ctx ends first.
// Then write may run on for a while, with a writer that fails, so it must only read its data.
func WriteContext(ctx context.Context, path string, write func(io.Writer) error) error {
	return Write(path, func(w io.Writer) error {
		from, to := io.Pipe()
		defer func() { _ = from.Close() }()
		go func() { to.CloseWithError(write(to)) }()
		defer context.AfterFunc(ctx, func() { to.CloseWithError(ctx.Err()) })()
		_, err := io.Copy(w, from)
		return cmp.Or(ctx.Err(), err)
	})
}

// Staged is a file that is written but not yet in place.
type Staged struct {
	path   string // as the caller gave it
	target string // with links followed
	temp   string // empty when nothing is left to rename
}

// Stage is the first half of [Write], for files that must change together.
// A device or a pipe cannot be replaced, so it is written at once.
func Stage(path string, write func(io.Writer) error) (*Staged, error) {
	s := &Staged{path: path, target: followLinks(path)}
	out, err := s.open()
	if err != nil {
		return nil, s.fail(err)
	}
	buffer := bufio.NewWriterSize(out, 1<<16)
	if err = write(buffer); err == nil {
		err = buffer.Flush()
	}
	if closeErr := out.Close(); err == nil {
		err = closeErr
	}
	if err != nil {
		return nil, s.fail(err)
	}
	return s, nil
}

func (s *Staged) open() (*os.File, error) {
	old, err := os.Stat(s.path)
	exists := err == nil
	switch {
	case exists && old.IsDir():
		return nil, syscall.EISDIR
	case exists && !old.Mode().IsRegular():
		return os.OpenFile(s.path, os.O_WRONLY, 0)
	}
	// The go command ignores a name that starts with a point.
	temp := filepath.Join(filepath.Dir(s.target), ".sosgen-"+rand.Text())
	out, err := os.OpenFile(temp, os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o666)
	if err != nil {
		return nil, err
	}
	s.temp = temp
	if exists {
		_ = out.Chmod(old.Mode().Perm()) // Some file systems have no permissions.
	}
	return out, nil
}

// followLinks returns the name that path leads to, which need not exist.
func followLinks(path string) string {
	const maxLinks = 40
	for range maxLinks {
		next, err := os.Readlink(path)
		if err != nil {
			break
		}
		if dir, err := filepath.EvalSymlinks(filepath.Dir(path)); err == nil && !filepath.IsAbs(next) {
			next = filepath.Join(dir, next)
		}
		path = next
	}
	return path
}

// Commit puts the file in place.
func (s *Staged) Commit() error {
	if s.temp == "" {
		return nil
	}
	if err := os.Rename(s.temp, s.target); err != nil {
		return s.fail(err)
	}
	s.temp = ""
	return nil
}

// Discard removes the staged contents. After Commit it does nothing.
func (s *Staged) Discard() {
	if s.temp != "" {
		_ = os.Remove(s.temp)
		s.temp = ""
	}
}

func (s *Staged) fail(err error) error {
	if e, ok := errors.AsType[*fs.PathError](err); ok && (e.Path == s.temp || e.Path == s.path || s.temp == "") {
		err = e.Err
	} else if e, ok := errors.AsType[*os.LinkError](err); ok {
		err = e.Err
	}
	s.Discard()
	return &fs.PathError{Op: "write", Path: s.path, Err: err}
}
