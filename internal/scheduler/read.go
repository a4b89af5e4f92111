package scheduler

import (
	"context"
	"errors"
	"slices"

	"satfolio/internal/formula/cnf"
	"satfolio/internal/formula/dimacs"
	"satfolio/internal/formula/structure"
)

// reading is the stage in which the formula is parsed, on another goroutine.
type reading struct {
	*job
	reserved int64 // bytes
}

var errNoRoom = errors.New("no room in memory yet")

func (r *reading) cancel(_ *Scheduler, cause error) { r.stop(cause) }

func (s *Scheduler) read(j *job) {
	r := &reading{job: j}
	j.stage = r
	ctx, setup, alone := j.ctx, s.setup, len(s.active) == 1
	room := setup.Memory - s.runMemory()
	options := ReadOptions(j.setup.Settings)
	options.Reserve = func(bytes int64) error {
		r.reserved += bytes
		total := s.formulaBytes.Add(bytes)
		if err := setup.CheckSize(r.reserved); err != nil {
			return err
		} else if total > room && !alone {
			return errNoRoom
		}
		return context.Cause(ctx)
	}
	go func() {
		formula, err := j.ReadSafely(ctx, options)
		if s.formulaBytes.Add(-r.reserved); err == nil {
			s.formulaBytes.Add(formula.Memory())
			formula.Features = FeaturesOf(formula)
		}
		s.post(func() { r.end(s, formula, err) })
	}()
}

// FeaturesOf returns all that the learner is told of a formula that has just been read.
func FeaturesOf(formula *cnf.Formula) []float64 {
	structural, _ := structure.Features(formula) // the learner does without, as it does for old jobs
	return slices.Concat(formula.Features, structural)
}

func (r *reading) end(s *Scheduler, formula *cnf.Formula, err error) {
	var rejection *dimacs.Error
	switch {
	case err == nil:
		r.formula = formula
		r.result.Describe(formula)
		s.lookUp(r.job)
		return
	case r.ctx.Err() != nil:
	case errors.Is(err, errNoRoom):
		s.deactivate(r.job)
		s.queue.putFirst(r.job).needs = 2 * r.reserved
		return
	case errors.As(err, &rejection):
		r.result.Reject(rejection)
	default:
		r.stop(err)
	}
	s.report(r.job, nil)
}

func (s *Scheduler) closeFormula(formula *cnf.Formula) {
	if formula != nil {
		formula.Close()
		s.formulaBytes.Add(-formula.Memory())
	}
}
