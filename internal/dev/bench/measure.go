package main

import (
	"fmt"
	"math"
	"os"
	"regexp"
	"runtime"
	"runtime/metrics"
	"time"

	"golang.org/x/sys/cpu"
)

// fastest returns the least time that f takes, in seconds. It runs f at least
// once, and again until budget is spent. Calls too short for the clock are
// timed in batches. The heap is collected before each timing, not within it.
func fastest(budget time.Duration, f func() error) (float64, error) {
	const resolution = time.Millisecond
	best, batch := math.Inf(1), 1
	for begin := time.Now(); math.IsInf(best, 1) || time.Since(begin) < budget; {
		runtime.GC()
		start := time.Now()
		for range batch {
			if err := f(); err != nil {
				return 0, err
			}
		}
		elapsed := time.Since(start)
		if elapsed < resolution {
			batch *= 4
			continue
		}
		best = min(best, elapsed.Seconds()/float64(batch))
	}
	return best, nil
}

// timeOf is fastest for a function that cannot fail.
func timeOf(budget time.Duration, f func()) float64 {
	t, _ := fastest(budget, func() error { f(); return nil })
	return t
}

// allocations returns the mean number and bytes of the allocations of f.
func allocations(runs int, f func() error) (count, bytes float64, err error) {
	var before, after runtime.MemStats
	runtime.ReadMemStats(&before)
	for i := 0; i < runs && err == nil; i++ {
		err = f()
	}
	runtime.ReadMemStats(&after)
	// Whole numbers, as in package testing, so the runtime's own few do not count.
	return float64((after.Mallocs - before.Mallocs) / uint64(runs)), float64((after.TotalAlloc - before.TotalAlloc) / uint64(runs)), err
}

// peakHeap returns how far the heap grows while f runs, in bytes, garbage
// included. It samples about every millisecond and at the end, so do not time
// the same call.
func peakHeap(f func() error) (float64, error) {
	sample := []metrics.Sample{{Name: "/memory/classes/heap/objects:bytes"}}
	heap := func() float64 {
		metrics.Read(sample)
		return float64(sample[0].Value.Uint64())
	}
	// The samples lag by what each thread has in hand; this does not.
	exact := func() float64 {
		var stats runtime.MemStats
		runtime.ReadMemStats(&stats)
		return float64(stats.HeapAlloc)
	}
	// The second collection empties sync.Pools.
	runtime.GC()
	runtime.GC()
	base := exact()
	done := make(chan error)
	go func() { done <- f() }()
	tick := time.NewTicker(250 * time.Microsecond)
	defer tick.Stop()
	for peak := base; ; {
		select {
		case <-tick.C:
			peak = max(peak, heap())
		case err := <-done:
			return max(peak, exact()) - base, err
		}
	}
}

// hardware describes the machine in one sentence.
func hardware() string {
	name := runtime.GOARCH
	if info, err := os.ReadFile("/proc/cpuinfo"); err == nil {
		if m := regexp.MustCompile(`(?m)^model name\s*: (.*)$`).FindSubmatch(info); m != nil {
			name = string(m[1])
		}
	}
	switch {
	case cpu.X86.HasAVX512F:
		name += " with AVX-512"
	case cpu.X86.HasAVX2:
		name += " with AVX2"
	}
	return fmt.Sprintf("Measured on %s, %d cores, %s/%s, %s.", name, runtime.GOMAXPROCS(0), runtime.GOOS, runtime.GOARCH, runtime.Version())
}
