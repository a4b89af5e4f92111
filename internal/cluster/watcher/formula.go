package watcher

import (
	"cmp"
	"context"
	"errors"

	"satfolio/internal/formula/cnf"
	"satfolio/internal/scheduler"
	"satfolio/internal/state"
)

// hand is a formula in memory, with its share of the dispatcher's readers and large.
type hand struct {
	formula        *cnf.Formula
	readers, large int64
}

// pickUp reads the formula unless it is in hand, and keeps all that are within the memory limit.
// Whether it fails or not, putDown must follow.
func (j *job) pickUp() error {
	if j.hand.formula != nil {
		return nil
	}
	places := int64(1)
	if j.task.Suspect {
		places = j.d.mostReaders
	}
	if j.d.readers.Acquire(j.ctx, places) != nil {
		return context.Cause(j.ctx)
	}
	j.hand.readers = places
	options, reserved := scheduler.ReadOptions(j.setup.Settings), int64(0)
	options.Reserve = func(bytes int64) error {
		if reserved += bytes; j.hand.large == 0 && reserved > j.setup.Memory/2/j.d.mostReaders && j.d.large.Acquire(j.ctx, 1) == nil {
			j.hand.large = 1
		}
		return cmp.Or(j.setup.CheckSize(reserved), context.Cause(j.ctx))
	}
	formula, err := j.task.ReadSafely(j.ctx, options)
	if err != nil {
		return cmp.Or(context.Cause(j.ctx), err)
	}
	if j.hand.formula = formula; j.digest != "" && j.digest != formula.Digest {
		return errors.New("the file changed while it was being solved")
	}
	j.digest = formula.Digest
	j.facts.Describe(formula)
	return nil
}

func (j *job) putDown() {
	if j.hand.formula != nil {
		j.hand.formula.Close()
	}
	j.d.large.Release(j.hand.large)
	j.d.readers.Release(j.hand.readers)
	j.hand = hand{}
}

// lookUp needs the formula in hand.
func (j *job) lookUp() *state.Answer { return scheduler.LookUp(j.d.Store, j.hand.formula, j.d.Log) }
