package plot

import (
	"bytes"
	"encoding/xml"
	"errors"
	"image/color"
	"image/png"
	"io"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/sosgen/sosgen/dpvar"
	"github.com/sosgen/sosgen/monomial"
)

func poly(t *testing.T, text string) dpvar.Poly {
	t.Helper()
	p, err := dpvar.Parse(text)
	if err != nil {
		t.Fatal(err)
	}
	return p
}

func square(layers ...Layer) Figure {
	return Figure{X: Axis{Var: "X", Min: -2, Max: 2}, Y: Axis{Var: "Y", Min: -2, Max: 2}, Layers: layers}
}

// enclosed returns the signed area of the outlines.
func enclosed(loops [][]vertex) (area float64) {
	for _, loop := range loops {
		for k, a := range loop {
			b := loop[(k+1)%len(loop)]
			area += (a.X*b.Y - a.Y*b.X) / 2
		}
	}
	return area
}

func TestContours(t *testing.T) {
	f := square()
	f.Fixed = map[monomial.Var]float64{"Z": 0.6, "Unused": 1}
	for _, c := range []struct {
		p            string
		level, area  float64
		closed, open int
	}{
		{"X^2 + Y^2", 1, math.Pi, 1, 0},
		{"X^2 + Y^2 + Z^2", 1, 0.64 * math.Pi, 1, 0},
		{"-X^2 - 4*Y^2", -1, 16 - math.Pi/2, 1, 0},
		{"(X^2 + Y^2 - 1)*(X^2 + Y^2 - 2)", 0, math.Pi, 2, 0},
		{"X*Y", 1, 16 - 2*(3-math.Log(4)), 0, 2},
		{"Y", 0.5, 10, 0, 1},
		{"X^2", -1, 0, 0, 0},
		{"0", 1, 16, 0, 0},
	} {
		p := poly(t, c.p)
		loops, err := f.trace(p, c.level)
		if err != nil {
			t.Fatal(err)
		}
		if got := enclosed(loops); math.Abs(got-c.area) > 1e-3 {
			t.Errorf("%s: area %g, want %g", c.p, got, c.area)
		}
		found, _ := f.Contour(p, c.level)
		closed := 0
		for _, curve := range found {
			if curve[0] == curve[len(curve)-1] {
				closed++
			}
			for _, at := range curve {
				if v := p.Eval(map[monomial.Var]float64{"X": at.X, "Y": at.Y, "Z": 0.6}).At(0, 0); math.Abs(v-c.level) > 1e-13 {
					t.Fatalf("%s is %g at %v", c.p, v, at)
				}
			}
		}
		if closed != c.closed || len(found)-closed != c.open {
			t.Errorf("%s: %d closed curves of %d, want %d and %d open", c.p, closed, len(found), c.closed, c.open)
		}
	}
}

func TestTheTwoSidesFillTheWindow(t *testing.T) {
	rng, z := rand.New(rand.NewPCG(1, 1)), monomial.Degrees([]monomial.Var{"X", "Y"}, 0, 5)
	polys := []dpvar.Poly{poly(t, "(X - 0.001)*(Y - 0.002)*(X + 0.7*Y - 0.5111)")} // with saddles
	for range 8 {
		c := make([]float64, z.Len())
		for k := range c {
			c[k] = rng.NormFloat64()
		}
		polys = append(polys, dpvar.FromCoefficients(z, 1, 1, c))
	}
	for _, p := range polys {
		below, _ := square().trace(p, 0)
		above, _ := square().trace(p.Neg(), 0)
		if sum := enclosed(below) + enclosed(above); math.Abs(sum-16) > 1e-9 {
			t.Errorf("%v: the areas add up to %g", p, sum)
		}
	}
}

func TestTrajectories(t *testing.T) {
	for _, c := range []struct {
		field string
		time  float64
		want  Point
	}{
		{"[-Y; X]", 10, Point{math.Cos(10), math.Sin(10)}},
		{"[-Y; X]", -1, Point{math.Cos(1), -math.Sin(1)}},
		{"[X^2; 1]", 0.5, Point{2, 0.5}},
		{"[-1000*X; 1]", 1, Point{0, 1}},
		{"[0; 0]", 1e300, Point{1, 0}},
		{"[1; 1]", 0, Point{1, 0}},
	} {
		path, err := square().Trajectory(poly(t, c.field), Point{1, 0}, c.time)
		if err != nil {
			t.Fatal(err)
		}
		if end := path[len(path)-1]; !(math.Hypot(end.X-c.want.X, end.Y-c.want.Y) < 1e-7) {
			t.Errorf("%s ends at %v, want %v", c.field, end, c.want)
		}
	}
	path, err := square().Trajectory(poly(t, "[X^3; 0]"), Point{1, 0}, 100)
	if err != nil || math.Abs(path[len(path)-1].X-40) > 1 {
		t.Errorf("an escape gives the error %v, or does not end ten windows away", err)
	}
	if _, err := square().Trajectory(poly(t, "[-Y; X]"), Point{1, 0}, 1e12); err == nil || !strings.Contains(err.Error(), "shorten the time") {
		t.Errorf("an endless trajectory gives %v", err)
	}
	if _, err := square().Trajectory(poly(t, "[-Y; X]"), Point{1, 0}, math.NaN()); err == nil {
		t.Error("a time of NaN was accepted")
	}
}

func saved(t *testing.T, f Figure, name string) []byte {
	t.Helper()
	path := filepath.Join(t.TempDir(), name)
	if err := f.Save(path); err != nil {
		t.Fatal(err)
	}
	data, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	return data
}

func TestPNGShadesTheSetToScale(t *testing.T) {
	f := square(Level{P: poly(t, "(X^2 + Y^2 - 1)*(X^2 + Y^2 - 3)"), Fill: true, Color: color.NRGBA{255, 0, 0, 255}})
	f.Y.Max = 4
	img, err := png.Decode(bytes.NewReader(saved(t, f, "ring.PNG")))
	if err != nil {
		t.Fatal(err)
	}
	red := 0.0
	for y := range img.Bounds().Dy() {
		for x := range img.Bounds().Dx() {
			if r, g, _, _ := img.At(x, y).RGBA(); r > g+0x1000 {
				red++
			}
		}
	}
	const pixels = windowSize * dotsPerIn / 72 / 6.0 // in a unit of length
	if area := red / pixels / pixels; area < 2*math.Pi || area > 1.06*2*math.Pi {
		t.Errorf("the ring and its outline cover %g, want a little over 2π", area)
	}
}

func TestOutputIsRepeatableAndTextStaysText(t *testing.T) {
	const label = `<b>V & "W"</b> $x_1$ ≤ 100%d`
	f := square(
		VectorField{Label: "field", F: poly(t, "[Y; -X*Z]")},
		Level{Label: label, P: poly(t, "X^2 + Y^2"), Value: 1},
		Curves{Label: "a\x00b\xff", Dashed: true, Paths: [][]Point{nil, {{1, 1}}, {{0, 0}, {1e308, -1e308}}}},
	)
	f.Title, f.Fixed = label, map[monomial.Var]float64{"Z": 2}
	for _, name := range []string{"a.png", "a.svg"} {
		if first, second := saved(t, f, name), saved(t, f, name); !bytes.Equal(first, second) {
			t.Errorf("%s differs from one call to the next", name)
		}
	}
	svg := saved(t, f, "a.svg")
	if bytes.Contains(svg, []byte("NaN")) || bytes.Contains(svg, []byte("Inf")) {
		t.Error("a coordinate is not finite")
	}
	var texts []string
	for d := xml.NewDecoder(bytes.NewReader(svg)); ; {
		token, err := d.Token()
		if errors.Is(err, io.EOF) {
			break
		} else if err != nil {
			t.Fatal(err)
		}
		if s, ok := token.(xml.CharData); ok {
			texts = append(texts, string(s))
		}
	}
	for _, want := range []string{label, "field", "X", "−2", "0"} {
		if !slices.Contains(texts, want) {
			t.Errorf("no text %q", want)
		}
	}
}

func TestExtremeAxes(t *testing.T) {
	for _, r := range [][2]float64{{0, 1e-90}, {-1e99, 1e99}, {1e6, 1e6 + 0.01}, {-0.3, -0.1}} {
		f := square(Level{P: poly(t, "X + Y"), Fill: true}, VectorField{F: poly(t, "[1; X]")})
		f.X.Min, f.X.Max = r[0], r[1]
		saved(t, f, "a.png")
		var labels []string
		for _, tick := range (ticks{}).Ticks(r[0], r[1]) {
			labels = append(labels, tick.Label)
		}
		if n := len(labels); n < 3 || n > 9 || len(slices.Compact(labels)) != n {
			t.Errorf("%v has the ticks %q", r, labels)
		}
	}
}

func TestErrorsLeaveTheFileAlone(t *testing.T) {
	with := func(change func(*Figure)) Figure {
		f := square()
		change(&f)
		return f
	}
	dir := t.TempDir()
	path := filepath.Join(dir, "old.svg")
	if err := os.WriteFile(path, []byte("old"), 0o600); err != nil {
		t.Fatal(err)
	}
	for want, f := range map[string]Figure{
		"X axis has no variable":            {},
		"Y axis runs from 3 to 2":           with(func(f *Figure) { f.Y.Min = 3 }),
		"X axis runs from -2 to NaN":        with(func(f *Figure) { f.X.Max = math.NaN() }),
		"too narrow":                        with(func(f *Figure) { f.X.Min = 2 - 1e-14 }),
		"both axes show X":                  with(func(f *Figure) { f.Y.Var = "X" }),
		"Y is both fixed":                   with(func(f *Figure) { f.Fixed = map[monomial.Var]float64{"Y": 0} }),
		"Z is fixed at +Inf":                with(func(f *Figure) { f.Fixed = map[monomial.Var]float64{"Z": math.Inf(1)} }),
		`layer 0 "V": Z is on neither axis`: square(Level{Label: "V", P: poly(t, "X + Z")}),
		"polynomial is 2×1":                 square(Level{P: poly(t, "[X; Y]")}),
		"field is 3×1":                      square(VectorField{F: poly(t, "[X; Y; 1]")}),
		"level is NaN":                      square(Level{Value: math.NaN()}),
		"at (-2, -2) is not finite":         square(Level{P: poly(t, "X^2000")}),
		"point 1 of path 0":                 square(Curves{Paths: [][]Point{{{}, {math.NaN(), 0}}}}),
		"layer 1 is nil":                    square(Curves{}, nil),
		"shorten the labels":                square(Curves{Label: strings.Repeat("long ", 1000)}),
	} {
		if err := f.Save(path); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
	for name, want := range map[string]string{"a.jpg": ".png or .svg", "missing/a.png": "a.png"} {
		if err := square().Save(filepath.Join(dir, name)); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: got %v, want %q", name, err, want)
		}
	}
	data, _ := os.ReadFile(path)
	if entries, _ := os.ReadDir(dir); string(data) != "old" || len(entries) != 1 {
		t.Errorf("the folder holds %v, and the file %q", entries, data)
	}
}
