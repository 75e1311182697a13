package driver

import (
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"
)

func TestRun(t *testing.T) {
	// The program is built for this machine all the same.
	t.Setenv("GOOS", "plan9")
	t.Setenv("GOARCH", "arm")
	for _, c := range []struct {
		name, body        string
		limit             time.Duration
		result, log, fail string
	}{
		{"result", `os.Stdout.WriteString("noise"); os.WriteFile(os.Getenv("` + ResultVariable + `"), []byte("plan"), 0o600)`, time.Minute, "plan", "noise", ""},
		{"exit", `os.Exit(0)`, time.Minute, "", "", "remove the call of os.Exit"},
		{"crash", `os.Stderr.WriteString("why"); os.Exit(3)`, time.Minute, "", "why", "exit status 3"},
		{"loop", `for os.Getpid() != 0 {}`, 50 * time.Millisecond, "", "", "did not finish in 50ms"},
		{"compile", `os.Misspelt()`, time.Minute, "", "", "undefined: os.Misspelt"},
	} {
		t.Run(c.name, func(t *testing.T) {
			dir := t.TempDir()
			if err := os.WriteFile(filepath.Join(dir, "go.mod"), []byte("module m\n\ngo 1.26\n"), 0o600); err != nil {
				t.Fatal(err)
			}
			var log strings.Builder
			text := "package main\n\nimport \"os\"\n\nfunc main() { " + c.body + " }\n"
			result, err := Program{Dir: dir, Files: [][]byte{[]byte(text)}, Limit: c.limit, Log: &log}.Run(t.Context())
			if (err == nil) != (c.fail == "") || err != nil && !strings.Contains(err.Error(), c.fail) {
				t.Errorf("error %v, want %q", err, c.fail)
			}
			if string(result) != c.result || log.String() != c.log {
				t.Errorf("result %q and log %q, want %q and %q", result, log.String(), c.result, c.log)
			}
			if entries, _ := os.ReadDir(dir); len(entries) != 1 {
				t.Errorf("the user's directory now holds %v", entries)
			}
		})
	}
}
