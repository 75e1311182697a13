package main

import (
	"cmp"
	"context"
	_ "embed"
	"encoding/json"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/sosgen/sosgen/internal/command/scaffold"
	"github.com/sosgen/sosgen/internal/platform/gotool"
)

//go:embed testdata/driver.go
var driverSource string

// benchGenerated generates each model in a new module, as a user would.
func benchGenerated(ctx context.Context, r *report) error {
	root, err := gotool.Run(ctx, ".", "list", "-m", "-f", "{{.Dir}}", "github.com/sosgen/sosgen")
	if err != nil {
		return fmt.Errorf("run the benchmark inside the repository: %w", err)
	}
	checkout := strings.TrimSpace(string(root))
	source, err := scaffold.Clone(checkout)
	if err != nil {
		return err
	}
	models, err := os.ReadFile(filepath.Join(checkout, "internal", "dev", "paper", "paper.go"))
	if err != nil {
		return err
	}
	r.notef("Reductions are on. The radius, or the matrix's scale, changes at every `Assemble`: by 1%%, or by enough to change the scaling. " +
		"First use is `NewT` and one `Assemble`; it and `model.Compile` are each the first work of a new process. The build finds sosgen itself in Go's cache.")
	return withFolder(func(temp string) error {
		dir := filepath.Join(temp, "module")
		if err := scaffold.Create(dir, "example.com/bench", source); err != nil {
			return err
		}
		for _, args := range [][]string{{"build", "testing", "github.com/sosgen/sosgen/model"}, {"tool", "sosgen", "help"}} {
			if _, err := gotool.Run(ctx, dir, args...); err != nil {
				return err
			}
		}
		for _, m := range largest(r) {
			g := generated{m, filepath.Join(dir, strings.ToLower(m.name))}
			if err := g.write(string(models)); err != nil {
				return err
			}
			if err := g.build(ctx, r); err != nil {
				return err
			}
			if err := g.use(ctx, r); err != nil {
				return err
			}
		}
		return nil
	})
}

// generated is a package main that holds a model and the driver.
type generated struct {
	instance
	dir string
}

func (g generated) write(models string) error {
	varied := "R"
	if g.name == robust.name {
		varied = "Scale"
	}
	driver := strings.NewReplacer("Model", g.name, "Varied", varied).Replace(driverSource)
	models = strings.Replace(models, "\npackage paper", "\npackage main", 1)
	return errors.Join(os.Mkdir(g.dir, 0o700),
		os.WriteFile(filepath.Join(g.dir, "main.go"), []byte(driver), 0o600),
		os.WriteFile(filepath.Join(g.dir, "models.go"), []byte(models), 0o600))
}

func (g generated) build(ctx context.Context, r *report) error {
	for _, step := range []struct {
		name string
		goal target
		args []string
	}{
		{"generate", target{}, []string{"tool", "sosgen", "-type", g.name, "-set", g.size + "=" + strconv.Itoa(g.n)}},
		{"build", atMost(10), []string{"build", "-o", "driver.exe"}},
	} {
		start := time.Now()
		if _, err := gotool.Run(ctx, g.dir, step.args...); err != nil {
			return err
		}
		r.add(figure{name: g.String() + ": " + step.name, unit: inSeconds, value: time.Since(start).Seconds(), target: step.goal})
	}
	base := filepath.Join(g.dir, strings.ToLower(g.name)+"_sos")
	code, err := os.Stat(base + ".go")
	if err != nil {
		return err
	}
	r.add(figure{name: g.String() + ": generated Go", unit: inBytes, value: float64(code.Size()), target: atMost(200e3)})
	if tables, err := os.Stat(base + ".bin"); err == nil {
		r.add(figure{name: g.String() + ": embedded tables", unit: inBytes, value: float64(tables.Size())})
	}
	return nil
}

func (g generated) use(ctx context.Context, r *report) error {
	least := map[string]float64{}
	for _, mode := range append(slices.Repeat([]string{"compile", "first"}, 5), "repeat") {
		var log strings.Builder
		cmd := exec.CommandContext(ctx, filepath.Join(g.dir, "driver.exe"), mode, g.size, strconv.Itoa(g.n))
		cmd.Stderr = &log
		out, err := cmd.Output()
		var times map[string]float64
		if err := cmp.Or(err, json.Unmarshal(out, &times)); err != nil {
			return fmt.Errorf("%v: %w: %s", g, err, &log)
		}
		for name, t := range times {
			least[name] = min(t, cmp.Or(least[name], t))
		}
	}
	name := g.String() + ": "
	r.add(figure{name: name + "first use", unit: inSeconds, value: least["first"], baseline: least["compile"], against: "`model.Compile`", target: atMost(1.0 / 3)})
	r.add(figure{name: name + "`Assemble`", unit: inSeconds, value: least["near"], baseline: least["copy"], against: "copying the values", target: atMost(2)})
	r.add(figure{name: name + "`Assemble`, scaled anew", unit: inSeconds, value: least["far"], baseline: least["copy"], against: "copying the values", target: atMost(10)})
	r.add(figure{name: name + "allocations of `Assemble`", unit: plain, value: least["allocations"], target: atMost(0)})
	return nil
}
