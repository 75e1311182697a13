// Package interrupt lets a command stop at once during work that takes no context.
package interrupt

import "context"

// Wait returns what work returns, or the error of ctx as soon as that ends. The work then
// runs on unseen, so it must write no file and share nothing that the caller will use.
func Wait[T any](ctx context.Context, work func() (T, error)) (value T, err error) {
	if ctx.Err() != nil {
		return value, ctx.Err()
	}
	type outcome struct {
		value T
		err   error
	}
	done := make(chan outcome, 1)
	go func() {
		value, err := work()
		done <- outcome{value, err}
	}()
	select {
	case o := <-done:
		return o.value, o.err
	case <-ctx.Done():
		return value, ctx.Err()
	}
}
