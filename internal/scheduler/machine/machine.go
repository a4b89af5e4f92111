// Package machine tells how many cores and how much memory this process may use.
//
// May import: nothing of ours.
package machine

import (
	"math"
	"os"
	"path/filepath"
	"runtime"
	"slices"
	"strconv"
	"strings"

	"github.com/shirou/gopsutil/v3/cpu"
	"github.com/shirou/gopsutil/v3/mem"
)

// Cores respects CPU affinity and cgroup quotas.
func Cores() int {
	cores := runtime.NumCPU() // those in the affinity mask
	if present, err := cpu.Counts(true); err == nil && present > 0 {
		cores = min(cores, present)
	}
	quota, _ := cgroupLimits("/")
	return max(1, int(min(float64(cores), quota)))
}

// Memory respects cgroup limits.
func Memory() int64 {
	_, limit := cgroupLimits("/")
	if physical, err := mem.VirtualMemory(); err == nil && physical.Total > 0 {
		limit = min(limit, float64(physical.Total))
	}
	return int64(min(limit, 1<<60))
}

// cgroupLimits returns the tightest limits from this process's cgroups upward,
// in version 1 or 2, as seen in the file tree at root.
func cgroupLimits(root string) (cores, memory float64) {
	cores, memory = math.Inf(1), math.Inf(1)
	memberships, _ := os.ReadFile(filepath.Join(root, "proc/self/cgroup"))
	for line := range strings.Lines(string(memberships)) {
		fields := strings.SplitN(strings.TrimSpace(line), ":", 3)
		if len(fields) < 3 {
			continue
		}
		for group := filepath.Join("/", fields[2]); ; group = filepath.Dir(group) {
			// "max", -1 and a missing file all mean no limit.
			read := func(file string, field int) float64 {
				// In version 1, each hierarchy has only the files of its own controllers.
				if controller, _, _ := strings.Cut(file, "."); fields[1] != "" && !slices.Contains(strings.Split(fields[1], ","), controller) {
					return math.Inf(1)
				}
				text, _ := os.ReadFile(filepath.Join(root, "sys/fs/cgroup", fields[1], group, file))
				if words := strings.Fields(string(text)); field < len(words) {
					if value, err := strconv.ParseFloat(words[field], 64); err == nil && value > 0 {
						return value
					}
				}
				return math.Inf(1)
			}
			const longestPeriod = 1e6 // microseconds
			cores = min(cores,
				read("cpu.max", 0)/min(read("cpu.max", 1), longestPeriod),
				read("cpu.cfs_quota_us", 0)/min(read("cpu.cfs_period_us", 0), longestPeriod))
			memory = min(memory, read("memory.max", 0), read("memory.high", 0), read("memory.limit_in_bytes", 0))
			if group == "/" {
				break
			}
		}
	}
	return cores, memory
}
