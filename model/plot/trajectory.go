package plot

import (
	"fmt"
	"math"

	"github.com/sosgen/sosgen/dpvar"
)

// Lengths are in units of the window's size.
const (
	stepError  = 1e-10
	stepLength = 1.0 / 200
	farAway    = 10
	mostSteps  = 1_000_000
)

// Trajectory follows the vector field, a column of the rates of X and Y, from a
// point for the given time, backwards if that is negative. It ends early when it
// is ten windows away from the window, as one that escapes in finite time must.
// The method is classical Runge–Kutta with step doubling, which suits fields that
// are not stiff.
func (f Figure) Trajectory(field dpvar.Poly, from Point, time float64) ([]Point, error) {
	rate, err := f.restrict(field, 2)
	if err != nil {
		return nil, fmt.Errorf("plot: %w", err)
	}
	if !from.finite() || !finite(time) {
		return nil, fmt.Errorf("plot: a trajectory from (%g, %g) for time %g; give finite numbers", from.X, from.Y, time)
	}
	distance := func(a, b Point) float64 { return math.Hypot((a.X-b.X)/f.X.span(), (a.Y-b.Y)/f.Y.span()) }
	centre := Point{f.X.at(0.5), f.Y.at(0.5)}
	path, at, left, h := []Point{from}, from, math.Abs(time), math.Abs(time)
	for range mostSteps {
		if left == 0 || distance(at, centre) > farAway {
			return path, nil
		}
		if !rate(at).finite() {
			return nil, fmt.Errorf("plot: %w", errNotFinite(at))
		}
		h = min(h, left)
		step := math.Copysign(h, time)
		next := rungeKutta(rate, rungeKutta(rate, at, step/2), step/2)
		// The factor by which the step could grow; the error goes as its fifth power.
		room := min(math.Pow(stepError/distance(next, rungeKutta(rate, at, step)), 0.2), stepLength/distance(next, at))
		if room >= 1 {
			at, left, path = next, left-h, append(path, next)
		}
		if math.IsNaN(room) {
			room = 0
		}
		h *= max(0.1, min(4, 0.9*room))
	}
	return nil, fmt.Errorf("plot: the trajectory from (%g, %g) reached only time %g in %d steps; shorten the time, since the field is fast or stiff",
		from.X, from.Y, math.Copysign(math.Abs(time)-left, time), mostSteps)
}

func (p Point) moved(h float64, v Point) Point { return Point{p.X + h*v.X, p.Y + h*v.Y} }

func rungeKutta(rate func(Point) Point, at Point, h float64) Point {
	k1 := rate(at)
	k2 := rate(at.moved(h/2, k1))
	k3 := rate(at.moved(h/2, k2))
	k4 := rate(at.moved(h, k3))
	return at.moved(h/6, k1.moved(2, k2).moved(2, k3).moved(1, k4))
}
