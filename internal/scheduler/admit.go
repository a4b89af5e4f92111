package scheduler

import (
	"context"
	"errors"
	"slices"
	"time"

	"satfolio/internal/formula/cnf"
)

const (
	// activeJobs is how many jobs of one priority are in progress at most, on a
	// small machine. Each may hold a suspended process for every solver.
	activeJobs = 128
	// suspectWait is how long a suspect waits for the machine to be idle.
	suspectWait = time.Minute
)

var errNoRoom = errors.New("no room in memory yet")

// admit starts reading the next jobs. It stays only a little ahead of the
// cores: a job that waits in the queue costs no memory.
func (e *Engine) admit() {
	for !e.stopping && e.queue.length > 0 {
		unstarted, beingRead := 0, 0
		for _, j := range e.active {
			if j.phase == reading {
				beingRead++
			} else if j.phase == solving && j.running == 0 && j.search.Spent() == 0 {
				unstarted++
			}
		}
		most := int(e.setup.Settings.MaxActive)
		if unstarted+beingRead > 2*e.setup.Cores || beingRead > e.setup.Cores || most > 0 && e.inProgress() >= most {
			return
		}
		j := e.queue.next(e.isOpen, most == 1)
		if j == nil {
			return
		}
		if !e.hasRoomFor(j) {
			e.dropStudies()
			return
		}
		e.queue.remove(j)
		e.activate(j)
		e.read(j)
	}
}

// inProgress leaves out the jobs that only wait for an idle core.
func (e *Engine) inProgress() (jobs int) {
	for _, j := range e.active {
		if !j.isOptional() {
			jobs++
		}
	}
	return jobs
}

func (e *Engine) mostActive() int { return max(activeJobs, 8*e.setup.Cores) }

func (e *Engine) isOpen(l *line) bool {
	if !l.suspects {
		return e.setup.Settings.MaxActive > 0 || l.active < e.mostActive()
	}
	others := slices.ContainsFunc(e.active, func(j *job) bool { return j.Suspect })
	return !others && (e.inProgress() == 0 || time.Since(l.served) > suspectWait)
}

func (e *Engine) activate(j *job) {
	j.progress = &progress{setup: e.setup.with(j.Checks), terms: e.setup.TermsFor(j.Task), began: time.Now()}
	j.ctx, j.cancel = context.WithCancelCause(context.Background())
	j.result.File = j.Name
	if j.terms.Deadline > 0 {
		if !j.waited || j.due.IsZero() {
			j.due = j.began.Add(j.terms.Deadline)
		}
		j.expiry = time.AfterFunc(time.Until(j.due), func() {
			e.post(func() {
				if j.progress != nil && j.phase != queued {
					e.cancel(j, errDeadline)
				}
			})
		})
	}
	j.line.active++
	j.line.served = j.began
	e.active = append(e.active, j)
}

func (e *Engine) deactivate(j *job) {
	if j.expiry != nil {
		j.expiry.Stop()
	}
	j.cancel(nil)
	j.line.active--
	e.active = slices.DeleteFunc(e.active, func(other *job) bool { return other == j })
}

// read parses a job's formula on another goroutine.
func (e *Engine) read(j *job) {
	j.phase = reading
	ctx, setup, alone := j.ctx, e.setup, len(e.active) == 1
	room := setup.Memory - e.runMemory()
	options := ReadOptions(j.setup.Settings)
	var reserved int64
	options.Reserve = func(bytes int64) error {
		reserved += bytes
		total := e.formulaBytes.Add(bytes)
		if err := setup.CheckSize(reserved); err != nil {
			return err
		} else if total > room && !alone {
			return errNoRoom
		}
		return context.Cause(ctx)
	}
	go func() {
		formula, err := j.ReadSafely(ctx, options)
		if e.formulaBytes.Add(-reserved); err == nil {
			e.formulaBytes.Add(formula.Size())
		}
		e.post(func() { e.wasRead(j, formula, err, reserved) })
	}()
}

func (e *Engine) wasRead(j *job, formula *cnf.Formula, err error, reserved int64) {
	var rejection *cnf.Error
	switch {
	case err == nil:
		j.formula = formula
		j.result.Describe(formula)
		e.lookUp(j)
		return
	case j.ctx.Err() != nil:
	case errors.Is(err, errNoRoom):
		e.deactivate(j)
		j.phase, j.needs = queued, 2*reserved
		e.queue.putBack(j)
		return
	case errors.As(err, &rejection):
		j.result.Reject(rejection)
	default:
		j.cancel(err)
	}
	e.report(j)
}
