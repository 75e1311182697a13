package ordered

import (
	"context"
	"sync/atomic"
	"testing"
	"testing/synctest"
	"time"
)

// naturals counts without end, and records how far it got.
func naturals(made *atomic.Int64) func(func(int) bool) {
	return func(yield func(int) bool) {
		for i := 0; yield(i); i++ {
			made.Add(1)
		}
	}
}

func unevenSquares() func(context.Context, int) int {
	return func(_ context.Context, i int) int {
		time.Sleep(time.Duration(i*7919%13) * time.Second)
		return i * i
	}
}

// A synctest bubble fails if a goroutine outlives it.
func TestKeepsOrderWithinABoundedWindow(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		const workers = 3
		var made atomic.Int64
		i := 0
		for r := range Map(t.Context(), naturals(&made), workers, unevenSquares) {
			if r != i*i {
				t.Fatalf("result %d is %d", i, r)
			}
			time.Sleep(time.Duration(i%2) * time.Hour)
			if ahead := int(made.Load()) - i; ahead > backlog*workers+1 {
				t.Fatalf("%d items ahead", ahead)
			}
			if i++; i == 500 {
				break
			}
		}
	})
}

func TestAnswersBeforeTheNextItem(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		answered := make(chan int, 1)
		in := func(yield func(int) bool) {
			for i := 0; i < 5 && yield(i); i++ {
				if r := <-answered; r != i*i {
					t.Errorf("result %d is %d", i, r)
				}
			}
		}
		for r := range Map(t.Context(), in, 4, unevenSquares) {
			answered <- r
		}
	})
}

func TestCancellingLeavesAPrefix(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		ctx, cancel := context.WithTimeout(t.Context(), 100*time.Second)
		defer cancel()
		i := 0
		for r := range Map(ctx, naturals(new(atomic.Int64)), 4, unevenSquares) {
			if r != i*i {
				t.Fatalf("result %d is %d", i, r)
			}
			i++
		}
		if i == 0 {
			t.Error("no result came before the end")
		}
	})
}
