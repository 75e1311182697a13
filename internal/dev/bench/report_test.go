package main

import (
	"math"
	"runtime"
	"strings"
	"testing"
)

func TestFigures(t *testing.T) {
	var out strings.Builder
	r := &report{w: &out}
	r.add(figure{name: "a", unit: inSeconds, value: 0.002, baseline: 0.004, against: "sort", target: atMost(1)})
	r.add(figure{name: "b", unit: inSeconds, value: 1e-4, baseline: 1e-3, against: "csdp", speedup: true, target: atLeast(20)})
	r.add(figure{name: "c", unit: inBytes, value: 1500, target: atMost(200e3)})
	r.add(figure{name: "d", unit: plain, value: math.NaN(), target: atMost(0)})
	r.add(figure{name: "e", unit: plain, value: 12345})
	const want = `
| Figure | Measured | Baseline | Ratio | Target | Result |
| --- | --: | --- | --: | --- | --- |
| a | 2 ms | 4 ms, sort | 0.5 | ≤ 1 | met |
| b | 100 µs | 1 ms, csdp | 10× faster | ≥ 20 | **missed** |
| c | 1.5 kB |  |  | ≤ 200 kB | met |
| d | NaN |  |  | ≤ 0 | **missed** |
| e | 12345 |  |  |  |  |
`
	if out.String() != want || r.met != 2 || r.missed != 2 {
		t.Errorf("%d met, %d missed:%s", r.met, r.missed, &out)
	}
}

func TestMemory(t *testing.T) {
	const size = 8 << 20
	var kept []byte
	allocate := func() error { kept = make([]byte, size); return nil }
	if peak, _ := peakHeap(allocate); peak < 0.99*size || peak > 1.1*size {
		t.Errorf("the peak is %v, want about %d", peak, size)
	}
	if _, bytes, _ := allocations(4, allocate); bytes < size || bytes > 1.1*size {
		t.Errorf("a call allocates %v bytes, want about %d", bytes, size)
	}
	runtime.KeepAlive(kept)
}

func TestCommand(t *testing.T) {
	var out, log strings.Builder
	if code := run(t.Context(), []string{"-quick", "compile", "sweep", "formats"}, &out, &log); code != 0 || !strings.Contains(out.String(), "| Read .cbf |") {
		t.Errorf("exit %d:\n%s%s", code, &out, &log)
	}
	if code := run(t.Context(), []string{"nothing"}, &out, &log); code != 2 || !strings.Contains(log.String(), `unknown section "nothing"`) {
		t.Errorf("exit %d:\n%s", code, &log)
	}
}
