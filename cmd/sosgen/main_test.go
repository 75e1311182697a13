package main

import (
	"context"
	"errors"
	"os"
	"path/filepath"
	"strings"
	"testing"
)

func TestUsageAndExitCodes(t *testing.T) {
	dir := filepath.Join(t.TempDir(), "new")
	type call struct {
		args           []string
		code           int
		stdout, stderr string
	}
	calls := []call{
		{nil, exitUsage, "", "Usage:"},
		{[]string{"-h"}, exitOK, "sosgen init DIR", ""},
		{[]string{"help", "help"}, exitOK, "Usage:", ""},
		{[]string{"slove"}, exitUsage, "", `unknown command "slove"`},
		{[]string{"generate"}, exitUsage, "", "run go generate"},
		{[]string{"init"}, exitUsage, "", "name one directory"},
		{[]string{"init", "-source", t.TempDir(), dir}, exitUsage, "", "not a clone"},
		{[]string{"init", dir}, exitOK, "go generate", ""},
		{[]string{"init", dir}, exitUsage, "", "is a module already"},
	}
	for _, c := range commands {
		calls = append(calls, call{[]string{"help", c.name}, exitOK, "sosgen " + c.name, ""})
	}
	holds := func(text, want string) bool { return strings.Contains(text, want) && (text == "") == (want == "") }
	for _, c := range calls {
		var stdout, stderr strings.Builder
		code := run(t.Context(), c.args, &stdout, &stderr)
		if code != c.code || !holds(stdout.String(), c.stdout) || !holds(stderr.String(), c.stderr) {
			t.Errorf("sosgen %q: exit %d, stdout %q, stderr %q; want %d, %q, %q", c.args, code, &stdout, &stderr, c.code, c.stdout, c.stderr)
		}
	}
}

const goodProof = "../../internal/exact/certificate/testdata/features.json"

type fullDisk struct{}

func (fullDisk) Write([]byte) (int, error) { return 0, errors.New("no space left") }

func TestFailedWriteFailsEveryCommand(t *testing.T) {
	for _, args := range [][]string{
		{"help"}, {"help", "generate"}, {"help", "vet"}, {"verify", goodProof}, {"bound", "x^2"}, {"bound", "-json", "x^2"},
		{"init", "-source", "../..", t.TempDir()},
	} {
		var stderr strings.Builder
		if code := run(t.Context(), args, fullDisk{}, &stderr); code != exitFailed || strings.Count(stderr.String(), "no space left") != 1 {
			t.Errorf("sosgen %q: exit %d, stderr %q", args, code, &stderr)
		}
	}
}

func TestInterruptStopsEveryCommand(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	dir := t.TempDir()
	for _, args := range [][]string{
		{"verify", goodProof}, {"bound", "-file", goodProof}, {"bound", "-certificate", filepath.Join(dir, "p.json"), "x^2"},
		{"init", "-source", "../..", dir}, {"vet"}, {"-type", "LowerBound", "-check", "../../examples/lowerbound"},
	} {
		var stdout, stderr strings.Builder
		code := run(ctx, args, &stdout, &stderr)
		if left, _ := os.ReadDir(dir); code != exitFailed || stdout.Len()+len(left) > 0 || !strings.HasSuffix(stderr.String(), ": interrupted\n") {
			t.Errorf("sosgen %q: exit %d, stdout %q, stderr %q, left %v", args, code, &stdout, &stderr, left)
		}
	}
}
