package memlimit

import (
	"testing"
	"testing/fstest"
)

func TestCgroupLimit(t *testing.T) {
	const v2 = "42 32 0:39 / /cg rw shared:4 - cgroup2 cgroup2 rw\n"
	for _, c := range []struct {
		name, groups, mounts string
		files                map[string]string
		want                 int64
	}{
		{"no cgroups", "", "", nil, unlimited},
		{"no limit", "0::/a\n", v2, map[string]string{"cg/a/memory.max": "max\n"}, unlimited},
		{"a namespace", "0::/\n", v2, map[string]string{"cg/memory.max": "100\n"}, 100},
		{"an ancestor", "0::/a/b/c\n", v2,
			map[string]string{"cg/a/b/c/memory.max": "300\n", "cg/a/b/memory.max": "max\n", "cg/a/memory.max": "200\n", "cg/z/memory.max": "1\n"}, 200},
		{"version 1", "5:cpu:/z\n4:blkio,memory:/a/b\n0::/\n", v2 + `36 32 0:33 / /c\040g rw - cgroup cgroup rw,blkio,memory`,
			map[string]string{"c g/a/b/memory.limit_in_bytes": "9223372036854771712\n", "c g/a/memory.limit_in_bytes": "400\n", "c g/z/memory.limit_in_bytes": "1\n"}, 400},
		{"a container's mount", "4:memory:/docker/x/job\n", "36 32 0:33 /docker/x /cg rw - cgroup cgroup rw,memory\n",
			map[string]string{"cg/memory.limit_in_bytes": "600\n", "cg/job/memory.limit_in_bytes": "500\n"}, 500},
	} {
		root := fstest.MapFS{"proc/self/cgroup": {Data: []byte(c.groups)}, "proc/self/mountinfo": {Data: []byte(c.mounts)}}
		for name, text := range c.files {
			root[name] = &fstest.MapFile{Data: []byte(text)}
		}
		if got := cgroupLimit(root); got != c.want {
			t.Errorf("%s: got %d, want %d", c.name, got, c.want)
		}
	}
}

func TestStatusBytes(t *testing.T) {
	if got := statusBytes("VmPeak:\t 9 kB\nVmSize:\t    3 kB\n", "VmSize:"); got != 3<<10 {
		t.Errorf("got %d", got)
	}
}
