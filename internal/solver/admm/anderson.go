package admm

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/sosgen/sosgen/internal/linalg/dense"
)

// An anderson speeds up an iteration w ← w + r(w), by mixing the last few steps so that their
// residuals cancel (Anderson, 1965; Walker and Ni, 2011).
type anderson struct {
	// Row k of images is a difference of successive w + r, and that of residuals of successive r.
	images, residuals dense.Matrix
	gram, factor      dense.Matrix
	weights           []float64
	// image and residual are the last of each, and size the norm of that residual.
	image, residual []float64
	size            float64
	// steps counts those since the last reset. mixed is set if the present w is a mixture.
	steps int
	mixed bool
	la    dense.Context
}

// memory is the number of steps that are mixed.
const memory = 10

func newAnderson(n int) *anderson {
	return &anderson{
		images: dense.New(memory, n), residuals: dense.New(memory, n), gram: dense.New(memory, memory), factor: dense.New(memory, memory),
		weights: make([]float64, memory), image: make([]float64, n), residual: make([]float64, n),
	}
}

// reset forgets the steps so far, which were of another map.
func (a *anderson) reset() { a.steps, a.mixed = 0, false }

// step replaces w by the next iterate, given its residual.
func (a *anderson) step(w, r []float64) {
	size := math.Sqrt(dense.Dot(r, r))
	// The plain iteration never raises the residual. A mixture that does so much is undone.
	const worse = 1.5
	if a.mixed && !(size <= worse*a.size) {
		copy(w, a.image)
		a.reset()
		return
	}
	floats.Add(w, r)
	n, row := min(a.steps, memory), (a.steps+memory-1)%memory
	if n > 0 {
		floats.SubTo(a.images.Row(row), w, a.image)
		floats.SubTo(a.residuals.Row(row), r, a.residual)
	}
	copy(a.image, w)
	copy(a.residual, r)
	if a.steps, a.size, a.mixed = a.steps+1, size, false; n == 0 {
		return
	}
	residuals, weights, factor := a.residuals.View(0, 0, n, len(w)), a.weights[:n], a.factor.View(0, 0, n, n)
	dense.Gemv(dense.NoTrans, 1, residuals, residuals.Row(row), 0, weights)
	for k, product := range weights {
		a.gram.Set(max(k, row), min(k, row), product)
	}
	// The second term keeps the weights bounded where the residual has stopped changing.
	const ownRidge, sizeRidge = 1e-10, 1e-8
	factor.CopyFrom(a.gram.View(0, 0, n, n))
	for k := range n {
		factor.Set(k, k, (1+ownRidge)*factor.At(k, k)+sizeRidge*size*size)
	}
	if a.mixed = a.la.Cholesky(factor); a.mixed {
		dense.Gemv(dense.NoTrans, 1, residuals, r, 0, weights)
		a.la.CholeskySolve(factor, weights)
		dense.Gemv(dense.Trans, -1, a.images.View(0, 0, n, len(w)), weights, 1, w)
	}
}
