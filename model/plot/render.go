package plot

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"image/color"
	"io"
	"path/filepath"
	"strings"
	"unicode"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/font"
	"gonum.org/v1/plot/text"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
	"gonum.org/v1/plot/vg/vgimg"
	"gonum.org/v1/plot/vg/vgsvg"

	"github.com/sosgen/sosgen/internal/platform/atomicfile"
)

// Sizes are in points.
const (
	windowSize = 400
	margin     = 10
	dotsPerIn  = 144
)

// Save writes the figure to a file whose name ends in .png or .svg. On an error
// it leaves the file as it was.
func (f Figure) Save(path string) error {
	format := strings.ToLower(filepath.Ext(path))
	if format != ".png" && format != ".svg" {
		return fmt.Errorf("plot: %s: the name gives no known format; end it in .png or .svg", path)
	}
	p, legend, err := f.compose()
	if err != nil {
		return fmt.Errorf("plot: %s: %w", path, err)
	}
	var buf bytes.Buffer
	if _, err := f.render(p, legend, format).WriteTo(&buf); err != nil {
		return fmt.Errorf("plot: %s: %w", path, err)
	}
	data := buf.Bytes()
	if format == ".svg" {
		// A viewer may lack the font. Arial has the same widths.
		const style = `style="font-family:Liberation Sans`
		data = bytes.ReplaceAll(data, []byte(style), []byte(style+",Arial,sans-serif"))
	}
	return atomicfile.WriteBytes(path, data)
}

// window returns the size of the area inside the axes.
func (f Figure) window() vg.Point {
	ratio := vg.Length(f.Y.span() / f.X.span())
	if ratio < 0.5 || ratio > 2 {
		ratio = 0.75
	}
	return vg.Point{X: 1, Y: ratio}.Scale(windowSize / max(1, ratio))
}

// compose samples the layers.
func (f Figure) compose() (*plot.Plot, plot.Legend, error) {
	p, legend := plot.New(), plot.NewLegend()
	if err := f.check(); err != nil {
		return nil, legend, err
	}
	p.Title.Text, p.Title.Padding = printable(f.Title), 8
	setFont(&p.Title.TextStyle, 13)
	setAxis(&p.X, f.X)
	setAxis(&p.Y, f.Y)
	setFont(&legend.TextStyle, 11)
	legend.Top, legend.Left, legend.Padding, legend.YPosition = true, true, 7, draw.PosCenter

	used := 0
	next := func() color.Color {
		used++
		return palette[(used-1)%len(palette)]
	}
	for i, layer := range f.Layers {
		if layer == nil {
			return nil, legend, fmt.Errorf("layer %d is nil; give a Level, a VectorField or a Curves", i)
		}
		d, err := layer.sample(f, next)
		if err != nil {
			return nil, legend, fmt.Errorf("layer %d %q: %w", i, layer.label(), err)
		}
		p.Add(d)
		if layer.label() != "" {
			legend.Add(printable(layer.label()), d)
		}
	}
	if size := legend.Rectangle(draw.Canvas{}).Size(); max(size.X, size.Y) > 5*windowSize {
		return nil, legend, errors.New("the legend is far larger than the picture; shorten the labels, or leave some empty")
	}
	return p, legend, nil
}

// printable keeps a label on one line, and keeps out what XML cannot hold.
func printable(s string) string {
	return strings.Map(func(r rune) rune {
		if unicode.IsControl(r) || r == 0xfffe || r == 0xffff {
			return ' '
		}
		return r
	}, s)
}

func setFont(s *text.Style, size vg.Length) {
	s.Font = font.Font{Typeface: "Liberation", Variant: "Sans", Size: size}
}

func setAxis(dst *plot.Axis, a Axis) {
	dst.Min, dst.Max, dst.Padding = a.Min, a.Max, 0
	dst.Width = 0 // The frame stands for the line.
	dst.Label.Text, dst.Label.Padding = printable(cmp.Or(a.Label, string(a.Var))), 4
	dst.Tick.Length, dst.Tick.Marker = 5, ticks{}
	setFont(&dst.Label.TextStyle, 12)
	setFont(&dst.Tick.Label, 10)
}

// render puts the legend beside the window, where it hides nothing.
func (f Figure) render(p *plot.Plot, legend plot.Legend, format string) io.WriterTo {
	// The axes and the title take the same room on a canvas of any size.
	trial := draw.Canvas{Rectangle: vg.Rectangle{Max: f.window()}}
	axes := f.window().Scale(2).Sub(p.DataCanvas(trial).Size())
	key := legend.Rectangle(trial).Size()
	if key.Y > 0 {
		key.X += 2 * margin
	}
	width, height := axes.X+key.X+2*margin, max(axes.Y, key.Y+4*margin)+2*margin

	var out vg.CanvasWriterTo = vgsvg.New(width, height)
	if format == ".png" {
		out = vgimg.PngCanvas{Canvas: vgimg.NewWith(vgimg.UseWH(width, height), vgimg.UseDPI(dotsPerIn))}
	}
	c := draw.New(out)
	c.SetColor(color.White)
	c.Fill(c.Path())
	left := draw.Crop(c, margin, -margin-key.X, height-margin-axes.Y, -margin)
	p.Draw(left)
	window := p.DataCanvas(left)
	c.SetLineStyle(p.X.Tick.LineStyle)
	c.Stroke(window.Path())
	legend.Draw(draw.Crop(c, left.Max.X+1.5*margin, 0, 0, window.Max.Y-height))
	return out
}
