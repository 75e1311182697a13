// Package ordered maps a stream on several goroutines and keeps its order.
package ordered

import (
	"context"
	"iter"
	"sync"
)

// backlog is how many items each worker may be ahead of the consumer, so that
// one slow item does not at once leave the other workers idle.
const backlog = 16

// Map yields the result of each item of in, in order, as soon as it and those
// before it are ready. It holds at most a fixed number of items for each worker.
//
// Each of the workers, of which there must be at least one, calls start before
// its first item, and hands its items to the function that start returns. The
// context given to that function ends when ctx does or the consumer stops; no
// further item is then begun, and the results yielded are a prefix of the whole.
//
// The sequence in runs on a goroutine of its own. Iteration ends only when that
// and all the workers have returned, so an in that waits must obey ctx.
func Map[T, R any](ctx context.Context, in iter.Seq[T], workers int, start func() func(context.Context, T) R) iter.Seq[R] {
	type job struct {
		item   T
		result chan R // closed with no result if the item was never begun
	}
	return func(yield func(R) bool) {
		ctx, cancel := context.WithCancel(ctx)
		var running sync.WaitGroup
		defer running.Wait()
		defer cancel()

		// Every job in jobs is in results too, or is the one that the consumer
		// awaits, so a send on jobs never waits.
		results := make(chan chan R, backlog*workers)
		jobs := make(chan job, cap(results)+1)
		work := func() {
			var do func(context.Context, T) R
			for j := range jobs {
				if ctx.Err() == nil {
					if do == nil {
						do = start()
					}
					j.result <- do(ctx, j.item)
				}
				close(j.result)
			}
		}
		for range workers {
			running.Go(work)
		}
		running.Go(func() {
			defer close(results)
			defer close(jobs)
			for item := range in {
				j := job{item, make(chan R, 1)}
				select {
				case results <- j.result:
					jobs <- j
				case <-ctx.Done():
					return
				}
			}
		})
		for result := range results {
			if r, ok := <-result; !ok || !yield(r) {
				return
			}
		}
	}
}
