package scheduler

// Jobs with the same formula and terms are twins. While one is being solved the
// others wait, holding neither a place nor their formula. Then they all go back
// to the queue, and find the answer in the store.

import (
	"reflect"
	"slices"
	"time"
)

// lookUp asks the store for the answer, and solves the job if neither that nor a twin has it.
func (e *Engine) lookUp(j *job) {
	j.lookAgain = false
	go func() {
		known := LookUp(e.knowledge, j.formula, e.log)
		e.post(func() {
			switch j.known = known; {
			case Recall(known, j.setup.Settings, &j.result):
				j.version = known.Version
				e.report(j)
			case j.ctx.Err() != nil:
				e.report(j)
			case j.lookAgain:
				e.lookUp(j)
			case !e.shadow(j):
				j.leads = true
				e.startSolving(j)
			}
		})
	}()
}

func (j *job) isTwinOf(other *job) bool {
	return j.formula != nil && j.formula.Digest == other.formula.Digest && reflect.DeepEqual(j.terms, other.terms)
}

// shadow has a job wait for a twin, if there is one to wait for.
func (e *Engine) shadow(j *job) bool {
	at := slices.IndexFunc(e.active, func(other *job) bool { return other.leads && other.isTwinOf(j) })
	if at < 0 || j.waited || !j.setup.Settings.Cache {
		return false
	}
	leader := e.active[at]
	e.deactivate(j)
	e.free(j)
	j.phase, j.progress, j.leader = shadowing, nil, leader
	leader.shadows = append(leader.shadows, j)
	return true
}

// requeue ends a job's wait for its twin.
func (e *Engine) requeue(j *job) {
	j.phase, j.leader = queued, nil
	e.queue.putBack(j)
}

// wakeTwins follows the report of a job. Its twins wait for no other if it came to
// an end of its own: where that was a timeout, they would run one after another.
func (e *Engine) wakeTwins(j *job) {
	if !j.leads {
		return
	}
	for _, twin := range slices.Backward(j.shadows) {
		if twin.leader != j { // it was cancelled
			continue
		}
		if twin.waited = j.result.Status != ""; j.result.Status.Answered() {
			twin.due = time.Time{} // the way through the queue must not cost it the answer
		}
		if e.requeue(twin); e.stopping {
			e.cancel(twin, ErrStopped)
		}
	}
	j.leads, j.shadows = false, nil
	for _, other := range e.active {
		if other.phase == reading && other.isTwinOf(j) {
			other.lookAgain = true
		}
	}
}
