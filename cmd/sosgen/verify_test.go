package main

import (
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
)

func TestVerify(t *testing.T) {
	const good = "../../internal/exact/certificate/testdata/features.json"
	data, err := os.ReadFile(good)
	if err != nil {
		t.Fatal(err)
	}
	changed := func(old, replacement string) string {
		path := filepath.Join(t.TempDir(), "proof.json")
		if err := os.WriteFile(path, []byte(strings.Replace(string(data), old, replacement, 1)), 0o600); err != nil {
			t.Fatal(err)
		}
		return path
	}
	for _, c := range []struct {
		args           []string
		code           int
		stdout, stderr string
	}{
		{[]string{good}, exitOK, "the maximum of Gamma is at least -1.47", ""},
		{[]string{changed("2.1", "2.2")}, exitFailed, "Not proved: constraint Below", ""},
		{[]string{changed("-X^N/3", "(X+1)^1000000")}, exitFailed, "-limit raises", ""},
		{[]string{changed(`"version": 1`, `"version": 9`)}, exitUsage, "", "version 9"},
		{[]string{changed(`"model":`, `"model"`)}, exitUsage, "", "line 4"},
		{[]string{t.TempDir()}, exitUsage, "", "directory"},
		{[]string{"-limit", "0", good}, exitUsage, "", "-limit is 0"},
		{nil, exitUsage, "", "name one file"},
	} {
		var stdout, stderr strings.Builder
		code := runVerify(t.Context(), c.args, &stdout, &stderr)
		if code != c.code || !strings.Contains(stdout.String(), c.stdout) || !strings.Contains(stderr.String(), c.stderr) {
			t.Errorf("verify %q: exit %d, stdout %q, stderr %q", c.args, code, &stdout, &stderr)
		}
	}
}

func TestVerifyWhatGeneratedCodeProves(t *testing.T) {
	path := filepath.Join(t.TempDir(), "proof.json")
	model := exec.CommandContext(t.Context(), "go", "run", "../../examples/lowerbound", "-set", "R=11.1", "-certificate", path)
	if out, err := model.CombinedOutput(); err != nil {
		t.Fatalf("%v\n%s", err, out)
	}
	// The minimum is 300R² − 3R⁴ = −8579.1123.
	var out strings.Builder
	code := runVerify(t.Context(), []string{path}, &out, &out)
	if code != exitOK || !strings.Contains(out.String(), "R = 11.1\n") || !strings.Contains(out.String(), "at least -8579.1") {
		t.Errorf("exit %d\n%s", code, &out)
	}
}
