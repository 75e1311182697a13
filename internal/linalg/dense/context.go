package dense

import "unsafe"

// Context holds the workspace, the threads and the cancel signal of a series
// of calls. The zero value works, on one thread. One goroutine at a time may
// use it; the tasks of [Context.Parallel] use [Context.Worker].
type Context struct {
	done    <-chan struct{}
	workers []*Context
	team    *team // nil on one thread
	buffers [bufferCount][]float64

	// The operation under way, kept here so that sharing it allocates nothing.
	product      product
	substitution substitution
}

// A buffer belongs to one level of the routines, so a caller's survives a call.
type buffer int

const (
	packedLeft buffer = iota
	packedRight
	square
	vectors
	bufferCount
)

// NewContext returns a context that uses up to the given number of threads.
// Its goroutines start on demand and end when idle, so it needs no closing.
func NewContext(threads int) *Context {
	c := new(Context)
	if threads > 1 {
		for range threads {
			c.workers = append(c.workers, new(Context))
		}
		c.team = newTeam(c)
	}
	return c
}

// Threads returns the number of threads, at least 1.
func (c *Context) Threads() int { return max(len(c.workers), 1) }

// SetDone sets the cancel signal, usually ctx.Done(); nil removes it. Once it
// is closed, long calls return early and leave their outputs undefined, so
// check [Context.Canceled] before trusting a result.
func (c *Context) SetDone(done <-chan struct{}) {
	c.done = done
	for _, w := range c.workers {
		w.done = done
	}
}

// Canceled reports whether the cancel signal is closed.
func (c *Context) Canceled() bool {
	if c.done == nil {
		return false
	}
	select {
	case <-c.done:
		return true
	default:
		return false
	}
}

// Worker returns the single-threaded context of a worker of [Context.Parallel].
func (c *Context) Worker(worker int) *Context {
	if c.team == nil {
		return c
	}
	return c.workers[worker]
}

// scratch returns n elements of a buffer, starting on a cache line. Their values are undefined.
func (c *Context) scratch(b buffer, n int) []float64 {
	if len(c.buffers[b]) < n {
		const line = 8
		s := make([]float64, n+line)
		skip := int(-uintptr(unsafe.Pointer(&s[0])) / 8 % line)
		c.buffers[b] = s[skip : skip+n]
	}
	return c.buffers[b][:n]
}

// scratchMatrix is scratch for a matrix whose rows start on whole vectors.
func (c *Context) scratchMatrix(b buffer, rows, cols int) Matrix {
	stride := roundUp(cols, 4)
	if stride%128 == 0 {
		stride += 8 // A column would fall into a few sets of the cache.
	}
	return Matrix{rows, cols, stride, c.scratch(b, rows*stride)}
}
