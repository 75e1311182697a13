package plot

import (
	"math"
	"strconv"
	"strings"

	"gonum.org/v1/plot"
)

// ticks marks an axis at the multiples of 1, 2 or 5 times a power of ten, which
// always include zero when it is in range.
type ticks struct{}

func (ticks) Ticks(lo, hi float64) []plot.Tick {
	least := (hi - lo) / 8
	step := math.Pow(10, math.Floor(math.Log10(least)))
	for _, factor := range []float64{2, 2.5, 2} {
		if step < least {
			step *= factor
		}
	}
	var all []plot.Tick
	for k := int64(math.Ceil(lo / step)); float64(k) <= hi/step+1e-9; k++ {
		v := float64(k) * step
		label := strconv.FormatFloat(v, 'g', 12, 64)
		if size := max(-lo, hi); size >= 1e6 && step >= size/100 {
			label = strconv.FormatFloat(v, 'g', 3, 64)
		}
		all = append(all, plot.Tick{Value: max(lo, min(hi, v)), Label: strings.Replace(label, "-", "−", 1)})
	}
	return all
}
