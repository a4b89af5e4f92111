package drat

// The way forward: clauses are added and deleted unchecked, until propagation finds a conflict.

import (
	"errors"
	"slices"

	"satfolio/internal/formula/cnf"
	"satfolio/internal/formula/proofs"
)

type proofStep struct {
	deletes  bool
	literals []lit
	place    int
}

func (s proofStep) repeatsPivot() bool {
	return !s.deletes && len(s.literals) > 1 && slices.Contains(s.literals[1:], s.literals[0])
}

func (c *checker) load(formula *cnf.CleanReader) (failure error) {
	position := 0
	err := formula.Each(func(numbers []cnf.Dense) {
		if c.conflict == none && failure == nil {
			c.buffer = c.buffer[:0]
			for _, number := range numbers {
				c.buffer = append(c.buffer, litOf(number))
			}
			_, failure = c.add(c.buffer, position)
		}
		position++
	})
	return errors.Join(err, failure)
}

func (c *checker) isOver() bool { return c.conflict != none || c.failure != nil }

// carryOut takes a step on trust, unless there is a conflict already.
func (c *checker) carryOut(s proofStep) {
	var changed ref
	switch {
	case c.isOver():
	case s.deletes:
		changed = c.delete(s.literals)
	case !s.repeatsPivot():
		changed, c.failure = c.add(s.literals, s.place)
	case c.isDSR:
		changed, c.failure = c.addWitnessed(s)
	default:
		changed, c.failure = c.add(slices.Clone(s.literals), s.place) // the other reading needs them as they are
	}
	if changed != none {
		c.history = append(c.history, changed)
		c.progress.Read.Store(int64(len(c.history)))
	}
}

func (c *checker) addWitnessed(s proofStep) (ref, error) {
	clause, w := split(s.literals)
	if cause := c.flaw(w); cause != "" {
		return none, &proofs.Error{Place: c.name(s.place), Cause: cause}
	}
	r, err := c.add(slices.Clone(clause), s.place)
	c.witnesses[r] = w
	return r, err
}

// add stores a clause and propagates. A tautology is left out, as it changes nothing.
func (c *checker) add(literals []lit, place int) (ref, error) {
	literals, isTautology := c.asSet(literals)
	if isTautology {
		return none, nil
	}
	r, err := c.store(literals, place)
	if err == nil {
		c.conflict = c.enter(r)
	}
	return r, err
}

// delete keeps a clause that is the reason for a value. Solvers delete those, and go on using the value.
func (c *checker) delete(literals []lit) ref {
	literals, isTautology := c.asSet(literals)
	if isTautology {
		return none
	}
	r := c.take(literals, func(r ref) bool { return !c.isReason(r) })
	if r != none {
		c.unwatch(r)
	}
	return r
}
