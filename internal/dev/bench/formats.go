package main

import (
	"context"
	"math/rand/v2"
	"path/filepath"
	"time"

	"github.com/sosgen/sosgen/csc"
	"github.com/sosgen/sosgen/solverio"
)

func benchFormats(_ context.Context, r *report) error {
	return withFolder(func(dir string) error { return timeFormats(r, dir) })
}

func timeFormats(r *report, dir string) error {
	order := 1000
	if r.quick {
		order = 50
	}
	p := hankel(order)
	r.notef("A problem with %d nonzeros of 17 digits.", len(p.At.Values))
	for _, name := range []string{"p.dat-s", "p.cbf"} {
		path := filepath.Join(dir, name)
		write, err := fastest(time.Second/4, func() error { return solverio.WriteFile(path, p) })
		if err != nil {
			return err
		}
		read, err := fastest(time.Second/4, func() error { _, err := solverio.ReadFile(path); return err })
		if err != nil {
			return err
		}
		r.add(figure{name: "Write " + filepath.Ext(name), unit: inSeconds, value: write})
		r.add(figure{name: "Read " + filepath.Ext(name), unit: inSeconds, value: read})
	}
	return nil
}

// hankel returns random data in the pattern of a univariate sum of squares.
func hankel(order int) *solverio.Problem {
	random := rand.New(rand.NewPCG(1, 1))
	p := &solverio.Problem{Cone: solverio.Cone{PSD: []int{order}}, B: make([]float64, 2*order-1)}
	p.C = make([]float64, p.Cone.Len())
	p.At = csc.Matrix{Rows: len(p.C), Cols: len(p.B), ColPtr: []int32{0}}
	for sum := range p.B {
		for j := (sum + 1) / 2; j <= min(sum, order-1); j++ {
			p.At.RowIdx = append(p.At.RowIdx, int32(j*(j+1)/2+sum-j))
			p.At.Values = append(p.At.Values, random.NormFloat64())
		}
		p.At.ColPtr = append(p.At.ColPtr, int32(len(p.At.Values)))
	}
	return p
}
