package plot

import (
	"fmt"
	"math"

	"github.com/sosgen/sosgen/dpvar"
)

// cells is the number of sampling cells along each axis.
const cells = 300

// Contour returns the curves within the window that part p < level from the rest,
// with that side on their left. A closed curve ends with its first point. The
// points lie on the level set to within rounding, but they are found on a grid
// of 300×300 cells, so a piece smaller than a cell may be missed.
func (f Figure) Contour(p dpvar.Poly, level float64) ([][]Point, error) {
	loops, err := f.trace(p, level)
	if err != nil {
		return nil, fmt.Errorf("plot: %w", err)
	}
	return curves(loops), nil
}

// vertex is a point on the outline of a sublevel set, cut to the window.
type vertex struct {
	Point
	frame bool // it lies on the window's edge and not on the level set
}

// node is a point of the grid. A ring of nodes around the window counts as
// outside the set, so that every outline closes.
type node struct{ i, j int }

func (n node) plus(d node) node { return node{n.i + d.i, n.j + d.j} }
func (n node) inWindow() bool   { return min(n.i, n.j) >= 0 && max(n.i, n.j) <= cells }
func (n node) index() int       { return n.j*(cells+1) + n.i }

// tracer follows outlines by marching squares.
type tracer struct {
	x, y   Axis
	below  func(Point) bool
	inside []bool // by node
	seen   []bool // whether an outline has passed to the right of a node
}

// trace returns the outlines of p < level, each with the set on its left.
func (f Figure) trace(p dpvar.Poly, level float64) ([][]vertex, error) {
	value, err := f.restrict(p, 1)
	if err != nil {
		return nil, err
	}
	if !finite(level) {
		return nil, fmt.Errorf("the level is %g; give a finite one", level)
	}
	const nodes = (cells + 1) * (cells + 1)
	t := tracer{f.X, f.Y, func(at Point) bool { return value(at).X < level }, make([]bool, nodes), make([]bool, nodes)}
	for k := range nodes {
		at := t.point(node{k % (cells + 1), k / (cells + 1)})
		v := value(at).X
		if !finite(v) {
			return nil, errNotFinite(at)
		}
		t.inside[k] = v < level
	}
	var loops [][]vertex
	for k := range nodes {
		if n := (node{k % (cells + 1), k / (cells + 1)}); t.inside[k] && !t.seen[k] && !t.holds(n.plus(east)) {
			loops = append(loops, t.follow(n))
		}
	}
	return loops, nil
}

var east = node{1, 0}

func (t *tracer) holds(n node) bool { return n.inWindow() && t.inside[n.index()] }

func (t *tracer) point(n node) Point {
	return Point{t.x.at(float64(n.i) / cells), t.y.at(float64(n.j) / cells)}
}

// follow goes round the outline that passes to the right of start. It stands on a
// node of the set and looks out at one that is not.
func (t *tracer) follow(start node) []vertex {
	var loop []vertex
	for n, out := start, east; ; {
		if out == east {
			t.seen[n.index()] = true
		}
		loop = append(loop, t.crossing(n, n.plus(out)))
		ahead := node{-out.j, out.i}
		next, corner := n.plus(ahead), n.plus(ahead).plus(out)
		switch {
		// Where only opposite corners are in the set, the centre tells whether they join.
		case t.holds(corner) && (t.holds(next) || t.below(middle(t.point(n), t.point(corner)))):
			n, out = corner, node{-ahead.i, -ahead.j}
		case t.holds(next):
			n = next
		default:
			out = ahead
		}
		if n == start && out == east {
			return loop
		}
	}
}

func middle(a, b Point) Point { return Point{(a.X + b.X) / 2, (a.Y + b.Y) / 2} }

// crossing bisects the edge from a node of the set to one outside it.
func (t *tracer) crossing(in, out node) vertex {
	a, b := t.point(in), t.point(out)
	if !out.inWindow() {
		return vertex{a, true}
	}
	for range int(math.Ceil(53 - math.Log2(cells))) {
		if m := middle(a, b); t.below(m) {
			a = m
		} else {
			b = m
		}
	}
	return vertex{a, false}
}

// curves leaves out the parts of the outlines that run along the window's edge.
func curves(loops [][]vertex) [][]Point {
	var all [][]Point
	for _, loop := range loops {
		start := 0
		for k, v := range loop {
			if v.frame {
				start = k
			}
		}
		var run []Point
		for k := range len(loop) + 1 {
			v := loop[(start+k)%len(loop)]
			if !v.frame {
				run = append(run, v.Point)
			}
			if v.frame || k == len(loop) {
				if len(run) > 1 {
					all = append(all, run)
				}
				run = nil
			}
		}
	}
	return all
}
