package plot

import (
	"fmt"
	"image/color"
	"math"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"

	"github.com/sosgen/sosgen/dpvar"
)

// Layer is a [Level], a [VectorField] or a [Curves].
type Layer interface {
	label() string
	sample(f Figure, next func() color.Color) (drawing, error)
}

// drawing is a layer that is ready to draw, in the window and in the legend.
type drawing interface {
	plot.Plotter
	plot.Thumbnailer
}

// Level is the curve P = Value.
type Level struct {
	Label string
	P     dpvar.Poly
	Value float64
	Fill  bool        // shade the side where P < Value
	Color color.Color // by default, the next of a palette
}

// VectorField is a grid of arrows. They show the direction of F and have one length.
type VectorField struct {
	Label string
	F     dpvar.Poly  // a column of the rates of the figure's X and Y
	Color color.Color // by default, grey
}

// Curves is a set of lines in one style, such as results of [Figure.Trajectory].
// A path of one point is a dot.
type Curves struct {
	Label  string
	Paths  [][]Point
	Dashed bool
	Color  color.Color // by default, the next of a palette
}

func (l Level) label() string       { return l.Label }
func (l VectorField) label() string { return l.Label }
func (l Curves) label() string      { return l.Label }

// palette is Okabe and Ito's, which colour-blind readers can tell apart.
var palette = []color.Color{
	color.NRGBA{0, 114, 178, 255}, color.NRGBA{213, 94, 0, 255}, color.NRGBA{0, 158, 115, 255},
	color.NRGBA{204, 121, 167, 255}, color.NRGBA{230, 159, 0, 255}, color.NRGBA{86, 180, 233, 255},
}

func pen(c color.Color, next func() color.Color, width vg.Length) draw.LineStyle {
	if c == nil {
		c = next()
	}
	return draw.LineStyle{Color: c, Width: width}
}

func (l Level) sample(f Figure, next func() color.Color) (drawing, error) {
	loops, err := f.trace(l.P, l.Value)
	if err != nil {
		return nil, err
	}
	d := lines{paths: curves(loops), pen: pen(l.Color, next, 1.6)}
	if l.Fill {
		shade := color.NRGBAModel.Convert(d.pen.Color).(color.NRGBA)
		shade.A /= 6
		d.loops, d.shade = loops, shade
	}
	return d, nil
}

func (l Curves) sample(_ Figure, next func() color.Color) (drawing, error) {
	for i, path := range l.Paths {
		for k, p := range path {
			if !p.finite() {
				return nil, fmt.Errorf("point %d of path %d is (%g, %g); give finite numbers", k, i, p.X, p.Y)
			}
		}
	}
	d := lines{paths: l.Paths, pen: pen(l.Color, next, 1.1)}
	if l.Dashed {
		d.pen.Dashes = []vg.Length{5, 3}
	}
	return d, nil
}

// lines is a set of paths over an optional shaded region.
type lines struct {
	paths [][]Point
	pen   draw.LineStyle
	loops [][]vertex
	shade color.Color
}

// onto returns the map from the window to the canvas. It draws in distant points,
// which would overflow in clipping, along their line from the window's corner.
func onto(c draw.Canvas, p *plot.Plot) func(Point) vg.Point {
	const far = 1e9
	width, height := p.X.Max-p.X.Min, p.Y.Max-p.Y.Min
	return func(at Point) vg.Point {
		x, y := at.X-p.X.Min, at.Y-p.Y.Min
		shrink := min(1, far*width/math.Abs(x), far*height/math.Abs(y))
		return vg.Point{X: c.X(x * shrink / width), Y: c.Y(y * shrink / height)}
	}
}

func (d lines) Plot(c draw.Canvas, p *plot.Plot) {
	place := onto(c, p)
	// Holes run clockwise, so one path fills correctly under either winding rule.
	var region vg.Path
	for _, loop := range d.loops {
		region.Move(place(loop[0].Point))
		for _, v := range loop[1:] {
			region.Line(place(v.Point))
		}
		region.Close()
	}
	if region != nil {
		c.SetColor(d.shade)
		c.Fill(region)
	}
	for _, path := range d.paths {
		var line []vg.Point
		for k, at := range path {
			// Points that no eye could tell apart only swell the file.
			if q := place(at); k == 0 || k == len(path)-1 || length(q.Sub(line[len(line)-1])) > 0.25 {
				line = append(line, q)
			}
		}
		if len(line) == 1 {
			c.DrawGlyph(d.dot(), line[0])
		} else {
			c.StrokeLines(d.pen, c.ClipLinesXY(line)...)
		}
	}
}

func length(v vg.Point) vg.Length { return vg.Length(math.Hypot(float64(v.X), float64(v.Y))) }

func (d lines) dot() draw.GlyphStyle {
	return draw.GlyphStyle{Color: d.pen.Color, Radius: 2.5, Shape: draw.CircleGlyph{}}
}

func (d lines) Thumbnail(c *draw.Canvas) {
	switch {
	case d.shade != nil:
		c.SetColor(d.shade)
		c.Fill(c.Path())
		c.SetLineStyle(d.pen)
		c.Stroke(c.Path())
	case len(d.paths) > 0 && len(d.paths[0]) == 1:
		c.DrawGlyph(d.dot(), c.Center())
	default:
		c.StrokeLine2(d.pen, c.Min.X, c.Center().Y, c.Max.X, c.Center().Y)
	}
}

// arrows is a sampled VectorField. A direction is in shares of the window, and its larger part is ±1.
type arrows struct {
	at, direction []Point
	pen           draw.LineStyle
}

func (l VectorField) sample(f Figure, _ func() color.Color) (drawing, error) {
	rate, err := f.restrict(l.F, 2)
	if err != nil {
		return nil, err
	}
	const spacing = 19
	size := f.window()
	cols, rows := int(size.X/spacing), int(size.Y/spacing)
	d := arrows{pen: pen(l.Color, func() color.Color { return color.Gray{165} }, 0.6)}
	for k := range rows * cols {
		at := Point{f.X.at((float64(k%cols) + 0.5) / float64(cols)), f.Y.at((float64(k/cols) + 0.5) / float64(rows))}
		v := rate(at)
		if v = (Point{v.X / f.X.span(), v.Y / f.Y.span()}); !v.finite() {
			return nil, errNotFinite(at)
		}
		if larger := max(math.Abs(v.X), math.Abs(v.Y)); larger > 0 {
			d.at, d.direction = append(d.at, at), append(d.direction, Point{v.X / larger, v.Y / larger})
		}
	}
	return d, nil
}

func (d arrows) Plot(c draw.Canvas, p *plot.Plot) {
	place, size := onto(c, p), c.Size()
	for k, v := range d.direction {
		d.arrow(c, place(d.at[k]), vg.Point{X: vg.Length(v.X) * size.X, Y: vg.Length(v.Y) * size.Y})
	}
}

func (d arrows) Thumbnail(c *draw.Canvas) { d.arrow(*c, c.Center(), vg.Point{X: 1}) }

func (d arrows) arrow(c draw.Canvas, centre, along vg.Point) {
	along = along.Scale(1 / length(along))
	tip, side := centre.Add(along.Scale(6)), vg.Point{X: -along.Y, Y: along.X}.Scale(1.5)
	neck := tip.Sub(along.Scale(4))
	c.StrokeLines(d.pen, []vg.Point{centre.Sub(along.Scale(6)), neck})
	c.FillPolygon(d.pen.Color, []vg.Point{tip, neck.Add(side), neck.Sub(side)})
}
