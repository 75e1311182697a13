package gen

import (
	"bytes"
	"cmp"
	"context"
	_ "embed"
	"encoding/json"
	"errors"
	"fmt"
	"go/types"
	"strings"
	"text/template"

	"github.com/sosgen/sosgen/gen/internal/driver"
	"github.com/sosgen/sosgen/internal/exact/expand"
	"github.com/sosgen/sosgen/internal/front/decl"
	"github.com/sosgen/sosgen/internal/lang/budget"
	"github.com/sosgen/sosgen/internal/lower/compile"
	"github.com/sosgen/sosgen/internal/plan"
)

// evaluate gives each target its plan, or reports its faults.
func (c *Config) evaluate(ctx context.Context, targets []*target) (Diagnostics, error) {
	var faults Diagnostics
	var defined []*target
	for _, t := range targets {
		if t.HasDefine {
			if _, list := t.pkg.Slice(t.roots(), pendingNames(t.pkg)); len(list) > 0 {
				faults = append(faults, fromErrorList(list)...)
			} else if unset := t.checkData(); len(unset) > 0 {
				faults = append(faults, unset...)
			} else {
				defined = append(defined, t)
			}
			continue
		}
		p, err := c.compileTags(ctx, t.Model)
		if list, ok := errors.AsType[*decl.Diagnostics](err); ok {
			faults = append(faults, t.placeAll(list.List)...)
		} else if err != nil {
			return faults, err
		} else {
			t.setPlan(p)
		}
	}
	if len(defined) == 0 {
		return faults, nil
	}
	list, err := c.runDefine(ctx, defined)
	return append(faults, list...), err
}

// compileTags returns as soon as ctx ends, and leaves the compiler to finish unseen.
func (c *Config) compileTags(ctx context.Context, m *decl.Model) (*plan.Plan, error) {
	var p *plan.Plan
	done := make(chan error, 1)
	go func() {
		var err error
		if p, err = compile.Run(m, compile.Options{Limits: budget.Limits(c.Limits)}); err == nil {
			for turn := p; turn != nil && err == nil; turn = turn.Next {
				turn.Enclosure, err = expand.Enclose(ctx, turn)
			}
		}
		done <- err
	}()
	select {
	case err := <-done:
		return p, err
	case <-ctx.Done():
		return nil, ctx.Err()
	}
}

// checkData reports the data that Define expects from its caller. Generation has
// none to give, and a loop over no data states a model that proves nothing.
func (t *target) checkData() (faults Diagnostics) {
	for i, f := range t.Fields {
		if f.Kind != decl.Data && (f.Kind != decl.Int || t.Vars[i].Exported()) {
			continue
		}
		if pos := t.pkg.ReadUnset(t.roots()[1:], t.obj.Type(), t.Vars[i]); pos.IsValid() {
			faults = append(faults, t.at(pos, "%s: Define reads this field, which is zero during generation; assign it in Define, make it a model.Param, or pass the data to model.Compile", f.Name))
		}
	}
	return faults
}

// roots returns the type, and then its Define methods.
func (t *target) roots() []types.Object {
	roots := []types.Object{t.obj}
	for _, define := range t.Defines {
		roots = append(roots, define)
	}
	return roots
}

func (t *target) placeAll(list []decl.Diagnostic) (faults Diagnostics) {
	for _, d := range list {
		faults = append(faults, t.place(d))
	}
	return faults
}

// setPlan adds the comments, which reflection cannot see.
func (t *target) setPlan(p *plan.Plan) {
	t.plan = p
	docs := map[string]string{}
	for _, f := range t.Fields {
		if f.Kind != decl.Data {
			docs[f.Name] = f.Doc
		}
	}
	for p := range p.Turns() {
		p.Doc = t.Doc
		for k := range p.Params {
			p.Params[k].Doc = docs[p.Params[k].Name]
		}
		for k := range p.Fields {
			p.Fields[k].Doc = docs[p.Fields[k].Name]
		}
		for k := range p.Constraints {
			p.Constraints[k].Doc = docs[p.Constraints[k].Name]
		}
	}
}

//go:embed driver.go.txt
var driverText string

// An outcome is what the driver reports of one model.
type outcome struct {
	Tables []byte
	Faults decl.Diagnostics
	// Error is set for any failure, with File and Line if it is a panic.
	Error, File string
	Line        int
}

// runDefine compiles the targets in a program made of their own code.
func (c *Config) runDefine(ctx context.Context, targets []*target) (Diagnostics, error) {
	pkg := targets[0].pkg
	var roots []types.Object
	var models []*decl.Model
	var names []string
	for _, t := range targets {
		roots, models, names = append(roots, t.roots()...), append(models, t.Model), append(names, t.Name)
	}
	slice, list := pkg.Slice(roots, pendingNames(pkg))
	if len(list) > 0 {
		return fromErrorList(list), nil
	}
	var main bytes.Buffer
	err := template.Must(template.New("driver").Parse(driverText)).Execute(&main, struct {
		Models   []*decl.Model
		Limits   string
		Variable string
	}{models, strings.TrimPrefix(fmt.Sprintf("%#v", c.Limits), "model."), driver.ResultVariable})
	if err != nil {
		return nil, err
	}
	program := driver.Program{Dir: pkg.Dir, Files: append(slice.Files(), main.Bytes()), Limit: cmp.Or(c.TimeLimit, defaultTimeLimit), Log: c.Log}
	result, err := program.Run(ctx)
	var outcomes []outcome
	if err == nil {
		err = json.Unmarshal(result, &outcomes)
	}
	if err != nil {
		return Diagnostics{targets[0].at(targets[0].define().Pos(), "running Define of %s: %v", strings.Join(names, ", "), err)}, ctx.Err()
	}
	var faults Diagnostics
	for i, t := range targets {
		faults = append(faults, t.accept(outcomes[i])...)
	}
	return faults, nil
}

func (t *target) accept(o outcome) Diagnostics {
	switch {
	case len(o.Faults.List) > 0:
		return t.placeAll(o.Faults.List)
	case o.Error != "":
		return t.placeAll([]decl.Diagnostic{{File: o.File, Line: o.Line, Msg: o.Error}})
	}
	p, err := plan.Decode(o.Tables)
	if err != nil {
		return Diagnostics{t.at(t.obj.Pos(), "%v; run the module's own version with go tool sosgen", err)}
	}
	t.setPlan(p)
	return nil
}
