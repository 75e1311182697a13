package source

import "strings"

// usualImports holds the packages whose names a model's fields use.
var usualImports = map[string]string{
	"model":    "github.com/sosgen/sosgen/model",
	"dpvar":    "github.com/sosgen/sosgen/dpvar",
	"monomial": "github.com/sosgen/sosgen/monomial",
	"mat":      "gonum.org/v1/gonum/mat",
}

// remedy returns what to add to a message of the type checker, if anything.
func remedy(msg string) string {
	name, undefined := strings.CutPrefix(msg, "undefined: ")
	switch {
	case undefined && usualImports[name] != "":
		return `; import "` + usualImports[name] + `"`
	case undefined && name == "model.Poly":
		return "; write model.Free[dpvar.Poly], or the like with model.SOS or model.Param"
	case strings.HasPrefix(msg, "cannot use generic type model."):
		return "; add the type of its value, such as [float64], [[2][2]float64] or [dpvar.Poly]"
	}
	return ""
}
