package cli

import (
	"context"
	"fmt"
	"io"
	"os"
	"strings"
	"sync/atomic"
	"time"
)

const (
	barWidth     = 24
	redrawPeriod = 100 * time.Millisecond
)

// A progress is a bar on the last line of a terminal. With no terminal it does nothing.
type progress struct {
	terminal io.Writer
	// shared means that the results may go to the same terminal.
	shared bool
	// total is the number of sets to solve, or zero while that is unknown.
	total        atomic.Int64
	start, drawn time.Time
	width        int // of the text on the terminal
}

func isTerminal(w io.Writer) bool {
	file, ok := w.(*os.File)
	if !ok {
		return false
	}
	stat, err := file.Stat()
	null, nullErr := os.Stat(os.DevNull)
	return err == nil && stat.Mode()&os.ModeCharDevice != 0 && (nullErr != nil || !os.SameFile(stat, null))
}

// startProgress counts the sets of a file in the background, so that a long file
// does not delay its first answer.
func (c *command) startProgress(ctx context.Context, live bool) *progress {
	p := &progress{start: time.Now(), shared: isTerminal(c.stdout)}
	if !isTerminal(c.stderr) || c.verbose || live && p.shared {
		return p
	}
	if p.terminal = c.stderr; live {
		return p
	}
	go func() {
		again, err := c.open(ctx)
		if err != nil {
			return
		}
		var total int64
		for number := range again.rows {
			if c.shard.holds(number) {
				total++
			}
		}
		p.total.Store(total)
	}()
	return p
}

func (p *progress) show(done int) {
	if p.terminal == nil || p.width > 0 && time.Since(p.drawn) < redrawPeriod {
		return
	}
	p.drawn = time.Now()
	text := bar(int64(done), p.total.Load(), p.drawn.Sub(p.start))
	_, _ = fmt.Fprintf(p.terminal, "\r%-*s", p.width, text)
	p.width = max(p.width, len(text))
}

func bar(done, total int64, elapsed time.Duration) string {
	if done < 1 || total < done {
		return fmt.Sprintf("%d done in %v", done, elapsed.Round(time.Second))
	}
	filled := int(barWidth * done / total)
	left := time.Duration(float64(elapsed) / float64(done) * float64(total-done))
	return fmt.Sprintf("[%-*s] %d/%d, %v left", barWidth, strings.Repeat("#", filled), done, total, left.Round(time.Second))
}

// makeWay clears the bar if a result would run into it.
func (p *progress) makeWay() {
	if p.shared {
		p.clear()
	}
}

func (p *progress) clear() {
	if p.width > 0 {
		_, _ = fmt.Fprintf(p.terminal, "\r%*s\r", p.width, "")
		p.width = 0
	}
}
