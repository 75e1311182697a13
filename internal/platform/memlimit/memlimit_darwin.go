package memlimit

import (
	"encoding/binary"
	"syscall"
)

// resident returns the machine's memory.
func resident() int64 {
	// Sysctl takes the value for a C string, and drops a last byte of zero.
	text, err := syscall.Sysctl("hw.memsize")
	if err != nil {
		return unlimited
	}
	var value [8]byte
	copy(value[:], text)
	return int64(min(binary.LittleEndian.Uint64(value[:]), unlimited))
}

// mappable ignores ulimit, whose limits on memory macOS mostly refuses to set.
func mappable() int64 { return unlimited }
