package dense

import (
	"runtime"
	"sync/atomic"
	"time"
)

// Task is the body of a parallel loop. A pointer to a long-lived struct makes the
// loop free of allocation.
type Task interface {
	// Do runs step i on the given worker, 0 ≤ worker < Threads().
	Do(worker, i int)
}

// Parallel runs t.Do(worker, i) for 0 ≤ i < n and waits. Free workers take the
// steps in increasing order, so a result must not depend on which worker ran a
// step. A step must not use c, only c.Worker(worker). After cancellation the
// remaining steps are skipped. Sharing a loop costs about a microsecond.
func (c *Context) Parallel(n int, t Task) {
	if c.team == nil || n < 2 {
		for i := 0; i < n && !c.Canceled(); i++ {
			t.Do(0, i)
		}
		return
	}
	c.team.run(n, t)
	// Any worker may get the largest step next time.
	for b := range bufferCount {
		longest := 0
		for _, w := range c.workers[:min(n, len(c.workers))] {
			longest = max(longest, len(w.buffers[b]))
		}
		for _, w := range c.workers[:min(n, len(c.workers))] {
			w.scratch(b, longest)
		}
	}
}

// sharedFlops is the least work of one operation that is worth sharing.
const sharedFlops = 6e5

// threadsFor returns how many threads an operation of the given cost should use.
func (c *Context) threadsFor(flops float64) int {
	if c.team == nil || flops < sharedFlops {
		return 1
	}
	return int(min(float64(len(c.workers)), 2*flops/sharedFlops))
}

// patience is how long a thread polls before it gives up its processor. Waking
// a thread takes longer than many of the loops that it would share.
const patience = 300 * time.Microsecond

// team shares loops between the calling goroutine and its helpers. The caller
// waits only for steps that have begun, so a helper that is late costs nothing.
type team struct {
	owner   *Context
	helpers []helper
	wake    chan struct{}

	// Set while no step is pending, and read after claiming one.
	task  Task
	steps int

	unclaimed atomic.Int64
	pending   atomic.Int64 // unfinished steps, plus asleep once the caller sleeps
}

const asleep = 1 << 62

type helper struct {
	running atomic.Bool
	main    func()
}

func newTeam(c *Context) *team {
	t := &team{owner: c, helpers: make([]helper, len(c.workers)-1), wake: make(chan struct{}, 1)}
	for i := range t.helpers {
		h := &t.helpers[i]
		h.main = func() {
			for poll(func() bool { return t.unclaimed.Load() > 0 }) {
				t.work(i + 1)
			}
			h.running.Store(false)
		}
	}
	return t
}

func (t *team) run(n int, task Task) {
	t.task, t.steps = task, n
	t.pending.Store(int64(n))
	t.unclaimed.Store(int64(n))
	t.work(0)
	if !poll(func() bool { return t.pending.Load() == 0 }) && t.pending.Add(asleep) != asleep {
		<-t.wake
	}
	t.task = nil
}

// work runs steps until none is left to claim.
func (t *team) work(worker int) {
	for {
		left := t.unclaimed.Load()
		if left == 0 {
			return
		}
		if worker == 0 {
			t.recruit(int(left) - 1)
		}
		if !t.unclaimed.CompareAndSwap(left, left-1) {
			continue
		}
		if !t.owner.Canceled() {
			t.task.Do(worker, t.steps-int(left))
		}
		if t.pending.Add(-1) == asleep {
			t.wake <- struct{}{}
		}
	}
}

// recruit sees that up to n helpers are running.
func (t *team) recruit(n int) {
	for i := range min(n, len(t.helpers)) {
		if h := &t.helpers[i]; !h.running.Load() {
			h.running.Store(true)
			go h.main()
		}
	}
}

// poll reports whether ready became true before patience ran out.
func poll(ready func() bool) bool {
	var start time.Time
	for {
		for range 4000 {
			if ready() {
				return true
			}
		}
		if start.IsZero() {
			start = time.Now()
		}
		switch waited := time.Since(start); {
		case waited > patience:
			return false
		case waited > patience/10:
			runtime.Gosched()
		}
	}
}
