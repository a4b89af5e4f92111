package scheduler

// Jobs with the same formula, terms and checks are twins. While one, their leader, is being
// solved the others wait, holding neither a place nor their formula. Then they all
// go back to the queue, and find the answer in the store.

import (
	"reflect"
	"slices"
	"time"
)

// lookingUp is the stage in which the store is asked for the answer.
type lookingUp struct {
	*job
	// stale is set if a twin may have stored its answer meanwhile.
	stale bool
}

// waiting is the stage of a job whose twin is being solved.
type waiting struct{ *job }

// leader is a job that is being solved, until its report has been taken.
type leader struct {
	*job
	twins []*waiting
}

func (l *lookingUp) cancel(_ *Scheduler, cause error) { l.stop(cause) }

func (w *waiting) cancel(s *Scheduler, cause error) { s.queue.putFirst(w.job).cancel(s, cause) }

func (s *Scheduler) lookUp(j *job) {
	l := &lookingUp{job: j}
	j.stage = l
	go func() {
		known := LookUp(s.knowledge, j.formula, s.log)
		if known != nil && j.setup.ConfirmsItself(&known.Result, known.Version) {
			known.Unconfirm()
		}
		s.post(func() {
			switch {
			case Recall(known, j.setup.Settings.Cache, j.checks, &j.result):
				j.version = known.Version
				s.report(j, nil)
			case j.ctx.Err() != nil:
				s.report(j, nil)
			case l.stale:
				s.lookUp(j)
			case !s.waitForTwin(j):
				s.leaders = append(s.leaders, &leader{job: j})
				s.solve(j, known)
			}
		})
	}()
}

func (j *job) isTwinOf(other *job) bool {
	return j.formula.Digest == other.formula.Digest && reflect.DeepEqual(j.terms, other.terms) && j.checks == other.checks
}

// waitForTwin returns false if there is none to wait for.
func (s *Scheduler) waitForTwin(j *job) bool {
	at := slices.IndexFunc(s.leaders, func(l *leader) bool { return l.isTwinOf(j) })
	if at < 0 || j.ticket.waited || !j.setup.Settings.Cache {
		return false
	}
	s.closeFormula(j.formula)
	s.deactivate(j)
	w := &waiting{j}
	j.stage, s.leaders[at].twins = w, append(s.leaders[at].twins, w)
	return true
}

// wakeTwins follows the report of a job. Its twins wait for no other if it came to
// an end of its own: where that was a timeout, they would run one after another.
func (s *Scheduler) wakeTwins(j *job) {
	at := slices.IndexFunc(s.leaders, func(l *leader) bool { return l.job == j })
	if at < 0 {
		return
	}
	for _, twin := range slices.Backward(s.leaders[at].twins) {
		if twin.stage != stage(twin) { // it was cancelled
			continue
		}
		if twin.ticket.waited = j.result.Status != ""; j.result.Status.Answered() {
			twin.ticket.due = time.Time{} // the way through the queue must not cost it the answer
		}
		if q := s.queue.putFirst(twin.job); s.stopping {
			q.cancel(s, ErrStopped)
		}
	}
	s.leaders = slices.Delete(s.leaders, at, at+1)
	for _, other := range s.active {
		if l, is := other.stage.(*lookingUp); is && other.isTwinOf(j) {
			l.stale = true
		}
	}
}
