package model

import (
	"errors"
	"fmt"
	"maps"
	"reflect"
	"slices"
	"strconv"
	"strings"

	"gonum.org/v1/gonum/mat"

	"github.com/sosgen/sosgen/dpvar"
	"github.com/sosgen/sosgen/internal/front/decl"
	"github.com/sosgen/sosgen/internal/plan"
)

// Values gives parameters by name; the others keep their defaults. A name may
// also be one element, such as "A[0,1]", which in a symmetric matrix sets its
// mirror too. A value is a number, a slice or array of numbers or of rows, a
// mat.Matrix, a dpvar.Poly, or text such as "[1, 2; 3, 4]" or "X^2 + 1".
type Values map[string]any

func assembleValues(a *Assembly, v *Values) {
	a.err = v.fill(a.plan, a.inputs)
	a.Derive()
	a.Combine()
	a.sdp.Gather()
}

// Params returns the default parameters, with the given values in their place.
// A bad name or value gives a [*ParamError].
func (p *Program[P, S]) Params(v Values) (params P, err error) {
	if err := p.usable(); err != nil {
		return params, err
	}
	inputs := make([][]float64, len(p.plan.Params))
	for k := range inputs {
		inputs[k] = make([]float64, len(p.plan.Params[k].Default))
	}
	if err := v.fill(p.plan, inputs); err != nil {
		return params, err
	}
	to := reflect.ValueOf(&params).Elem()
	if to.Kind() == reflect.Map {
		to.Set(reflect.MakeMap(to.Type()))
	}
	for k, param := range p.plan.Given() {
		if value := typed(param, inputs[k]); to.Kind() == reflect.Map {
			to.SetMapIndex(reflect.ValueOf(param.Name), value)
		} else {
			to.FieldByName(param.Name).Set(value)
		}
	}
	return params, nil
}

// typed returns the coefficients c in the Go type that p declares.
func typed(p *plan.Param, c []float64) reflect.Value {
	array := func(c []float64) reflect.Value {
		return reflect.ValueOf(c).Convert(reflect.ArrayOf(len(c), reflect.TypeFor[float64]()))
	}
	switch p.Type.Form {
	case decl.Number:
		return reflect.ValueOf(c[0])
	case decl.Column:
		return array(c)
	case decl.Array:
		rows := reflect.New(reflect.ArrayOf(p.Rows, array(c[:p.Cols]).Type())).Elem()
		for i := range p.Rows {
			rows.Index(i).Set(array(c[i*p.Cols:][:p.Cols]))
		}
		return rows
	case decl.Slice:
		return reflect.ValueOf(c)
	case decl.Dense:
		return reflect.ValueOf(mat.NewDense(p.Rows, p.Cols, c))
	default:
		return reflect.ValueOf(dpvar.FromCoefficients(p.Basis, p.Rows, p.Cols, c))
	}
}

// fill sets each parameter's coefficients, laid out as its default.
func (v Values) fill(p *plan.Plan, inputs [][]float64) error {
	whole := 0
	for k, param := range p.Given() {
		value, given := v[param.Name]
		if !given {
			copy(inputs[k], param.Default)
			continue
		}
		if whole++; !fillQuickly(param, inputs[k], value) {
			c, err := coefficients(param, value)
			if err != nil {
				return &ParamError{param.Name, err.Error()}
			}
			copy(inputs[k], c)
		}
		if err := param.Check(inputs[k]); err != nil {
			return &ParamError{param.Name, err.Error()}
		}
	}
	if whole == len(v) {
		return nil
	}
	return v.fillElements(p, inputs)
}

// fillQuickly takes a value that has the parameter's own layout, allocating nothing.
func fillQuickly(p *plan.Param, dst []float64, value any) bool {
	if p.Type.Form == decl.Poly {
		return false
	}
	switch x := value.(type) {
	case float64:
		dst[0] = x
		return len(dst) == 1
	case int:
		dst[0] = float64(x)
		return len(dst) == 1
	case []float64:
		return copy(dst, x) == len(x) && len(x) == len(dst) && p.Cols == 1
	case *mat.Dense:
		if x == nil || x.RawMatrix().Rows != p.Rows || x.RawMatrix().Cols != p.Cols {
			return false
		}
		for i := range p.Rows {
			copy(dst[i*p.Cols:], x.RawRowView(i))
		}
		return true
	}
	return false
}

func (v Values) fillElements(p *plan.Plan, inputs [][]float64) error {
	var names []string
	var places []int
	for k, param := range p.Given() {
		names, places = append(names, param.Name), append(places, k)
	}
	set := make(map[[3]int]string)
	for _, key := range slices.Sorted(maps.Keys(v)) {
		name, subscripts, isElement := strings.Cut(key, "[")
		k := slices.Index(names, name)
		switch {
		case slices.ContainsFunc(p.Ints, func(n plan.Int) bool { return n.Name == name }):
			return &ParamError{key, fmt.Sprintf("is an int, fixed when the model is compiled; use sosgen -set %s=… or model.Set", name)}
		case k < 0:
			return &ParamError{key, "is not in the model; " + choices(name, names)}
		case !isElement:
			continue
		}
		k = places[k]
		param := &p.Params[k]
		i, j, ok := element(param, subscripts)
		if !ok {
			return &ParamError{key, fmt.Sprintf("is no element of %s, which is %d×%d; count from 0, as in %s", name, param.Rows, param.Cols, param.Element(0, 0))}
		}
		scalar := plan.Param{Shape: plan.Shape{Name: key, Type: param.Type, Rows: 1, Cols: 1}, Basis: param.Basis}
		c, err := coefficients(&scalar, v[key])
		if err != nil {
			return &ParamError{key, err.Error()}
		}
		places := [][2]int{{i, j}}
		if param.Sym && i != j {
			places = append(places, [2]int{j, i})
		}
		for _, at := range places {
			dst := inputs[k][(at[0]*param.Cols+at[1])*len(c):][:len(c)]
			if other, twice := set[[3]int{k, at[0], at[1]}]; twice && !slices.Equal(dst, c) {
				return &ParamError{key, fmt.Sprintf("differs from %s, which sets the same element; give one of them", other)}
			}
			set[[3]int{k, at[0], at[1]}] = key
			copy(dst, c)
		}
	}
	return nil
}

// element reads "i]" or "i,j]".
func element(p *plan.Param, subscripts string) (i, j int, ok bool) {
	subscripts, closed := strings.CutSuffix(subscripts, "]")
	row, col, both := strings.Cut(subscripts, ",")
	switch {
	case both:
	case p.Cols == 1:
		col = "0"
	case p.Rows == 1:
		row, col = "0", row
	}
	i, err1 := strconv.Atoi(strings.TrimSpace(row))
	j, err2 := strconv.Atoi(strings.TrimSpace(col))
	return i, j, closed && err1 == nil && err2 == nil && 0 <= i && i < p.Rows && 0 <= j && j < p.Cols
}

func coefficients(p *plan.Param, value any) ([]float64, error) {
	poly, err := polyOf(value)
	if err != nil {
		return nil, err
	}
	if rows, cols := poly.Dims(); rows*cols == 1 && p.Rows*p.Cols > 1 {
		// Only a default spreads: at a solve, one number is more likely a slip.
		return nil, p.WrongShape(1, 1)
	}
	return p.Coefficients(poly)
}

// polyOf converts any value that Values takes.
func polyOf(value any) (dpvar.Poly, error) {
	v := reflect.ValueOf(value)
	if !v.IsValid() || v.Kind() == reflect.Pointer && v.IsNil() {
		return dpvar.Poly{}, errors.New("is nil; give a value, or leave it out for its default")
	}
	empty := errors.New("is empty; give a value, or leave it out for its default")
	switch x := value.(type) {
	case dpvar.Poly:
		return x, nil
	case mat.Matrix:
		if rows, cols := x.Dims(); rows*cols == 0 {
			return dpvar.Poly{}, empty
		}
		return dpvar.FromMatrix(x), nil
	}
	switch {
	case v.Kind() == reflect.String:
		p, err := dpvar.Parse(v.String())
		if err != nil {
			err = fmt.Errorf("cannot be read: %w", err)
		}
		return p, err
	case v.CanFloat():
		return dpvar.Const(v.Float()), nil
	case v.CanInt():
		return dpvar.Const(float64(v.Int())), nil
	case v.CanUint():
		return dpvar.Const(float64(v.Uint())), nil
	case v.Kind() != reflect.Slice && v.Kind() != reflect.Array:
		return dpvar.Poly{}, fmt.Errorf("is a %T; give numbers, a mat.Matrix, a dpvar.Poly or text", value)
	case v.Len() == 0:
		return dpvar.Poly{}, empty
	}
	rows, width := make([]dpvar.Poly, v.Len()), 0
	for i := range rows {
		row, err := polyOf(v.Index(i).Interface())
		if err != nil {
			return row, err
		}
		n, cols := row.Dims()
		if cols > 1 || i > 0 && n != width {
			return row, fmt.Errorf("has a row %d that is not a list as long as the first; give a full matrix", i)
		}
		rows[i], width = row.T(), n
	}
	return dpvar.VCat(rows...), nil
}
