package engine

import (
	"context"
	"errors"
	"fmt"
	"reflect"
	"slices"
	"time"

	"satfolio/internal/cnf"
	"satfolio/internal/results"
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

func (e *Engine) isOpen(l *line) bool {
	if !l.suspects {
		return e.setup.Settings.MaxActive > 0 || l.active < max(activeJobs, 8*e.setup.Cores)
	}
	others := slices.ContainsFunc(e.active, func(j *job) bool { return j.Suspect })
	return !others && (e.inProgress() == 0 || time.Since(l.served) > suspectWait)
}

func (e *Engine) activate(j *job) {
	j.progress = &progress{setup: e.setup, terms: e.setup.termsFor(j.Task), began: time.Now()}
	j.ctx, j.cancel = context.WithCancelCause(context.Background())
	j.result.File = j.Name
	if j.terms.Deadline > 0 {
		j.expiry = time.AfterFunc(j.terms.Deadline, func() {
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
	ctx, memory, alone := j.ctx, e.setup.Memory, len(e.active) == 1
	room := memory - e.runMemory()
	options := ReadOptions(j.setup.Settings)
	var reserved int64
	options.Reserve = func(bytes int64) error {
		reserved += bytes
		switch total := e.formulaBytes.Add(bytes); {
		case reserved > memory/2:
			return &cnf.Error{Limit: true, Cause: fmt.Sprintf("the formula takes more than half of the memory limit of %d MiB (--memory), which leaves no room to solve it", memory>>20)}
		case total > room && !alone:
			return errNoRoom
		}
		return context.Cause(ctx)
	}
	go func() {
		formula, err := readSafely(ctx, j.Task, options)
		if e.formulaBytes.Add(-reserved); err == nil {
			e.formulaBytes.Add(formula.Size())
		}
		e.post(func() { e.wasRead(j, formula, err, reserved) })
	}()
}

// readSafely keeps a fault in a decompressor from taking other jobs with it.
func readSafely(ctx context.Context, task Task, options cnf.Options) (formula *cnf.Formula, err error) {
	defer func() {
		if fault := recover(); fault != nil {
			formula, err = nil, fmt.Errorf("internal error while reading: %v", fault)
		}
	}()
	return task.Read(ctx, options)
}

func (e *Engine) wasRead(j *job, formula *cnf.Formula, err error, reserved int64) {
	var rejection *cnf.Error
	switch {
	case err == nil:
		j.formula = formula
		j.result.SHA256, j.result.Warnings = formula.SHA256, slices.Clone(formula.Warnings)
		j.result.Variables, j.result.Clauses = formula.Variables, formula.Clauses
		e.lookUp(j)
		return
	case j.ctx.Err() != nil:
	case errors.Is(err, errNoRoom):
		e.deactivate(j)
		j.phase, j.needs = queued, 2*reserved
		e.queue.putBack(j)
		return
	case errors.As(err, &rejection):
		j.result.Status, j.result.SHA256, j.result.Error = results.Rejected, rejection.SHA256, fmt.Sprintf("%s: %v", j.Name, rejection)
	default:
		j.cancel(err)
	}
	e.report(j)
}

// lookUp asks the store for the answer, once no twin is about to supply it.
func (e *Engine) lookUp(j *job) {
	isTwin := func(other *job) bool {
		return other != j && other.phase != shadowing && other.phase != studying && other.formula != nil && other.formula.Digest == j.formula.Digest && reflect.DeepEqual(other.terms, j.terms)
	}
	if j.ctx.Err() == nil && j.setup.Settings.Cache && slices.ContainsFunc(e.active, isTwin) {
		j.phase = shadowing
		return
	}
	j.phase = reading
	go func() {
		known, err := e.knowledge.Answer(j.formula.Digest)
		e.log.Trouble("look answers up in the store", err)
		if err != nil || known != nil && known.Status == results.Sat && j.formula.Check(known.Model) != nil {
			known = nil
		}
		e.post(func() {
			j.known = known
			if j.answerFromStore() || j.ctx.Err() != nil {
				e.report(j)
			} else {
				e.startSolving(j)
			}
		})
	}()
}

// answerFromStore serves a stored answer if it is as well checked as a new one would be.
func (j *job) answerFromStore() bool {
	known, settings := j.known, j.setup.Settings
	if known == nil || !settings.Cache || !known.Trusted {
		return false
	}
	if known.Status == results.Unsat && (settings.Proof || settings.CheckUnsat == "second" && !known.Verified) {
		return false
	}
	j.result.Status, j.result.Solver, j.result.Model, j.result.Cached = known.Status, known.Solver, known.Model, true
	j.result.Verified, j.result.Verification, j.result.ConfirmedBy = known.Verified, known.Verification, known.ConfirmedBy
	j.version = known.Version
	return true
}
