package scheduler

import (
	"context"
	"errors"
	"fmt"
	"sync"
	"time"

	"satfolio/internal/results"
	"satfolio/internal/state"
)

// reporting is the stage in which the task's owner takes what the job has brought.
type reporting struct{}

// done is the stage of a job that holds nothing any more.
type done struct{}

func (reporting) cancel(*Scheduler, error) {}

func (done) cancel(*Scheduler, error) {}

// report hands the job's end to its task. r is nil if it got no solvers.
func (s *Scheduler) report(j *job, r *runs) {
	report := j.newReport()
	var study *studying
	if report.Err == nil && len(j.result.Slices) > 0 {
		for i, solver := range r.roster {
			if solver.Incomplete && j.result.Status == results.Unsat {
				r.search.RuleOut(i)
			}
		}
		observation := r.observation()
		report.Observation, study = &observation, s.planStudy(r)
	}
	j.stop(nil)
	if study == nil {
		s.finish(j, r, func() { j.Done(report) })
		return
	}
	j.stage, report.Studying = reporting{}, true
	go func() {
		j.Done(report)
		s.post(func() { study.begin(s) })
	}()
}

func (j *job) newReport() Report {
	report := Report{Entry: state.Entry{Version: j.version}, Setup: j.setup, Checks: j.checks}
	j.result.WallSeconds = time.Since(j.began).Seconds()
	switch cause := context.Cause(j.ctx); {
	case j.result.Status != "":
	case errors.Is(cause, errDeadline):
		j.result.Status, j.result.Error = results.Timeout, j.missedDeadline()
	default:
		report.Err = cause
	}
	if report.Result = new(j.result); j.formula != nil {
		report.Digest = j.formula.Digest
	}
	return report
}

func (j *job) missedDeadline() string {
	return fmt.Sprintf("no answer by the deadline of %v", j.terms.Deadline)
}

// finish frees what a job holds while its owner is told, and then its place.
func (s *Scheduler) finish(j *job, r *runs, tell func()) {
	j.stage = reporting{}
	go func() {
		// Killing a large solver takes a while, and the answer need not wait for it.
		var freeing sync.WaitGroup
		freeing.Go(func() {
			if r != nil {
				r.close()
			}
			s.closeFormula(j.formula)
		})
		tell()
		if freeing.Wait(); j.Rehearsal != nil {
			j.Rehearsal.Ended()
		}
		s.post(func() {
			j.stage = done{}
			s.wakeTwins(j)
			s.deactivate(j)
		})
	}()
}
