// Package decide holds the decisions about jobs: which is admitted next, which waits for
// a twin, whom to evict, who gets a core, and whether an answer is believed. The scheduler
// and a cluster's watcher share them. There is no I/O and no clock.
//
// May import: configs, internal/results.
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
	// So many jobs of one line are on a cluster's server at most, or so many for each
	// core of the workers. Past windowBytes, only two for each core are.
	leastWindow, windowPerCore, windowBytes = 256, 16, 1 << 30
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

// Line is the jobs of one Kind that wait to be admitted.
type Line struct {
	Priority float64
	Suspects bool
	Active   int           // admitted from this line, and not yet done
	Waited   time.Duration // since it was last served
	// Arrival and Needs are the first job's number, and the memory that it waits for.
	Arrival uint64
	Needs   int64
}

// pick returns the open line with the greatest urgency, or -1, within the setting max-active.
// With one job at a time, they go in the order of arrival.
func pick(lines []Line, inProgress, maxActive int, isOpen func(Line) bool, urgency func(Line) float64) (next int) {
	if maxActive > 0 && inProgress >= maxActive {
		return -1
	}
	rank := func(line Line) float64 {
		switch {
		case line.Suspects:
			return math.Inf(-1)
		case maxActive == 1:
			return -float64(line.Arrival)
		}
		return urgency(line)
	}
	next = -1
	for i, line := range lines {
		if isOpen(line) && (next < 0 || rank(line) > rank(lines[next])) {
			next = i
		}
	}
	return next
}

// Admit returns the line whose first job a machine reads next, by weighted round robin, or -1.
// It stays only a little ahead of the cores, since a job in the queue costs no memory.
func Admit(l Load, lines []Line) (next int, lacksMemory bool) {
	if l.Unstarted+l.Reading > 2*l.Cores || l.Reading > l.Cores {
		return -1, false
	}
	next = pick(lines, l.InProgress, l.MaxActive, l.isOpen, func(line Line) float64 { return line.Priority * line.Waited.Seconds() })
	if next >= 0 && !l.hasMemoryFor(lines[next].Needs) {
		return -1, true
	}
	return next, false
}

// Capacity is what a cluster's watcher has to work with.
type Capacity struct{ WorkerCores, Readers, MaxActive int }

// Backlog is what it has taken on.
type Backlog struct {
	// Unsent are those of the Active jobs that are on their way to the server.
	Active, Unsent int
	Bytes          int64 // of the formulas
}

// Dispatch is Admit for a watcher. It fills each line's window on the server evenly,
// as the workers weigh the priorities when they take jobs from there.
func Dispatch(c Capacity, b Backlog, lines []Line) (next int) {
	if b.Unsent > 8*c.Readers { // until it is read, a formula's size is not known
		return -1
	}
	window := max(leastWindow, windowPerCore*c.WorkerCores)
	if b.Bytes > windowBytes {
		window = max(1, 2*c.WorkerCores)
	}
	return pick(lines, b.Active, c.MaxActive, func(line Line) bool { return line.Active < window }, func(line Line) float64 { return -float64(line.Active) })
}

func (l Load) mostActive() int { return max(activeJobs, 8*l.Cores) }

func (l Load) isOpen(line Line) bool {
	if line.Suspects {
		return !l.HasSuspect && (l.InProgress == 0 || line.Waited > suspectWait)
	}
	return l.MaxActive > 0 || line.Active < l.mostActive()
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
