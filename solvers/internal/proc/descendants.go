package proc

import (
	"slices"
	"syscall"
	"time"
)

// family is a run's process with all that it started. A cgroup holds them
// where there is one; otherwise the census finds them.
type family struct {
	census *census
	guard  *guardian
	tag    string
	cgroup cgroup

	leader   int
	lastSeen map[int]time.Duration // own CPU time of each live member
	departed time.Duration
}

func (f *family) adopt(leader int) {
	f.leader = leader
	f.census.enrol(leader, f.tag)
	f.guard.tell('+', leader)
}

func (f *family) members() []procStat {
	var pids []int
	if f.cgroup != "" {
		pids = f.cgroup.processes()
	} else {
		pids = f.census.find(f.tag)
	}
	var members []procStat
	for _, pid := range pids {
		if stat, ok := readStat(pid); ok {
			members = append(members, stat)
		}
	}
	return members
}

// cpu is exact in a cgroup. Otherwise it is the larger of two sums that count
// nothing twice: one misses children that lived between two looks, the other
// children that no member waited for.
func (f *family) cpu(members []procStat) time.Duration {
	if f.cgroup != "" {
		return f.cgroup.cpu()
	}
	var own, reaped time.Duration
	seen := make(map[int]time.Duration, len(members))
	for _, member := range members {
		seen[member.pid] = max(cpuClock(member.pid), f.lastSeen[member.pid])
		own += seen[member.pid]
		reaped += member.reapedCPU
	}
	for pid, cpu := range f.lastSeen {
		if _, alive := seen[pid]; !alive {
			f.departed += cpu
		}
	}
	f.lastSeen = seen
	return own + max(reaped, f.departed)
}

// signal reaches the members outside the process group too. Stopping and
// killing repeat until a look finds no member that forked in the meantime.
func (f *family) signal(signal syscall.Signal) {
	var reached []int
	for range 100 {
		before := len(reached)
		for _, member := range f.members() {
			if !slices.Contains(reached, member.pid) {
				_ = syscall.Kill(member.pid, signal)
				reached = append(reached, member.pid)
			}
		}
		if len(reached) == before || signal == syscall.SIGCONT {
			return
		}
	}
}

// release kills every member.
func (f *family) release() {
	if f.leader != 0 {
		f.signal(syscall.SIGSTOP) // a parent that dies first would cut its children's trail
		f.signal(syscall.SIGKILL)
		f.guard.tell('-', f.leader)
	}
	f.census.withdraw(f.leader, f.tag)
	if f.cgroup != "" {
		f.cgroup.remove()
	}
}
