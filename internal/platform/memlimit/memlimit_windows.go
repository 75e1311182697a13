package memlimit

import (
	"syscall"
	"unsafe"
)

// memoryStatus is MEMORYSTATUSEX.
type memoryStatus struct {
	length, load                 uint32
	totalPhys, availPhys         uint64
	totalPageFile, availPageFile uint64
	totalVirtual, availVirtual   uint64
	availExtendedVirtual         uint64
}

func status() memoryStatus {
	var s memoryStatus
	s.length = uint32(unsafe.Sizeof(s))
	proc := syscall.NewLazyDLL("kernel32.dll").NewProc("GlobalMemoryStatusEx")
	if proc.Find() == nil {
		if ok, _, _ := proc.Call(uintptr(unsafe.Pointer(&s))); ok != 0 {
			return s
		}
	}
	return memoryStatus{totalPhys: unlimited, availVirtual: unlimited}
}

// resident returns the machine's memory.
func resident() int64 { return int64(min(status().totalPhys, unlimited)) }

// mappable returns the address space that is free.
func mappable() int64 { return int64(min(status().availVirtual, unlimited)) }
