package scheduler

// Jobs with the same formula, terms and checks are twins. While one, their leader, is being
// solved the others wait, holding neither a place nor their formula. Then they all
// go back to the queue, and find the answer in the store.

import (
	"reflect"
	"slices"
	"time"
)

// twins is a job's part in that.
type twins struct {
	// leads is true from the look-up until the job's report has been taken.
	leads   bool
	waiting []*ticket
	// stale is set if a twin may have stored its answer during the look-up.
	stale bool
}

// lookUp asks the store for the answer, on another goroutine.
func (s *Scheduler) lookUp(j *job) {
	j.stage, j.twins.stale = lookingUp, false
	go func() {
		known := LookUp(s.knowledge, j.formula, s.log)
		if known != nil && j.setup.ConfirmsItself(&known.Result, known.Version) {
			known.Unconfirm()
		}
		s.post(func() {
			switch {
			case Recall(known, j.setup.Settings.Cache, j.checks, &j.result):
				j.version = known.Version
				s.report(j)
			case j.ctx.Err() != nil:
				s.report(j)
			case j.twins.stale:
				s.lookUp(j)
			case !s.waitForTwin(j):
				j.known, j.twins.leads = known, true
				s.measure(j)
			}
		})
	}()
}

func (j *job) isTwinOf(other *job) bool {
	return j.formula.Digest == other.formula.Digest && reflect.DeepEqual(j.terms, other.terms) && j.checks == other.checks
}

// waitForTwin returns false if there is none to wait for.
func (s *Scheduler) waitForTwin(j *job) bool {
	at := slices.IndexFunc(s.active, func(other *job) bool { return other.twins.leads && other.isTwinOf(j) })
	if at < 0 || j.ticket.waited || !j.setup.Settings.Cache {
		return false
	}
	leader := s.active[at]
	j.ticket.leader, leader.twins.waiting = leader, append(leader.twins.waiting, j.ticket)
	s.closeFormula(j.formula)
	s.deactivate(j)
	return true
}

// wakeTwins follows the report of a job. Its twins wait for no other if it came to
// an end of its own: where that was a timeout, they would run one after another.
func (s *Scheduler) wakeTwins(j *job) {
	if !j.twins.leads {
		return
	}
	for _, t := range slices.Backward(j.twins.waiting) {
		if t.leader != j { // it was cancelled
			continue
		}
		if t.leader, t.waited = nil, j.result.Status != ""; j.result.Status.Answered() {
			t.due = time.Time{} // the way through the queue must not cost it the answer
		}
		if s.queue.putFirst(t); s.stopping {
			s.cancel(t, ErrStopped)
		}
	}
	j.twins = twins{}
	for _, other := range s.active {
		if other.stage == lookingUp && other.isTwinOf(j) {
			other.twins.stale = true
		}
	}
}
