package dpvar

import "github.com/sosgen/sosgen/internal/linalg/kernel"

// Table is a constraint whose algebra has been done: for each entry of its rows
// in an SDP, the coefficient that goes there. Generated code gets one from
// package model, and passes it to [Gather].
type Table = kernel.Table

// Gather writes the entries of t that depend on parameters, or all of them if
// the scale has changed. It allocates nothing.
func Gather(t *Table) { kernel.Gather(t) }
