// Package memlimit chooses the default memory limit from what the process can really have.
//
// The Go runtime cannot recover from a failed allocation, so a problem that is too
// large must be refused beforehand, by comparing its estimate with this limit.
package memlimit

import "sync"

const (
	// ceiling is the default where nothing holds the process to less.
	ceiling = 8 << 30
	// floor admits small problems, which fit in the heap that is already mapped.
	floor = 16 << 20
	// reserve is set aside for the runtime, which maps its heap 64 MiB at a time.
	reserve = 64 << 20
	// unlimited stands for a limit that is absent or unknown.
	unlimited = 1 << 62
)

// Default returns the memory, in bytes, that a problem may be estimated to need when the
// user sets no limit. It is at most 8 GiB and at least 16 MiB. Between those it is the lesser of
//
//   - three quarters of the machine's memory, or of the cgroup's limit, and
//   - half of what RLIMIT_AS and RLIMIT_DATA leave unmapped,
//
// each after 64 MiB for the runtime. The first call measures; later calls return the same
// value and do not allocate.
func Default() int64 { return measured() }

var measured = sync.OnceValue(func() int64 { return choose(resident(), mappable()) })

// choose leaves room for garbage. Address space needs the larger share, since the runtime
// gives freed pages back to the system but never unmaps them.
func choose(resident, mappable int64) int64 {
	return max(floor, min(ceiling, (resident-reserve)/4*3, (mappable-reserve)/2))
}
