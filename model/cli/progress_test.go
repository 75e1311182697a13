package cli

import (
	"strings"
	"testing"
	"testing/synctest"
	"time"
)

func TestProgress(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		var terminal strings.Builder
		p := progress{terminal: &terminal, start: time.Now()}
		time.Sleep(time.Second)
		p.show(1)
		p.show(2) // Too soon to draw again.
		p.total.Store(12)
		time.Sleep(2 * time.Second)
		p.show(3)
		p.clear()
		const last = "[######                  ] 3/12, 9s left"
		if want := "\r1 done in 1s\r" + last + "\r" + strings.Repeat(" ", len(last)) + "\r"; terminal.String() != want {
			t.Errorf("got %q, want %q", &terminal, want)
		}
	})
}
