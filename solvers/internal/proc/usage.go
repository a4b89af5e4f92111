package proc

import (
	"bytes"
	"os"
	"strconv"
	"time"

	"golang.org/x/sys/unix"
)

// Usage is a tree's state at one moment.
type Usage struct {
	CPU    time.Duration
	Memory int64
	Asleep bool // no thread is ready to run
	Steady bool // it is one busy thread that cannot fork
}

// CPU is the time used so far. It is exact while the tree is suspended.
func (t *Tree) CPU() time.Duration {
	if t.descendants != nil {
		return t.descendants.cpu(t.descendants.members())
	}
	return cpuClock(t.pid)
}

// Usage sums over all processes. If another process has stopped one, the next Resume continues it.
func (t *Tree) Usage() Usage {
	motion.RLock()
	defer motion.RUnlock()
	now := Usage{Asleep: true}
	var members []procStat
	if t.descendants != nil {
		members = t.descendants.members()
		now.CPU = t.descendants.cpu(members)
	} else if stat, ok := readStat(t.pid); ok {
		members, now.CPU, now.Steady = []procStat{stat}, cpuClock(t.pid), stat.threads == 1 && stat.runnable()
	}
	for _, member := range members {
		t.suspended = t.suspended || member.state == 'T'
		now.Memory += member.memory
		now.Asleep = now.Asleep && !member.runnable()
	}
	return now
}

// cpuClock reads a process's CPU time over all its threads. gopsutil's figure
// moves in steps of 10 ms, which is too coarse for slices.
func cpuClock(pid int) time.Duration {
	var now unix.Timespec
	if unix.ClockGettime(^int32(pid)<<3|2, &now) != nil {
		return 0
	}
	return time.Duration(now.Nano())
}

// procStat holds what one read of /proc/PID/stat tells.
type procStat struct {
	pid, parent, session int
	state                byte
	threads              int
	reapedCPU            time.Duration // of the children it has waited for
	memory               int64
}

func readStat(pid int) (procStat, bool) {
	stat, ok := readStatFile("/proc/" + strconv.Itoa(pid) + "/stat")
	stat.pid = pid
	return stat, ok
}

func readStatFile(path string) (procStat, bool) {
	fd, err := unix.Open(path, unix.O_RDONLY|unix.O_CLOEXEC, 0)
	if err != nil {
		return procStat{}, false
	}
	defer unix.Close(fd)
	var buffer [1024]byte
	n, err := unix.Read(fd, buffer[:])
	if err != nil {
		return procStat{}, false
	}
	// The name in brackets may hold anything, so fields count from its end.
	fields := bytes.Fields(buffer[bytes.LastIndexByte(buffer[:n], ')')+1 : n])
	if len(fields) < 22 {
		return procStat{}, false
	}
	number := func(field int) int { // numbered as in proc(5)
		value, _ := strconv.Atoi(string(fields[field-3]))
		return value
	}
	const tick = 10 * time.Millisecond
	return procStat{
		state: fields[0][0], parent: number(4), session: number(6), threads: number(20),
		reapedCPU: time.Duration(number(16)+number(17)) * tick,
		memory:    int64(number(24)) * int64(os.Getpagesize()),
	}, true
}

// runnable tells a process that waits for a core from one that waits for
// something else.
func (s procStat) runnable() bool {
	if s.state == 'R' || s.threads <= 1 {
		return s.state == 'R'
	}
	tasks := "/proc/" + strconv.Itoa(s.pid) + "/task/"
	for _, thread := range numberedEntries(tasks) {
		if stat, _ := readStatFile(tasks + strconv.Itoa(thread) + "/stat"); stat.state == 'R' {
			return true
		}
	}
	return false
}

func numberedEntries(path string) []int {
	folder, err := os.Open(path)
	if err != nil {
		return nil
	}
	defer folder.Close()
	names, _ := folder.Readdirnames(0)
	return numbers(names)
}

func numbers(words []string) []int {
	var found []int
	for _, word := range words {
		if word[0]-'0' <= 9 {
			if number, err := strconv.Atoi(word); err == nil {
				found = append(found, number)
			}
		}
	}
	return found
}
