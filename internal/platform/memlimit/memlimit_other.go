//go:build !linux && !darwin && !windows

package memlimit

func resident() int64 { return unlimited }
func mappable() int64 { return unlimited }
