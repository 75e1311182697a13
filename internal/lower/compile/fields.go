package compile

import (
	"go/token"
	"math"
	"slices"
	"strings"

	"github.com/sosgen/sosgen/dpvar"
	"github.com/sosgen/sosgen/internal/front/decl"
	"github.com/sosgen/sosgen/internal/lang/expr"
	"github.com/sosgen/sosgen/internal/plan"
)

// keys lists the tags that each kind of field takes.
var keys = [...][]string{
	decl.Int:        {"default"},
	decl.Var:        {"size"},
	decl.Angle:      {"size"},
	decl.Param:      {"default", "size", "sym", "vars", "deg", "basis"},
	decl.Free:       {"size", "sym", "vars", "groups", "deg", "basis", "turn", "start", "bisect"},
	decl.SOS:        {"size", "sym", "vars", "groups", "deg", "basis", "cone", "turn", "start", "bisect"},
	decl.Let:        {"is"},
	decl.Constraint: {"require", "on", "deg", "products", "cone", "sparsity", "order", "closure"},
	decl.Objective:  {"min", "max"},
}

// A field is a decl.Field with its tags read.
type field struct {
	decl.Field
	at   Place
	tags map[string]string
}

// declareFields gives each field its name first and its value after, so that a
// tag may use a later field. Lets wait, since they may use names from Define.
func (c *Compiler) declareFields() {
	var fields []field
	for _, d := range c.model.Fields {
		f, err := c.readTags(d)
		if f.Kind == decl.Data {
			continue
		}
		if err != nil {
			_ = c.declare(f.at, f.Kind, func() (dpvar.Expr, error) { return dpvar.Expr{}, err })
			continue
		}
		c.declareField(f)
		fields = append(fields, f)
	}
	// The default of vars is every variable, so those come before the rest.
	for _, kinds := range [][]decl.Kind{{decl.Int}, {decl.Var, decl.Angle}, {decl.Param}, {decl.Free, decl.SOS}} {
		for _, f := range fields {
			if slices.Contains(kinds, f.Kind) {
				_, _ = c.Lookup(f.Name) // a fault is recorded
			}
		}
	}
	for _, f := range fields {
		if f.Kind == decl.Constraint {
			c.constraintField(f)
		}
	}
}

func (c *Compiler) declareField(f field) {
	// A fault is recorded, and a field's name cannot be taken.
	switch text, stated := f.tags["is"]; {
	case f.Kind == decl.Let && stated:
		_ = c.Let(f.at.tag("is"), text)
	case f.Kind == decl.Objective:
		_ = c.declare(f.at, f.Kind, nil)
		c.objectiveField(f)
	default:
		_ = c.declare(f.at, f.Kind, func() (dpvar.Expr, error) { return c.fieldValue(f) })
		if s := c.symbols[f.Name]; s != nil {
			s.open = f.Kind == decl.Let
		}
	}
}

// readTags checks what can be checked of a field without evaluating anything.
func (c *Compiler) readTags(d decl.Field) (field, error) {
	f := field{Field: d, at: Place{Field: d.Name}, tags: make(map[string]string)}
	tags, malformed := decl.ParseTag(d.Tag)
	ours := slices.IndexFunc(tags, func(t decl.Tag) bool { return len(kindsWith(t.Key)) > 0 })
	if d.Kind == decl.Data || d.Kind == decl.Int && !token.IsExported(d.Name) && ours < 0 {
		f.Kind = decl.Data
		if d.Nested {
			return f, c.Errorf(f.at, "the fields of a nested struct are not part of the model; embed the struct by value, or declare them here, or in a loop in Define")
		}
		if ours >= 0 {
			kinds := kindsWith(tags[ours].Key)
			if len(kinds) > 1 && kinds[0] == "int" {
				kinds = kinds[1:]
			}
			return f, c.Errorf(f.at, "the tag %s has no effect on a field of this type; declare it as a %s", tags[ours].Key, strings.Join(kinds, " or "))
		}
		return f, nil
	}
	err := c.report(f.at, malformed)
	for _, t := range tags {
		if slices.Contains(keys[d.Kind], t.Key) {
			f.tags[t.Key] = t.Value
		} else if !decl.Foreign(t.Key) {
			err = c.unknownTag(f, t.Key)
		}
	}
	switch {
	case d.Embedded:
		err = c.Errorf(f.at, "an embedded model.%v has no name of its own; give the field one", d.Kind)
	case !token.IsExported(d.Name):
		err = c.Errorf(f.at, "the field is not exported; start its name with a capital letter")
	case d.Kind >= decl.Var && d.Kind <= decl.SOS && d.Type.Form == decl.Unsupported:
		err = c.Errorf(f.at, "the type argument of model.%v is not supported; use float64, [n]float64, [m][n]float64, []float64, *mat.Dense or dpvar.Poly", d.Kind)
	}
	return f, err
}

// kindsWith names the kinds of field that take a tag.
func kindsWith(key string) (kinds []string) {
	for kind, list := range keys {
		switch {
		case !slices.Contains(list, key):
		case decl.Kind(kind) == decl.Angle:
		case decl.Kind(kind) == decl.Int:
			kinds = append(kinds, "int")
		default:
			kinds = append(kinds, "model."+decl.Kind(kind).String())
		}
	}
	return kinds
}

// synonyms are words that users reach for, with the tags that they mean.
var synonyms = map[string]string{
	"degree": "deg", "symmetric": "sym", "domain": "on", "where": "on", "shape": "size", "dim": "size",
	"minimize": "min", "minimise": "min", "maximize": "max", "maximise": "max", "value": "default", "init": "start", "initial": "start", "expr": "is",
}

func (c *Compiler) unknownTag(f field, key string) error {
	remedy := "the field takes " + strings.Join(keys[f.Kind], ", ")
	if near := expr.Suggest(key, keys[f.Kind]); near != "" {
		remedy = "did you mean " + near + "?"
	} else if slices.Contains(keys[f.Kind], synonyms[key]) {
		remedy = "did you mean " + synonyms[key] + "?"
	} else if kinds := kindsWith(key); len(kinds) > 0 {
		remedy = "it belongs on a " + strings.Join(kinds, " or ") + ", and " + remedy
	}
	return c.report(f.at.tag(key), expr.Errorf(-1, "unknown tag %s; %s", key, remedy))
}

func (c *Compiler) fieldValue(f field) (dpvar.Expr, error) {
	switch f.Kind {
	case decl.Int:
		return c.intField(f)
	case decl.Let:
		return dpvar.Expr{}, c.Errorf(f.at, `the Let has no expression; add a tag is:"…"`)
	}
	s, err := c.shapeOf(f)
	if err != nil {
		return dpvar.Expr{}, err
	}
	switch f.Kind {
	case decl.Var, decl.Angle:
		return c.addVariables(f.Name, s, f.Kind == decl.Angle)
	case decl.Free, decl.SOS:
		return c.addDecision(f.at, s, f.Kind == decl.SOS)
	}
	at, value := f.at.tag("default"), dpvar.Const(0)
	if text, ok := f.tags["default"]; ok {
		x, err := c.Eval(at, text)
		if err != nil {
			return dpvar.Expr{}, err
		}
		if value, ok = x.Known(); !ok {
			return dpvar.Expr{}, c.Errorf(at, "the default holds a decision; use numbers, ints and variables alone")
		}
	}
	return c.addParam(at, s, value)
}

func (c *Compiler) intField(f field) (dpvar.Expr, error) {
	value := f.Value
	if text, ok := f.tags["default"]; ok && !f.HasValue {
		var err error
		if value, err = c.integer(f.at.tag("default"), text, math.MinInt32); err != nil {
			return dpvar.Expr{}, err
		}
	}
	if value != int(int32(value)) {
		return dpvar.Expr{}, c.Errorf(f.at, "%d is too large for a size or a degree; the limit is %d", value, math.MaxInt32)
	}
	c.plan.Ints = append(c.plan.Ints, plan.Int{Name: f.Name, Value: value})
	return dpvar.Const(float64(value)).Expr(), nil
}

func (c *Compiler) constraintField(f field) {
	r := newRelation(f.at)
	r.Doc, r.Require, r.On = f.Doc, f.tags["require"], f.tags["on"]
	r.Cone, r.Sparsity, r.Closure = f.tags["cone"], f.tags["sparsity"], f.tags["closure"]
	if strings.TrimSpace(r.Require) == "" {
		_ = c.Errorf(f.at, `the constraint states nothing; add a tag such as require:"F >= 0"`)
		return
	}
	for _, n := range []struct {
		key   string
		least int
		to    *int
	}{{"deg", 0, &r.Degree}, {"products", 1, &r.Products}, {"order", 1, &r.Order}} {
		if text, ok := f.tags[n.key]; ok {
			if value, err := c.integer(f.at.tag(n.key), text, n.least); err == nil {
				*n.to = value
			}
		}
	}
	c.source.Relations = append(c.source.Relations, r)
}

func (c *Compiler) objectiveField(f field) {
	least, isMin := f.tags["min"]
	most, isMax := f.tags["max"]
	switch {
	case isMin == isMax || strings.TrimSpace(least+most) == "":
		_ = c.Errorf(f.at, `an objective needs one expression; give either min:"…" or max:"…"`)
	case isMin:
		_ = c.Objective(f.at.tag("min"), plan.Minimize, Formula{Text: least})
	default:
		_ = c.Objective(f.at.tag("max"), plan.Maximize, Formula{Text: most})
	}
}

// Objective sets the objective.
func (c *Compiler) Objective(at Place, sense plan.Sense, f Formula) error {
	if c.objective != nil {
		return c.Errorf(at, "the model has an objective already; keep one, or add them with weights")
	}
	c.objective, c.plan.Sense, c.source.Objective = &at, sense, f
	return nil
}
