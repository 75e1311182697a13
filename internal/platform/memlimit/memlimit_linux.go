package memlimit

import (
	"os"
	"syscall"
)

// resident returns the most bytes that the process may keep in memory.
func resident() int64 {
	limit := cgroupLimit(os.DirFS("/"))
	var info syscall.Sysinfo_t
	if syscall.Sysinfo(&info) == nil {
		limit = min(limit, int64(info.Totalram)*int64(info.Unit))
	}
	return limit
}

// mappable returns the most bytes that the process may still map.
func mappable() int64 {
	status := readText(os.DirFS("/"), "proc/self/status")
	return min(rlimit(syscall.RLIMIT_AS)-statusBytes(status, "VmSize:"), rlimit(syscall.RLIMIT_DATA)-statusBytes(status, "VmData:"))
}

func rlimit(resource int) int64 {
	var limit syscall.Rlimit
	if syscall.Getrlimit(resource, &limit) != nil {
		return unlimited
	}
	return int64(min(limit.Cur, unlimited))
}
