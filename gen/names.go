package gen

import (
	"fmt"
	"go/token"
	"go/types"
	"path/filepath"
	"strconv"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/sosgen/sosgen/gen/internal/source"
)

// publicNames are what generated code declares for the user. They are exported
// if the model type is.
type publicNames struct{ params, solution, defaults, constructor string }

func namesFor(model string) publicNames {
	n := publicNames{model + "Params", model + "Solution", "Default" + upperFirst(model) + "Params", "New" + upperFirst(model)}
	if !token.IsExported(model) {
		n.defaults, n.constructor = unexport(n.defaults), unexport(n.constructor)
	}
	return n
}

func (n publicNames) list() []string {
	return []string{n.params, n.solution, n.defaults, n.constructor}
}

// pendingNames returns the names that any of the package's models may generate.
func pendingNames(pkg *source.Package) (names []string) {
	for _, model := range modelTypes(pkg) {
		names = append(names, namesFor(model).list()...)
	}
	return names
}

func upperFirst(name string) string {
	r, n := utf8.DecodeRuneInString(name)
	return string(unicode.ToUpper(r)) + name[n:]
}

// unexport lowers the first word: "LMISystem" becomes "lmiSystem".
func unexport(name string) string {
	runes := []rune(name)
	for i, r := range runes {
		if !unicode.IsUpper(r) || i > 0 && i+1 < len(runes) && unicode.IsLower(runes[i+1]) {
			break
		}
		runes[i] = unicode.ToLower(r)
	}
	return string(runes)
}

// declared returns what keeps the package from declaring name, or nil: another
// declaration, or an import in any of its files.
func declared(pkg *source.Package, name string) types.Object {
	obj := pkg.Types.Scope().Lookup(name)
	for file := range pkg.Types.Scope().Children() {
		if obj == nil {
			obj = file.Lookup(name)
		}
	}
	return obj
}

// checkNames reports the names that the generated code needs and cannot have.
func checkNames(pkg *source.Package, targets []*target) (faults Diagnostics) {
	owners := map[string]string{}
	for _, t := range targets {
		model := t.Name
		for _, name := range namesFor(model).list() {
			if owner, ok := owners[name]; ok {
				faults = append(faults, t.at(t.obj.Pos(), "%s and %s would both generate %s; rename one of them", owner, model, name))
			}
			owners[name] = model
			obj := declared(pkg, name)
			if obj == nil {
				continue
			}
			if f := pkg.FileAt(obj.Pos()); f != nil && isGenerated(f.Text) {
				faults = append(faults, t.at(t.obj.Pos(), "%s has generated code in %s already; delete that file and its tables, or name it with -output", model, filepath.Base(f.Path)))
			} else {
				faults = append(faults, t.at(obj.Pos(), "%s is a name that sosgen generates for %s; rename this, or the model", name, model))
			}
		}
		faults = append(faults, t.checkFields()...)
	}
	return faults
}

// checkFields reports the parameters and decisions that cannot be struct fields.
func (t *target) checkFields() (faults Diagnostics) {
	if t.plan == nil {
		return nil
	}
	add := func(name, msg string) {
		pos := t.obj.Pos()
		if v := t.field(name); v != nil {
			pos = v.Pos()
		} else if t.HasDefine {
			pos = t.define().Pos()
		}
		faults = append(faults, t.at(pos, "%s: %s", name, msg))
	}
	names := namesFor(t.Name)
	for _, p := range t.plan.Given() {
		if !isField(p.Name) {
			add(p.Name, fmt.Sprintf("the parameter becomes a field of %s; start its name with a capital letter", names.params))
		}
	}
	for _, f := range t.plan.Outputs() {
		if f.Name == "Result" {
			add(f.Name, fmt.Sprintf("%s embeds model.Result, which takes this name; rename the decision", names.solution))
		}
	}
	return faults
}

func isField(name string) bool { return token.IsIdentifier(name) && token.IsExported(name) }

// A namer picks names for the generated file's own use that the package lacks.
type namer struct {
	pkg   *source.Package
	taken map[string]bool
}

// free returns the letters and digits of name, with a number added if need be.
func (n *namer) free(name string) string {
	name = strings.Map(func(r rune) rune {
		if r == '_' || unicode.IsLetter(r) || unicode.IsDigit(r) {
			return r
		}
		return -1
	}, name)
	choice := name
	for k := 2; n.taken[choice] || declared(n.pkg, choice) != nil; k++ {
		choice = name + strconv.Itoa(k)
	}
	n.taken[choice] = true
	return choice
}
