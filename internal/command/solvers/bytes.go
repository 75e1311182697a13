package solvers

import (
	"errors"
	"strconv"
	"strings"
)

// Bytes is a size in bytes, and a flag.Value that reads "2GiB" or "500MB".
type Bytes int64

var units = map[string]float64{
	"": 1, "b": 1,
	"kb": 1e3, "mb": 1e6, "gb": 1e9, "tb": 1e12,
	"k": 1 << 10, "m": 1 << 20, "g": 1 << 30, "t": 1 << 40,
	"kib": 1 << 10, "mib": 1 << 20, "gib": 1 << 30, "tib": 1 << 40,
}

// Set reads a positive number and an optional unit.
func (b *Bytes) Set(text string) error {
	text = strings.ToLower(strings.TrimSpace(text))
	number := strings.TrimRight(text, "kmgtib")
	v, err := strconv.ParseFloat(strings.TrimSpace(number), 64)
	if v *= units[text[len(number):]]; err != nil || !(v >= 1 && v < 1<<62) {
		return errors.New("give a positive size such as 500MiB or 16GiB")
	}
	*b = Bytes(v)
	return nil
}

func (b *Bytes) String() string { return strconv.FormatInt(int64(*b), 10) }
