package scheduler

import (
	"context"
	"errors"

	"satfolio/internal/formula/cnf"
	"satfolio/internal/formula/dimacs"
)

var errNoRoom = errors.New("no room in memory yet")

// read parses the formula, on another goroutine.
func (s *Scheduler) read(j *job) {
	room, alone, reserved := j.setup.Memory-s.runMemory(), len(s.active) == 1, int64(0)
	options := ReadOptions(j.setup.Settings)
	options.Reserve = func(bytes int64) error {
		reserved += bytes
		total := s.formulaBytes.Add(bytes)
		if err := j.setup.CheckSize(reserved); err != nil {
			return err
		} else if total > room && !alone {
			return errNoRoom
		}
		return context.Cause(j.ctx)
	}
	go func() {
		formula, err := j.task.ReadSafely(j.ctx, options)
		if s.formulaBytes.Add(-reserved); err == nil {
			s.formulaBytes.Add(formula.Memory())
		}
		s.post(func() { s.endReading(j, formula, reserved, err) })
	}()
}

func (s *Scheduler) endReading(j *job, formula *cnf.Formula, reserved int64, err error) {
	var rejection *dimacs.Error
	switch {
	case err == nil:
		j.formula = formula
		j.result.Describe(formula)
		s.lookUp(j)
		return
	case j.ctx.Err() != nil:
	case errors.Is(err, errNoRoom):
		s.deactivate(j)
		s.queue.PutFirst(j.ticket.standing)
		j.ticket.standing.Needs = 2 * reserved
		return
	case errors.As(err, &rejection):
		j.result.Reject(rejection)
	default:
		j.stop(err)
	}
	s.report(j)
}

func (s *Scheduler) closeFormula(formula *cnf.Formula) {
	if formula != nil {
		formula.Close()
		s.formulaBytes.Add(-formula.Memory())
	}
}
