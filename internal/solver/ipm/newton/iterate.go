package newton

import (
	"math"

	"github.com/sosgen/sosgen/internal/conic"
	"github.com/sosgen/sosgen/internal/linalg/dense"
	"github.com/sosgen/sosgen/internal/solver/ipm/cone"
	"github.com/sosgen/sosgen/solverio"
)

// Iterate is a point of the embedding, with a direction: (X, Y, Z)/τ is a solution if κ → 0, and
// a certificate if τ → 0.
type Iterate struct {
	*conic.Data
	cone.Vectors
	Cones *cone.Product

	Y, DY                    []float64
	Tau, Kappa, DTau, DKappa float64

	// Primal and Dual are the residuals rp = bτ − Ax and rd = cτ − Aᵀy − z, and Complementarity is xᵀz + τκ.
	Primal, Dual    []float64
	Complementarity float64
	// Fresh is set while the iterate is the start.
	Fresh bool

	la *dense.Context
}

// NewIterate analyses the cones of d. It allocates nothing large until Allocate.
func NewIterate(d *conic.Data, la *dense.Context) *Iterate {
	w := &Iterate{Data: d, la: la}
	w.Weight, w.Cones = make([]float64, d.Scalars), cone.NewProduct(d, &w.Vectors, la)
	return w
}

// Allocate makes the storage of the iterate and of its cones.
func (w *Iterate) Allocate() {
	for _, b := range w.Cones.Blocks {
		b.Allocate()
	}
	dense.Allocate(len(w.Element), &w.X, &w.Z, &w.DX, &w.DZ, &w.In, &w.Out, &w.Dual)
	dense.Allocate(w.Rows, &w.Y, &w.DY, &w.Primal)
}

// Start moves to the central point with X = I, Z = slack·I and the given τ.
func (w *Iterate) Start(slack, tau float64) bool {
	for _, v := range [...][]float64{w.X, w.Y, w.Z, w.DX, w.DY, w.DZ} {
		clear(v)
	}
	for c := range w.Cones.All() {
		c.Reset()
	}
	for _, b := range w.Cones.Blocks {
		b.Load()
	}
	dense.Scale(slack, w.Z)
	w.Tau, w.Kappa, w.DTau, w.DKappa = tau, slack/tau, 0, 0
	return w.Move(0)
}

// Mu returns the mean complementarity.
func (w *Iterate) Mu() float64 { return w.Complementarity / float64(w.Cones.Degree+1) }

// MaxStep returns the distance to the boundary along the direction, if that is not far
// beyond a full step.
func (w *Iterate) MaxStep() float64 {
	least := w.Cones.LeastEigenvalue(min(-0.9, w.DTau/w.Tau, w.DKappa/w.Kappa))
	if math.IsNaN(least) {
		return 0
	}
	return -1 / least
}

// Move takes a step of length alpha and updates the residuals, unless it would leave the cone.
func (w *Iterate) Move(alpha float64) bool {
	copy(w.In, w.Z)
	dense.Axpy(alpha, w.DZ, w.In)
	if !w.Cones.Try(alpha) {
		return false
	}
	w.Fresh = alpha == 0
	copy(w.Z, w.In)
	dense.Axpy(alpha, w.DX[:w.Free], w.X[:w.Free])
	dense.Axpy(alpha, w.DY, w.Y)
	w.Tau += alpha * w.DTau
	w.Kappa += alpha * w.DKappa
	w.Cones.Accept(alpha)
	w.UpdateResiduals()
	return !w.la.Canceled()
}

// MoveInside adds the given multiple of the identity to X and Z, after new data have been loaded.
func (w *Iterate) MoveInside(alpha float64) bool {
	for _, v := range [...][]float64{w.DX, w.DY, w.DZ} {
		clear(v)
	}
	for c := range w.Cones.All() {
		c.AimInside()
	}
	for _, b := range w.Cones.Blocks {
		b.Load()
	}
	w.DTau, w.DKappa = 1, 1
	return w.Move(alpha)
}

// UpdateResiduals computes those of the iterate, and its complementarity.
func (w *Iterate) UpdateResiduals() {
	dense.ScaleTo(w.Primal, w.Tau, w.B)
	w.AddAx(w.Primal, -1, w.X)
	dense.ScaleTo(w.Dual, w.Tau, w.C)
	w.SubAty(w.Dual, w.Y)
	dense.Axpy(-1, w.Z, w.Dual)
	w.Complementarity = dense.Dot(w.X, w.Z) + w.Tau*w.Kappa
}

// Scale sets Out = H(In), with zeros in the free elements.
func (w *Iterate) Scale() {
	clear(w.Out[:w.Free])
	w.Cones.Scale()
}

// StorePrimal sets sol.X to the given multiple of what x + α·dx stands for.
func (w *Iterate) StorePrimal(sol *solverio.Solution, alpha, factor float64) {
	if copy(sol.X, w.X[:w.Free]); alpha != 0 {
		dense.Axpy(alpha, w.DX[:w.Free], sol.X[:w.Free])
	}
	for c := range w.Cones.All() {
		c.Store(sol.X, alpha)
	}
	w.UnscalePrimal(sol.X, factor)
}
