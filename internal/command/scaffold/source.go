package scaffold

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"runtime"
	"runtime/debug"

	"golang.org/x/mod/modfile"
	"golang.org/x/mod/module"

	"github.com/sosgen/sosgen/internal/platform/gotool"
)

// A Source is a copy of sosgen that a new module can depend on.
type Source struct {
	// Dir holds the files.
	Dir string
	// Module is the version that the go command fetched, under sosgen's path or
	// a fork's. It is zero for a clone, which is used where it lies.
	Module module.Version
	// Sum and GoModSum are Module's checksums.
	Sum, GoModSum string
}

// Clone returns the source in dir.
func Clone(dir string) (Source, error) {
	dir, err := filepath.Abs(dir)
	if err != nil {
		return Source{}, err
	}
	text, err := os.ReadFile(filepath.Join(dir, "go.mod"))
	if err != nil || modfile.ModulePath(text) != modulePath {
		return Source{}, fmt.Errorf("%s is not a clone of sosgen; give -source the directory that holds its go.mod", dir)
	}
	return Source{Dir: dir}, nil
}

// FindSource returns the source of the running program: the module version it
// was built from, or the clone it was built in, or else the sosgen that the go
// command uses in the current directory.
func FindSource(ctx context.Context) (Source, error) {
	if info, ok := debug.ReadBuildInfo(); ok && info.Main.Path == modulePath {
		m := &info.Main
		if m.Replace != nil {
			m = m.Replace
		}
		// A clone may be stamped with a version too, but it has no checksum.
		if m.Sum != "" {
			return fetch(ctx, module.Version{Path: m.Path, Version: m.Version})
		}
	}
	if _, file, _, ok := runtime.Caller(0); ok && filepath.IsAbs(file) {
		if source, err := Clone(filepath.Join(filepath.Dir(file), "..", "..", "..")); err == nil {
			return source, nil
		}
	}
	// The program was built with -trimpath, or the clone has moved.
	var listed struct{ Dir string }
	if out, err := gotool.Run(ctx, ".", "list", "-m", "-json", modulePath); err == nil && json.Unmarshal(out, &listed) == nil && listed.Dir != "" {
		return Clone(listed.Dir)
	}
	return Source{}, errors.New("cannot find the source that this program was built from; name a clone of sosgen with -source DIR")
}

// fetch finds m in the module cache, and downloads it if it is no longer there.
func fetch(ctx context.Context, m module.Version) (Source, error) {
	var reply struct{ Dir, Sum, GoModSum, Error string }
	out, err := gotool.Run(ctx, os.TempDir(), "mod", "download", "-json", m.String())
	if json.Unmarshal(out, &reply) == nil && reply.Error != "" {
		err = errors.New(reply.Error)
	}
	if err != nil {
		return Source{}, fmt.Errorf("fetching %s: %w; use the GOPROXY and GOPRIVATE that installed it, or name a clone with -source DIR", m, err)
	}
	return Source{Dir: reply.Dir, Module: m, Sum: reply.Sum, GoModSum: reply.GoModSum}, nil
}
