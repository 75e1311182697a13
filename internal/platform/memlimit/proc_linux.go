package memlimit

import (
	"io/fs"
	"path"
	"slices"
	"strconv"
	"strings"
)

// cgroupLimit returns the least memory limit of the process's cgroups and their ancestors,
// in version 1 or 2. The formats are those of cgroups(7) and proc_pid_mountinfo(5).
func cgroupLimit(root fs.FS) int64 {
	limit := int64(unlimited)
	mounts := readText(root, "proc/self/mountinfo")
	for line := range strings.Lines(readText(root, "proc/self/cgroup")) {
		fields := strings.SplitN(strings.TrimSuffix(line, "\n"), ":", 3)
		if len(fields) != 3 {
			continue
		}
		kind, file := "cgroup2", "memory.max"
		if hasMemory(fields[1]) {
			kind, file = "cgroup", "memory.limit_in_bytes"
		} else if fields[1] != "" {
			continue
		}
		for _, dir := range directories(mounts, kind, fields[2]) {
			// Version 2 writes "max" for no limit.
			if n, err := strconv.ParseInt(strings.TrimSpace(readText(root, path.Join(dir, file))), 10, 64); err == nil {
				limit = min(limit, n)
			}
		}
	}
	return limit
}

// directories lists the directories of a group and of the ancestors that a mount of the
// given kind shows. A container's mount shows only the part of the tree below its own group.
func directories(mounts, kind, group string) (dirs []string) {
	for line := range strings.Lines(mounts) {
		before, after, _ := strings.Cut(line, " - ")
		mount, system := strings.Fields(before), strings.Fields(after)
		if len(mount) < 5 || len(system) < 3 || system[0] != kind || kind == "cgroup" && !hasMemory(system[2]) {
			continue
		}
		top, point := unescape.Replace(mount[3]), unescape.Replace(mount[4])
		below, ok := strings.CutPrefix(group+"/", strings.TrimSuffix(top, "/")+"/")
		if !ok {
			continue
		}
		for dir := path.Clean("/" + below); ; dir = path.Dir(dir) {
			if dirs = append(dirs, path.Join(".", point, dir)); dir == "/" {
				break
			}
		}
	}
	return dirs
}

var unescape = strings.NewReplacer(`\040`, " ", `\011`, "\t", `\012`, "\n", `\134`, `\`)

func hasMemory(list string) bool { return slices.Contains(strings.Split(list, ","), "memory") }

// statusBytes returns a size that /proc/self/status gives in kB, or zero.
func statusBytes(status, key string) int64 {
	for line := range strings.Lines(status) {
		if fields := strings.Fields(line); len(fields) == 3 && fields[0] == key {
			n, _ := strconv.ParseInt(fields[1], 10, 64)
			return n << 10
		}
	}
	return 0
}

// readText returns nothing for a file that cannot be read, which then sets no limit.
func readText(root fs.FS, name string) string {
	text, _ := fs.ReadFile(root, name)
	return string(text)
}
