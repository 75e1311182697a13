package interrupt

import (
	"context"
	"errors"
	"io"
	"testing"
)

func TestWait(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	if v, err := Wait(ctx, func() (int, error) { return 7, io.EOF }); v != 7 || !errors.Is(err, io.EOF) {
		t.Errorf("got %d, %v", v, err)
	}
	v, err := Wait(ctx, func() (int, error) {
		cancel()
		<-t.Context().Done()
		return 7, nil
	})
	if v != 0 || !errors.Is(err, context.Canceled) {
		t.Errorf("interrupted: got %d, %v", v, err)
	}
}
