// Package driver builds and runs a throwaway program inside a user's package,
// without writing to the user's directory.
package driver

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"os/exec"
	"path/filepath"
	"time"

	"github.com/sosgen/sosgen/internal/platform/gotool"
)

// ResultVariable is the environment variable that names the file to which the
// program writes its result. Arguments and standard output stay free for the
// user's code, which may parse flags or print.
const ResultVariable = "SOSGEN_RESULT"

// A Program is a package main that is built as if it stood in Dir, so that it
// may import and embed whatever the package there may. It also runs there.
type Program struct {
	Dir   string
	Files [][]byte
	// Limit bounds the time of the run, not that of the build.
	Limit time.Duration
	// Log receives what the program prints. It may be nil.
	Log io.Writer
}

// Run builds the program for this machine, runs it and returns its result.
func (p Program) Run(ctx context.Context) ([]byte, error) {
	scratch, err := os.MkdirTemp("", "sosgen-")
	if err != nil {
		return nil, err
	}
	defer os.RemoveAll(scratch) //nolint:errcheck // only temporary files are left behind

	binary := filepath.Join(scratch, "driver.exe")
	if err := p.build(ctx, scratch, binary); err != nil {
		return nil, err
	}
	result := filepath.Join(scratch, "result")
	if err := p.execute(ctx, binary, result); err != nil {
		return nil, err
	}
	data, err := os.ReadFile(result)
	if errors.Is(err, fs.ErrNotExist) {
		return nil, errors.New("it ended the program before it returned; remove the call of os.Exit")
	}
	return data, err
}

func (p Program) build(ctx context.Context, scratch, binary string) error {
	overlayPath := filepath.Join(scratch, "overlay.json")
	args := []string{"build", "-overlay", overlayPath, "-buildvcs=false", "-ldflags=-s -w", "-o", binary}
	overlay := struct{ Replace map[string]string }{map[string]string{}}
	for i, text := range p.Files {
		// Files initialise in the order of their names.
		name := fmt.Sprintf("sosgen.%04d.go", i)
		if err := os.WriteFile(filepath.Join(scratch, name), text, 0o600); err != nil {
			return err
		}
		overlay.Replace[filepath.Join(p.Dir, name)] = filepath.Join(scratch, name)
		args = append(args, name)
	}
	text, err := json.Marshal(overlay)
	if err != nil {
		return err
	}
	if err := os.WriteFile(overlayPath, text, 0o600); err != nil {
		return err
	}
	_, err = gotool.Run(ctx, p.Dir, args...)
	return err
}

func (p Program) execute(ctx context.Context, binary, result string) error {
	limited, cancel := context.WithTimeout(ctx, p.Limit)
	defer cancel()
	cmd := exec.CommandContext(limited, binary)
	cmd.Dir = p.Dir
	cmd.Env = append(os.Environ(), ResultVariable+"="+result)
	cmd.Stdout, cmd.Stderr = p.Log, p.Log
	cmd.WaitDelay = time.Second
	switch err := cmd.Run(); {
	case err == nil, errors.Is(err, exec.ErrWaitDelay):
		return nil
	case ctx.Err() != nil:
		return ctx.Err()
	case limited.Err() != nil:
		return fmt.Errorf("it did not finish in %v; look for an endless loop, or raise -time-limit", p.Limit)
	default:
		return fmt.Errorf("it ended the program: %w", err)
	}
}
