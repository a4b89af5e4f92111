// Package decide holds the scheduler's decisions: whom to admit, whom to evict,
// who gets a core, and whether an answer is believed. Each is a function from a
// state to a decision, with no I/O and no clock.
//
// May import: internal/results.
package decide

import (
	"math"
	"time"
)

const (
	// activeJobs is how many jobs of one priority are in progress at most, on a
	// small machine. Each may hold a suspended process for every solver.
	activeJobs = 128
	// suspectWait is how long a suspect waits for the machine to be idle.
	suspectWait = time.Minute
	// chance is the CPU time that a job gets before a newer one may join it, for
	// each job that a core has. So the busier of two machines is the slower to take more.
	chance = 250 * time.Millisecond
)

// Load is what the machine has taken on.
type Load struct {
	Cores, MaxActive int
	// Active counts all admitted jobs. InProgress leaves out those that only wait for an idle core.
	Active, InProgress int
	Reading, Unstarted int
	HasSuspect         bool

	Memory, UsedMemory int64
	// Evicted is true while a job waits to have a run's memory back.
	Evicted bool
}

// Line is the jobs of one priority that wait to be admitted.
type Line struct {
	Priority float64
	// Suspects were in progress at several crashes. They go last, and one at a time.
	Suspects bool
	Active   int           // admitted from this line, and not yet done
	Waited   time.Duration // since it was last served
	// Arrival and Needs are the first job's number, and the memory that it waits for.
	Arrival uint64
	Needs   int64
}

// Admit returns the line whose first job is read next, or -1. It stays only a
// little ahead of the cores, since a job in the queue costs no memory.
func Admit(l Load, lines []Line) (next int, lacksMemory bool) {
	if l.Unstarted+l.Reading > 2*l.Cores || l.Reading > l.Cores || l.MaxActive > 0 && l.InProgress >= l.MaxActive {
		return -1, false
	}
	next = -1
	for i, line := range lines {
		if l.isOpen(line) && (next < 0 || l.urgency(line) > l.urgency(lines[next])) {
			next = i
		}
	}
	if next >= 0 && !l.hasMemoryFor(lines[next].Needs) {
		return -1, true
	}
	return next, false
}

func (l Load) mostActive() int { return max(activeJobs, 8*l.Cores) }

func (l Load) isOpen(line Line) bool {
	if line.Suspects {
		return !l.HasSuspect && (l.InProgress == 0 || line.Waited > suspectWait)
	}
	return l.MaxActive > 0 || line.Active < l.mostActive()
}

// urgency gives weighted round robin or, with one job at a time, the order of arrival.
func (l Load) urgency(line Line) float64 {
	switch {
	case line.Suspects:
		return math.Inf(-1)
	case l.MaxActive == 1:
		return -float64(line.Arrival)
	}
	return line.Priority * line.Waited.Seconds()
}

// hasMemoryFor leaves half of the memory for the runs of admitted jobs to grow
// into, and lets jobs that lost a run have it back first.
func (l Load) hasMemoryFor(bytes int64) bool {
	return !l.Evicted && (l.Active == 0 || l.UsedMemory+bytes <= l.Memory/2)
}

// Room is what a machine could do with one more job.
type Room int

const (
	// NoRoom means that the job would have to wait.
	NoRoom Room = iota
	// SharedCore means that it would start at once, ahead of jobs that have had their chance.
	SharedCore
	// FreeCore means that a core has no job.
	FreeCore
)

// RoomFor takes the number of queued jobs and of admitted ones that lack a
// result, and the time that each of those of the new job's priority or above has had.
func RoomFor(l Load, queued, unfinished int, peers []time.Duration) Room {
	jobs, fresh := queued+unfinished, 0
	for _, had := range peers {
		if had < chance*time.Duration(len(peers))/time.Duration(l.Cores) {
			fresh++
		}
	}
	switch {
	case l.MaxActive > 0 && jobs >= l.MaxActive, len(peers) >= l.mostActive(), jobs > 0 && !l.hasMemoryFor(0):
	case jobs < l.Cores:
		return FreeCore
	case fresh < l.Cores && queued == 0:
		return SharedCore
	}
	return NoRoom
}
