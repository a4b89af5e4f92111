package scheduler

import (
	"time"

	"satfolio/internal/scheduler/decide"
	"satfolio/learner"
)

// Active is a job in progress.
type Active struct {
	File   string `json:"file"`
	Job    string `json:"job,omitempty"` // the task's ID
	Worker string `json:"worker,omitempty"`
	// Solvers are those that have a core right now.
	Solvers     []string `json:"solvers"`
	CPUSeconds  float64  `json:"cpu_seconds"`
	WallSeconds float64  `json:"wall_seconds"`
	// UnsatBy is a member that says so, while the job looks for a proof.
	UnsatBy string `json:"unsat_by,omitempty"`
}

// Snapshot returns the jobs in progress, and a job with no features on the
// general terms. That it returns also shows that the scheduler is alive.
func (s *Scheduler) Snapshot() (active []Active, general learner.Task) {
	active = []Active{}
	s.call(func() {
		general = s.generalTask()
		for j := range s.working {
			if j.stage == studying {
				continue
			}
			a := Active{
				File: j.task.Name, Job: j.task.ID, Solvers: []string{}, UnsatBy: j.seeksProofFor(),
				CPUSeconds: j.runs.search.Spent().Seconds(), WallSeconds: time.Since(j.began).Seconds(),
			}
			for _, t := range s.turns {
				if t.job == j {
					a.Solvers = append(a.Solvers, t.solver)
				}
			}
			active = append(active, a)
		}
	})
	return active, general
}

func (s *Scheduler) load() decide.Load {
	l := decide.Load{Cores: s.setup.Cores, MaxActive: int(s.setup.Settings.MaxActive), Active: len(s.active), Memory: s.setup.Memory, UsedMemory: s.usedMemory()}
	for _, j := range s.active {
		if l.HasSuspect = l.HasSuspect || j.task.Suspect; !j.isOptional() {
			l.InProgress++
		}
		if j.isBeingRead() {
			l.Reading++
		}
	}
	for j := range s.working {
		if l.Evicted = l.Evicted || j.stage == solving && j.memoryToRegain() > 0; j.bid.running == 0 && j.runs.search.Spent() == 0 {
			l.Unstarted++
		}
	}
	return l
}

// Busy reports whether any job is queued or in progress, or still owes
// feedback that the policy requires.
func (s *Scheduler) Busy() (busy bool) {
	s.call(func() { busy = s.queue.Len() > 0 || s.load().InProgress > 0 })
	return busy
}

// Room lets a source of jobs that others draw on too hand over only what can start.
func (s *Scheduler) Room(priority float64) (room decide.Room) {
	s.call(func() {
		unfinished, peers := 0, []time.Duration(nil)
		for _, j := range s.active {
			if j.stage == reporting || j.isOptional() {
				continue
			}
			var had time.Duration
			if j.isWorking() {
				had = j.runs.search.Spent() + j.bid.blocked
			}
			if unfinished++; j.terms.Priority >= priority {
				peers = append(peers, had)
			}
		}
		if !s.stopping {
			room = decide.RoomFor(s.load(), s.queue.Len(), unfinished, peers)
		}
	})
	return room
}
