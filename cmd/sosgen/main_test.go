package main

import (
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
