package cli_test

import (
	"context"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/sosgen/sosgen/model/cli"
)

func TestTableWarningsGoToStandardError(t *testing.T) {
	got := run(t, compiled[Parabola], "id\tSlope\na\t3\nb\t1.200\nTotal\t4.2\n", "-params", "-", "-json")
	if got.code != 0 || len(records(t, got.stdout)) != 3 ||
		!strings.Contains(got.stderr, `stdin:3: warning: Slope: "1.200"`) || !strings.Contains(got.stderr, "stdin:4: warning: the last row") {
		t.Errorf("%+v", got)
	}
}

func TestInterruptWritesNoFile(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	dir := t.TempDir()
	for _, flag := range []string{"-export", "-certificate", "-params"} {
		var stdout, stderr strings.Builder
		code := cli.Run(ctx, compiled[Parabola], []string{flag, filepath.Join(dir, "f.cbf")}, nil, &stdout, &stderr)
		if left, _ := os.ReadDir(dir); code != 1 || stdout.Len()+len(left) > 0 || !strings.Contains(stderr.String(), "interrupted") {
			t.Errorf("%s: exit %d, stdout %q, stderr %q, left %v", flag, code, &stdout, &stderr, left)
		}
	}
}
