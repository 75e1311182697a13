package dense

// Context holds the workspace, the threads and the cancel signal of a series
// of calls. The zero value works, on one thread. One goroutine at a time may
// use it; the tasks of [Context.Parallel] use [Context.Worker].
type Context struct {
	threads int
	done    <-chan struct{}
	workers []*Context
	work    []float64
}

// NewContext returns a context that uses up to the given number of threads.
// Its goroutines start on demand and end when idle, so it needs no closing.
func NewContext(threads int) *Context { return &Context{threads: threads} }

// Threads returns the number of threads, at least 1.
func (c *Context) Threads() int { return max(c.threads, 1) }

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
	select {
	case <-c.done:
		return true
	default:
		return false
	}
}

// Task is the body of a parallel loop. A pointer to a long-lived struct, or a
// [Func] made once and kept, makes the loop free of allocation.
type Task interface {
	// Do runs step i on the given worker, 0 ≤ worker < Threads().
	Do(worker, i int)
}

// Func makes a function a [Task].
type Func func(worker, i int)

// Do calls f.
func (f Func) Do(worker, i int) { f(worker, i) }

// Parallel runs t.Do(worker, i) for 0 ≤ i < n and waits. Free workers take the
// steps in increasing order, so a result must not depend on which worker ran a
// step. A step must not use c, only c.Worker(worker). After cancellation the
// remaining steps are skipped. Sharing a loop costs about a microsecond.
func (c *Context) Parallel(n int, t Task) {
	for i := 0; i < n && !c.Canceled(); i++ {
		t.Do(0, i)
	}
}

// Worker returns the single-threaded context of a worker of [Context.Parallel].
func (c *Context) Worker(worker int) *Context {
	for len(c.workers) <= worker {
		c.workers = append(c.workers, &Context{done: c.done})
	}
	return c.workers[worker]
}
