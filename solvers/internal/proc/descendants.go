package proc

import (
	"slices"
	"syscall"
	"time"
)

// descendants are a run's process and all that it started. A cgroup holds them
// where there is one; otherwise the tracker finds them.
type descendants struct {
	tracker *tracker
	guard   *helper
	tag     string
	cgroup  cgroup

	leader   int
	lastSeen map[int]time.Duration // own CPU time of each live member
	departed time.Duration
}

func (d *descendants) adopt(leader int) {
	d.leader = leader
	d.tracker.add(leader, d.tag)
	d.guard.tell(leader, d.tag)
}

func (d *descendants) members() []procStat {
	var pids []int
	if d.cgroup != "" {
		pids = d.cgroup.processes()
	} else {
		pids = d.tracker.find(d.tag)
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
func (d *descendants) cpu(members []procStat) time.Duration {
	if d.cgroup != "" {
		return d.cgroup.cpu()
	}
	var own, reaped time.Duration
	seen := make(map[int]time.Duration, len(members))
	for _, member := range members {
		seen[member.pid] = max(cpuClock(member.pid), d.lastSeen[member.pid])
		own += seen[member.pid]
		reaped += member.reapedCPU
	}
	for pid, cpu := range d.lastSeen {
		if _, alive := seen[pid]; !alive {
			d.departed += cpu
		}
	}
	d.lastSeen = seen
	return own + max(reaped, d.departed)
}

// signal reaches the members outside the process group too. Stopping and
// killing repeat until a look finds no member that forked in the meantime.
func (d *descendants) signal(signal syscall.Signal) {
	var reached []int
	for range 100 {
		before := len(reached)
		for _, member := range d.members() {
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
func (d *descendants) release() {
	if d.leader != 0 {
		d.signal(syscall.SIGSTOP) // a parent that dies first would cut its children's trail
		d.signal(syscall.SIGKILL)
		d.guard.tell(-d.leader, d.tag)
	}
	d.tracker.remove(d.leader, d.tag)
	if d.cgroup != "" {
		d.cgroup.remove()
	}
}
