package main

import (
	"testing"

	"gonum.org/v1/gonum/floats"
)

func TestRepresentationsAgree(t *testing.T) {
	for _, op := range operations(300) {
		got, want := toPvar(op.dpvar()), op.pvar()
		if len(got.b) < 100 || got.z.String() != want.z.String() || !floats.EqualApprox(got.b, want.b, 1e-14) {
			t.Errorf("%s: dpvar's %d terms differ from pvar's %d", op.name, len(got.b), len(want.b))
		}
	}
}
