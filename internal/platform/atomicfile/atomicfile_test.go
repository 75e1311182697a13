package atomicfile

import (
	"errors"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"runtime"
	"strings"
	"testing"
)

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// check asserts the contents of path and the number of files beside it.
func check(t *testing.T, path, want string, files int) {
	t.Helper()
	got, err := os.ReadFile(path)
	must(t, err)
	entries, err := os.ReadDir(filepath.Dir(path))
	must(t, err)
	if string(got) != want || len(entries) != files {
		t.Errorf("got %q among %d files, want %q among %d", got, len(entries), want, files)
	}
}

func TestFailureKeepsTheOldFile(t *testing.T) {
	path := filepath.Join(t.TempDir(), "a")
	must(t, WriteBytes(path, []byte("old")))
	cause := errors.New("cause")
	err := Write(path, func(w io.Writer) error {
		_, _ = w.Write(make([]byte, 1<<17))
		return cause
	})
	if !errors.Is(err, cause) {
		t.Errorf("got %v, want the cause", err)
	}
	check(t, path, "old", 1)
}

func TestStage(t *testing.T) {
	path := filepath.Join(t.TempDir(), "a")
	must(t, WriteBytes(path, []byte("old")))
	s, err := Stage(path, func(w io.Writer) error {
		_, err := io.WriteString(w, "new")
		return err
	})
	must(t, err)
	check(t, path, "old", 2)
	must(t, s.Commit())
	s.Discard()
	check(t, path, "new", 1)
}

func TestLinksAndPermissions(t *testing.T) {
	if runtime.GOOS == "windows" {
		t.Skip("needs symbolic links and Unix permissions")
	}
	dir := t.TempDir()
	path, link := filepath.Join(dir, "a"), filepath.Join(dir, "link")
	must(t, os.Symlink("a", link))
	must(t, WriteBytes(link, []byte("old")))
	must(t, os.Chmod(path, 0o600))
	must(t, WriteBytes(link, []byte("new")))
	check(t, path, "new", 2)
	info, err := os.Stat(path)
	must(t, err)
	if info.Mode().Perm() != 0o600 {
		t.Errorf("the mode is %v, want 0600", info.Mode())
	}
}

func TestErrorsNameTheTarget(t *testing.T) {
	dir := t.TempDir()
	missing := filepath.Join(dir, "no", "a")
	for _, path := range []string{missing, dir} {
		err := WriteBytes(path, nil)
		if err == nil || !strings.Contains(err.Error(), path) || strings.Contains(err.Error(), ".sosgen-") {
			t.Errorf("%s: got %v", path, err)
		}
	}
	if err := WriteBytes(missing, nil); !errors.Is(err, fs.ErrNotExist) {
		t.Errorf("got %v, want fs.ErrNotExist", err)
	}
}
