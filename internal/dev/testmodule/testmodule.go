// Package testmodule makes Go modules outside the checkout for tests, which
// use sosgen there as a user would.
package testmodule

import (
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"github.com/sosgen/sosgen/internal/command/scaffold"
)

// A Module is a directory in which a test writes files and runs commands.
type Module struct {
	Dir string
	// Env is added to the environment of each command.
	Env []string
	t   *testing.T
}

// At returns the Module in dir. Its commands do not use the network.
func At(t *testing.T, dir string) *Module {
	return &Module{Dir: dir, Env: []string{"GOWORK=off", "GOPROXY=off"}, t: t}
}

// New makes the module example.com/m as sosgen init does, in a temporary
// directory. It depends on the checkout.
func New(t *testing.T) *Module {
	t.Helper()
	dir, err := filepath.EvalSymlinks(t.TempDir())
	if err != nil {
		t.Fatal(err)
	}
	if err := scaffold.Create(dir, "example.com/m", scaffold.Source{Dir: Checkout(t)}); err != nil {
		t.Fatal(err)
	}
	return At(t, dir)
}

// Checkout returns the directory that holds sosgen's go.mod.
func Checkout(t *testing.T) string {
	t.Helper()
	source, err := scaffold.FindSource(t.Context())
	if err != nil {
		t.Fatal(err)
	}
	return source.Dir
}

// Path returns the absolute name of a file, given its name with slashes.
func (m *Module) Path(name string) string { return filepath.Join(m.Dir, filepath.FromSlash(name)) }

// Write writes a file, and the directories above it.
func (m *Module) Write(name, text string) {
	m.t.Helper()
	if err := os.MkdirAll(filepath.Dir(m.Path(name)), 0o777); err != nil {
		m.t.Fatal(err)
	}
	if err := os.WriteFile(m.Path(name), []byte(text), 0o666); err != nil {
		m.t.Fatal(err)
	}
}

// Read returns the contents of a file.
func (m *Module) Read(name string) string {
	m.t.Helper()
	text, err := os.ReadFile(m.Path(name))
	if err != nil {
		m.t.Fatal(err)
	}
	return string(text)
}

// Edit replaces the first old in a file, which must hold it.
func (m *Module) Edit(name, old, replacement string) {
	m.t.Helper()
	text := m.Read(name)
	if !strings.Contains(text, old) {
		m.t.Fatalf("%s does not hold %q", name, old)
	}
	m.Write(name, strings.Replace(text, old, replacement, 1))
}

// Try runs a command and returns all that it prints.
func (m *Module) Try(name string, args ...string) (string, error) {
	cmd := exec.CommandContext(m.t.Context(), name, args...)
	cmd.Dir = m.Dir
	cmd.Env = append(cmd.Environ(), m.Env...)
	out, err := cmd.CombinedOutput()
	return string(out), err
}

// Run is Try for a command that must succeed.
func (m *Module) Run(name string, args ...string) string {
	m.t.Helper()
	out, err := m.Try(name, args...)
	if err != nil {
		m.t.Fatalf("%s %s: %v\n%s", name, strings.Join(args, " "), err, out)
	}
	return out
}
