package scheduler

import (
	"slices"
	"time"

	"satfolio/configs"
	"satfolio/internal/scheduler/decide"
)

// lookUp asks the store for the answer, on another goroutine.
func (s *Scheduler) lookUp(j *job) {
	j.stage = lookingUp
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
			default:
				j.known = known
				s.joinTwins(j)
			}
		})
	}()
}

// joinTwins has a job that waits for its twin hold neither a place nor its formula.
func (s *Scheduler) joinTwins(j *job) {
	switch s.twins.Join(j.ticket.standing, decide.TwinKey(j.setup.Settings.Cache, j.formula.Digest, j.terms, configs.Checks(j.checks))) {
	case decide.Solve:
		s.measure(j)
	case decide.LookAgain:
		s.lookUp(j)
	case decide.Wait:
		s.closeFormula(j.formula)
		s.deactivate(j)
	}
}

// wakeTwins follows the report of a job, and sends them back to the queue.
func (s *Scheduler) wakeTwins(j *job) {
	for _, t := range slices.Backward(s.twins.Leave(j.ticket.standing, j.result.Status != "")) {
		if j.result.Status.Answered() {
			t.due = time.Time{} // the way through the queue must not cost it the answer
		}
		if s.queue.PutFirst(t.standing); s.stopping {
			s.cancel(t, ErrStopped)
		}
	}
}
