package scheduler

import (
	"time"

	"satfolio/internal/scheduler/decide"
)

// ticket is a task in the scheduler's hands. It holds little else, so that a long queue costs little.
type ticket struct {
	task     Task
	standing *decide.Ticket[*ticket]
	job      *job // while it is admitted
	// due is its deadline, which goes on running while it waits for a twin.
	due time.Time
}

// admit starts reading the next jobs.
func (s *Scheduler) admit() {
	for !s.stopping && s.queue.Len() > 0 {
		heads, lines := s.queue.Heads(time.Now())
		next, lacksMemory := decide.Admit(s.load(), lines)
		if lacksMemory {
			s.dropStudies()
		}
		if next < 0 {
			return
		}
		s.read(s.activate(heads[next]))
	}
}

// cancel ends a task wherever it is.
func (s *Scheduler) cancel(t *ticket, cause error) {
	if t.job != nil {
		s.interrupt(t.job, cause)
	} else if t.standing.Waits() {
		j := s.activate(t)
		j.stop(cause)
		s.report(j)
	}
}
