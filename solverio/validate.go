package solverio

import (
	"errors"
	"fmt"
	"math"
)

// Validate returns an error if the sizes of p disagree, At is malformed, or a
// number is not finite. It allocates nothing when p is valid.
func (p *Problem) Validate() error {
	if p == nil {
		return errors.New("solverio: the problem is nil")
	}
	if err := p.validate(); err != nil {
		return fmt.Errorf("solverio: invalid problem: %w", err)
	}
	return nil
}

func (p *Problem) validate() error {
	if err := p.Cone.validate(); err != nil {
		return err
	}
	n, m := p.Cone.Len(), len(p.B)
	switch {
	case len(p.C) != n:
		return fmt.Errorf("len(C) is %d, but the cone has %d elements", len(p.C), n)
	case p.At.Cols != m:
		return fmt.Errorf("the matrix At has %d columns, but len(B) is %d; it needs a column for each equality", p.At.Cols, m)
	case p.At.Rows != n && (m > 0 || p.At.Rows != 0):
		return fmt.Errorf("the matrix At has %d rows, but the cone has %d elements", p.At.Rows, n)
	case !finite(p.Offset):
		return fmt.Errorf("the Offset is %v; it must be finite", p.Offset)
	}
	if err := allFinite("B", p.B); err != nil {
		return err
	}
	if err := allFinite("C", p.C); err != nil {
		return err
	}
	return p.validateAt()
}

func (c Cone) validate() error {
	if c.Free < 0 || c.Nonneg < 0 {
		return fmt.Errorf("the cone has %d free and %d nonnegative elements; neither may be negative", c.Free, c.Nonneg)
	}
	n := float64(c.Free) + float64(c.Nonneg)
	for _, kind := range [...]struct {
		name   string
		orders []int
		least  int
	}{{"SecondOrder", c.SecondOrder, 1}, {"Rotated", c.Rotated, 2}, {"PSD", c.PSD, 1}} {
		for k, order := range kind.orders {
			if order < kind.least {
				return fmt.Errorf("the order Cone.%s[%d] is %d; it must be at least %d", kind.name, k, order, kind.least)
			}
			if n += float64(order); kind.name == "PSD" {
				n += triangle(order - 1)
			}
		}
	}
	if n > math.MaxInt32 {
		return fmt.Errorf("the cone has %.3g elements, and at most %d can be indexed", n, math.MaxInt32)
	}
	return nil
}

func (p *Problem) validateAt() error {
	a := &p.At
	if a.Cols == 0 && len(a.ColPtr)+len(a.RowIdx)+len(a.Values) == 0 {
		return nil
	}
	switch {
	case len(a.ColPtr) != a.Cols+1:
		return fmt.Errorf("len(At.ColPtr) is %d; it must be %d, one more than the columns", len(a.ColPtr), a.Cols+1)
	case len(a.RowIdx) != len(a.Values):
		return fmt.Errorf("len(At.RowIdx) is %d, but len(At.Values) is %d", len(a.RowIdx), len(a.Values))
	case a.ColPtr[0] != 0 || int(a.ColPtr[a.Cols]) != len(a.Values):
		return fmt.Errorf("the pointers At.ColPtr run from %d to %d; they must run from 0 to %d", a.ColPtr[0], a.ColPtr[a.Cols], len(a.Values))
	}
	for j := range a.Cols {
		if a.ColPtr[j] > a.ColPtr[j+1] {
			return fmt.Errorf("the pointers At.ColPtr decrease after column %d", j)
		}
	}
	for j := range a.Cols {
		rows, values := a.Column(j)
		for k, i := range rows {
			switch {
			case i < 0 || int(i) >= a.Rows:
				return fmt.Errorf("column %d of At has row %d, outside 0 to %d", j, i, a.Rows-1)
			case k > 0 && i <= rows[k-1]:
				return fmt.Errorf("column %d of At has row %d after row %d; rows must increase", j, i, rows[k-1])
			case !finite(values[k]):
				return fmt.Errorf("the entry At[%d,%d] is %v; it must be finite", i, j, values[k])
			}
		}
	}
	return nil
}

func allFinite(name string, values []float64) error {
	for i, v := range values {
		if !finite(v) {
			return fmt.Errorf("%s[%d] is %v; it must be finite", name, i, v)
		}
	}
	return nil
}

func finite(v float64) bool { return math.Abs(v) <= math.MaxFloat64 }

// triangle counts the elements of a symmetric matrix, without overflow.
func triangle(order int) float64 { return float64(order) * (float64(order) + 1) / 2 }
