package main

import (
	"fmt"
	"io"
	"math"
	"regexp"
	"strconv"
	"strings"
)

// report prints figures as Markdown tables, and counts the targets.
type report struct {
	// quick asks a section for small sizes.
	quick bool
	// plotPath, if set, is where a section draws its figures.
	plotPath string

	w           io.Writer
	only        *regexp.Regexp
	inTable     bool
	met, missed int
}

// figure is one row of a table. Its target bounds value/baseline, or the value
// itself if there is no baseline.
type figure struct {
	name            string
	unit            unit
	value, baseline float64
	// against says what the baseline is. It is empty if there is none.
	against string
	// speedup turns the ratio over, to baseline/value.
	speedup bool
	target  target
}

// target is a bound. The zero value is no target.
type target struct {
	relation string
	bound    float64
}

func atMost(bound float64) target  { return target{"≤", bound} }
func atLeast(bound float64) target { return target{"≥", bound} }

func (t target) holds(v float64) bool {
	return t == atMost(t.bound) && v <= t.bound || t == atLeast(t.bound) && v >= t.bound
}

// unit formats a quantity.
type unit func(float64) string

func inSeconds(v float64) string { return withPrefix(v*1e9, "ns", "µs", "ms", "s") }
func inBytes(v float64) string   { return withPrefix(v, "B", "kB", "MB", "GB") }

// plain formats a count or a ratio, to three digits or the nearest whole number.
func plain(v float64) string {
	if math.Abs(v) >= 100 {
		return strconv.FormatFloat(v, 'f', 0, 64)
	}
	return strconv.FormatFloat(v, 'g', 3, 64)
}

func withPrefix(v float64, names ...string) string {
	for len(names) > 1 && v >= 999.5 {
		v, names = v/1000, names[1:]
	}
	return plain(v) + " " + names[0]
}

// wants reports whether -only lets a case run.
func (r *report) wants(name string) bool { return r.only == nil || r.only.MatchString(name) }

// add prints f, in a new table if a heading or a note came last.
func (r *report) add(f figure) {
	if !r.inTable {
		r.printf("\n| Figure | Measured | Baseline | Ratio | Target | Result |\n| --- | --: | --- | --: | --- | --- |\n")
		r.inTable = true
	}
	var baseline, ratio, goal, result string
	judged, format := f.value, f.unit
	if f.against != "" {
		judged, format = f.value/f.baseline, plain
		suffix := ""
		if f.speedup {
			judged, suffix = f.baseline/f.value, "× faster"
		}
		baseline, ratio = f.unit(f.baseline)+", "+f.against, plain(judged)+suffix
	}
	if f.target != (target{}) {
		goal, result = f.target.relation+" "+format(f.target.bound), "met"
		if f.target.holds(judged) {
			r.met++
		} else {
			r.missed++
			result = "**missed**"
		}
	}
	r.printf("| %s |\n", strings.Join([]string{f.name, f.unit(f.value), baseline, ratio, goal, result}, " | "))
}

func (r *report) heading(title string) { r.notef("## %s", title) }

// notef prints a paragraph, which ends the table.
func (r *report) notef(format string, args ...any) {
	r.inTable = false
	r.printf("\n"+format+"\n", args...)
}

func (r *report) printf(format string, args ...any) { _, _ = fmt.Fprintf(r.w, format, args...) }
