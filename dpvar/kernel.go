package dpvar

import "github.com/sosgen/sosgen/internal/linalg/kernel"

// The kernels of this file are what generated code runs at each solve. The algebra has been
// done, so they only move numbers into the SDP, and allocate nothing.

// Table is the rows that one constraint has in an SDP. Each row matches the coefficients of one
// monomial. Generated code gets a Table from package model, and fills it row by row with
// [Table.SetRow], or product by product with [Multiply].
type Table kernel.Table

// Product is a known polynomial times a block of decisions, such as a Gram matrix. It holds the
// product of their bases: for each term, its place in the SDP and the coefficient that goes there.
type Product kernel.Product

// SetRow gives row i its coefficients, in the order of their columns, and scales them.
func (t *Table) SetRow(i int, coefficients ...float64) {
	m, first, _ := (*kernel.Table)(t).Parts()
	from, to, exp := m.Ptr[first+i], m.Ptr[first+i+1], int(m.RowExp[first+i])
	values := m.Values[from:to]
	for k, column := range m.Index[from:to] {
		// Adding 0 turns −0 into 0, as the sums behind a Product do.
		values[k] = (coefficients[k] + 0) * kernel.Pow2(exp+int(m.ColExp[column]))
	}
}

// Product returns product k of t. Product 0 is the constraint's own expression in the model's
// decisions. The sums of squares and the multipliers of its certificates follow.
func (t *Table) Product(k int) *Product {
	_, _, products := (*kernel.Table)(t).Parts()
	return (*Product)(&products[k])
}

// Multiply writes the terms of p that depend on parameters. The others are in place.
func Multiply(p *Product) {
	m, runs := (*kernel.Product)(p).Parts()
	if m.Current {
		return
	}
	scaled := m.Scaled
	for _, run := range runs {
		values, pairs := m.Values[run.From:run.To], m.Pairs[run.From:run.To]
		for len(values) >= 8 && len(pairs) >= 8 {
			values[0], values[1], values[2], values[3] = scaled[pairs[0]], scaled[pairs[1]], scaled[pairs[2]], scaled[pairs[3]]
			values[4], values[5], values[6], values[7] = scaled[pairs[4]], scaled[pairs[5]], scaled[pairs[6]], scaled[pairs[7]]
			values, pairs = values[8:], pairs[8:]
		}
		for k, pair := range pairs {
			values[k] = scaled[pair]
		}
	}
}

// Gather multiplies out every product of t.
func Gather(t *Table) {
	_, _, products := (*kernel.Table)(t).Parts()
	for k := range products {
		Multiply((*Product)(&products[k]))
	}
}
