package compat

import (
	"bytes"
	"encoding/json"
	"math"
	"net/url"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"golang.org/x/mod/module"
	"golang.org/x/mod/zip"

	"github.com/sosgen/sosgen/internal/dev/testmodule"
)

const (
	toolPath = modulePath + "/cmd/sosgen"
	// version exists only in the repositories and module caches of these tests.
	version = "v0.999.0"
)

func needSlow(t *testing.T) {
	t.Helper()
	if os.Getenv("SOSGEN_SLOW") == "" {
		t.Skip("set SOSGEN_SLOW=1 to run this test")
	}
}

// checkBound checks that a command of the lower bound model reports want.
func checkBound(t *testing.T, m *testmodule.Module, want float64, name string, args ...string) {
	t.Helper()
	out := m.Run(name, append(args, "-json")...)
	var line struct {
		Status    string
		Objective float64
	}
	_, object, _ := strings.Cut(out, "{") // the go command may have spoken first
	if err := json.Unmarshal([]byte("{"+object), &line); err != nil || line.Status != "solved" || math.Abs(line.Objective-want) > 1e-6*math.Abs(want) {
		t.Errorf("%s %v printed %s, want the objective %g (%v)", name, args, out, want, err)
	}
}

// solveNewModule follows the steps that sosgen init prints.
func solveNewModule(t *testing.T, dir string, env []string) *testmodule.Module {
	t.Helper()
	m := testmodule.At(t, dir)
	m.Env = env
	m.Run("go", "generate")
	checkBound(t, m, -19008, "go", "run", ".")
	return m
}

// moduleZip returns the checkout as a proxy would serve it.
func moduleZip(t *testing.T) string {
	t.Helper()
	var archive bytes.Buffer
	if err := zip.CreateFromDir(&archive, module.Version{Path: modulePath, Version: version}, testmodule.Checkout(t)); err != nil {
		t.Fatal(err)
	}
	return archive.String()
}

// repository returns a git repository of the checkout's files, tagged with version.
func repository(t *testing.T) string {
	t.Helper()
	if _, err := exec.LookPath("git"); err != nil {
		t.Skip("git is not installed")
	}
	work := scratch(t)
	work.Write("module.zip", moduleZip(t))
	if err := zip.Unzip(work.Path("sosgen"), module.Version{Path: modulePath, Version: version}, work.Path("module.zip")); err != nil {
		t.Fatal(err)
	}
	for _, args := range []string{"init -q", "add .", "-c user.name=test -c user.email=test@example.com commit -q -m test", "tag " + version} {
		work.Run("git", strings.Fields("-C sosgen "+args)...)
	}
	return work.Path("sosgen")
}

// scratch returns an empty directory, in which git reads no settings and
// reaches only files.
func scratch(t *testing.T) *testmodule.Module {
	m := testmodule.At(t, t.TempDir())
	m.Env = append(m.Env, "GIT_CONFIG_GLOBAL="+os.DevNull, "GIT_CONFIG_NOSYSTEM=1", "GIT_ALLOW_PROTOCOL=file")
	return m
}

func fileURL(path string) string {
	return (&url.URL{Scheme: "file", Path: "/" + strings.TrimPrefix(filepath.ToSlash(path), "/")}).String()
}

// ownCache gives m an empty module cache, filled from the given file proxies
// and then from the user's cache. With -trimpath the tests share built packages.
func ownCache(t *testing.T, m *testmodule.Module, proxies ...string) {
	t.Helper()
	cache := strings.TrimSpace(m.Run("go", "env", "GOMODCACHE"))
	proxies = append(proxies, fileURL(filepath.Join(cache, "cache", "download")))
	m.Env = append(m.Env, "GOMODCACHE="+t.TempDir(), "GOFLAGS=-modcacherw -trimpath", "GOSUMDB=off",
		"GOPRIVATE=", "GONOPROXY=", "GOPROXY="+strings.Join(proxies, ","))
}

func TestInstallFromClone(t *testing.T) {
	needSlow(t)
	home := scratch(t)
	home.Run("git", "clone", "-q", fileURL(repository(t)), "my clone")
	// A version stamped from the tag must not pass for a published one.
	home.Env = append(home.Env, "GOBIN="+home.Path("bin"), "GOFLAGS=-buildvcs=true")
	home.Run("go", "-C", "my clone", "install", "./cmd/sosgen")
	home.Run(home.Path("bin/sosgen"), "init", "my model")
	m := solveNewModule(t, home.Path("my model"), home.Env)
	if !strings.Contains(m.Read("go.mod"), "my clone") {
		t.Errorf("go.mod does not point to the clone:\n%s", m.Read("go.mod"))
	}

	// The tool of one module makes another.
	m.Run("go", "tool", "sosgen", "init", home.Path("second"))
	solveNewModule(t, home.Path("second"), home.Env)
}

func TestInstallFromGitURL(t *testing.T) {
	needSlow(t)
	home := scratch(t)
	ownCache(t, home)
	home.Env = append(home.Env, "GOPRIVATE="+modulePath, "GIT_CONFIG_COUNT=1",
		"GIT_CONFIG_KEY_0=url."+fileURL(repository(t))+".insteadOf", "GIT_CONFIG_VALUE_0=https://"+modulePath)
	installVersion(t, home)
}

func TestInstallFromFileProxy(t *testing.T) {
	needSlow(t)
	home := scratch(t)
	at := "proxy/" + modulePath + "/@v/"
	home.Write(at+"list", version+"\n")
	home.Write(at+version+".info", `{"Version":"`+version+`"}`)
	home.Write(at+version+".mod", testmodule.At(t, testmodule.Checkout(t)).Read("go.mod"))
	home.Write(at+version+".zip", moduleZip(t))
	ownCache(t, home, fileURL(home.Path("proxy")))
	installVersion(t, home)
}

func installVersion(t *testing.T, home *testmodule.Module) {
	t.Helper()
	home.Run("go", "run", toolPath+"@"+version, "init", "mymodel")
	// All that the new module needs is in the cache now.
	m := solveNewModule(t, home.Path("mymodel"), append(home.Env, "GOPROXY=off", "GOPRIVATE="))
	if mod := m.Read("go.mod"); !strings.Contains(mod, modulePath+" "+version) || strings.Contains(mod, "replace") {
		t.Errorf("go.mod should require %s and replace nothing:\n%s", version, mod)
	}
}

// The go command builds a module's tool for GOOS, so with that set the generator
// is an installed binary, or go tool with the two variables cleared. A model with
// Define is built and run during generation, which must be for this machine.
func TestOtherSystems(t *testing.T) {
	needSlow(t)
	for _, target := range []string{"linux/arm64", "windows/amd64"} {
		t.Run(target, func(t *testing.T) {
			m := testmodule.New(t)
			m.Write("define.go", "package main\n\nimport \""+modulePath+"/model\"\n\nfunc (*LowerBound) Define(*model.Builder) {}\n")
			m.Run("go", "generate")
			want := m.Read("lowerbound_sos.go")
			m.Run("go", "build", "-o", "sosgen.exe", toolPath)

			goos, goarch, _ := strings.Cut(target, "/")
			m.Env = append(m.Env, "GOOS="+goos, "GOARCH="+goarch)
			commands := []string{"./sosgen.exe"}
			if _, err := exec.LookPath("env"); err == nil {
				commands = append(commands, "env GOOS= GOARCH= go tool sosgen")
			}
			last := "go tool sosgen"
			for _, command := range commands {
				m.Edit("main.go", last, command)
				m.Write("lowerbound_sos.go", "")
				m.Run("go", "generate")
				if last = command; m.Read("lowerbound_sos.go") != want {
					t.Errorf("%s gives other code", command)
				}
			}

			m.Env = append(m.Env, "CGO_ENABLED=0")
			m.Run("go", "build", "-o", "binary")
			if info := m.Run("go", "version", "-m", "binary"); !strings.Contains(info, "GOOS="+goos) || !strings.Contains(info, "GOARCH="+goarch) {
				t.Errorf("the binary is for another system:\n%s", info)
			}
		})
	}
}
