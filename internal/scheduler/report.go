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

// report hands the job's end to its task.
func (s *Scheduler) report(j *job) {
	report := j.newReport()
	if report.Err == nil && len(j.result.Slices) > 0 {
		for i, solver := range j.runs.roster {
			if solver.Incomplete && j.result.Status == results.Unsat {
				j.runs.search.RuleOut(i)
			}
		}
		report.Observation = new(j.observation())
		report.Studying = s.planStudy(j)
	}
	j.stop(nil)
	if !report.Studying {
		s.finish(j, func() { j.task.Done(report) })
		return
	}
	j.stage = reporting
	go func() {
		j.task.Done(report)
		s.post(func() { s.beginStudy(j) })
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
func (s *Scheduler) finish(j *job, tell func()) {
	j.stage = reporting
	go func() {
		// Killing a large solver takes a while, and the answer need not wait for it.
		var freeing sync.WaitGroup
		freeing.Go(func() {
			if j.runs != nil {
				j.runs.close(&j.result)
			}
			s.closeFormula(j.formula)
		})
		tell()
		if freeing.Wait(); j.task.Rehearsal != nil {
			j.task.Rehearsal.Ended()
		}
		s.post(func() {
			s.wakeTwins(j)
			s.deactivate(j)
		})
	}()
}
