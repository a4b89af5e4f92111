package machine

import (
	"math"
	"path/filepath"
	"testing"

	"satfolio/internal/testkit"
)

func TestCgroupLimits(t *testing.T) {
	none := math.Inf(1)
	for name, c := range map[string]struct {
		files         map[string]string
		cores, memory float64
	}{
		"no cgroups": {nil, none, none},
		"version 2, limited above": {map[string]string{
			"proc/self/cgroup": "0::/a/b\n", "sys/fs/cgroup/a/b/cpu.max": "max 100000\n", "sys/fs/cgroup/a/b/memory.max": "max\n",
			"sys/fs/cgroup/a/cpu.max": "250000 100000\n", "sys/fs/cgroup/a/memory.max": "4096\n",
		}, 2.5, 4096},
		"version 1, in a container": {map[string]string{
			"proc/self/cgroup":                           "4:memory:/docker/x\n2:cpu,cpuacct:/docker/x\n",
			"sys/fs/cgroup/cpu,cpuacct/cpu.cfs_quota_us": "50000\n", "sys/fs/cgroup/cpu,cpuacct/cpu.cfs_period_us": "100000\n",
			"sys/fs/cgroup/memory/memory.limit_in_bytes": "8192\n",
		}, 0.5, 8192},
	} {
		root := t.TempDir()
		for path, text := range c.files {
			testkit.Write(t, filepath.Join(root, path), []byte(text))
		}
		if cores, memory := cgroupLimits(root); cores != c.cores || memory != c.memory {
			t.Errorf("%s: %g cores, %g bytes", name, cores, memory)
		}
	}
}
