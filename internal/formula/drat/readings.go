package drat

// DRAT lets a lemma repeat its first literal, and DSR takes that for the start of a witness.
// Nothing says which is meant. Both readings are sound, so a proof holds if either does.
// The likelier one is checked as the steps come, and the other only if that fails.

import (
	"errors"
	"slices"

	"satfolio/internal/formula/answer"
	"satfolio/internal/formula/proofs"
)

// note is a step as it was written, for which history[from:to] would mislead the other reading.
type note struct {
	proofStep
	from, to int
}

// read reports whether a reading needs more steps. The two agree until a pivot is repeated.
func (c *checker) read(s proofStep, onlyDRAT bool) (more bool) {
	repeats, from := s.repeatsPivot(), len(c.history)
	if len(c.notes) == 0 {
		if onlyDRAT || !repeats {
			c.carryOut(s)
			return !c.isOver()
		}
		const swap = 4 // literals, which mere repeats are unlikely to spell
		_, w := split(s.literals)
		c.isDSR = len(w.pairs) >= swap && c.flaw(w) == ""
	}
	if repeats {
		s.literals = slices.Clone(s.literals) // shared by the note and the witness
	}
	if c.carryOut(s); repeats {
		c.notes = append(c.notes, note{s, from, len(c.history)})
	} else if len(c.history) == from {
		c.notes = append(c.notes, note{proofStep{s.deletes, slices.Clone(s.literals), s.place}, from, from})
	}
	isLast := !s.deletes && len(s.literals) == 0
	return !isLast && (c.failure == nil || isFault(c.failure))
}

// isFault tells an error of the proof from one of the machine.
func isFault(err error) bool {
	return errors.As(err, new(*answer.Refusal)) || errors.As(err, new(*proofs.Error))
}

// reread gives the other reading its turn, after this one has failed for a cause.
func (c *checker) reread(cause, readErr error) (Core, error) {
	other := emptyChecker(len(c.variables), c.progress)
	defer other.release()
	other.renaming, other.name, other.isDSR = c.renaming, c.name, !c.isDSR
	c.assignment, c.substitution, c.chains = assignment{}, substitution{}, nil
	c.progress.Undone.Store(0)
	c.replay(other)
	core, err := other.conclude(readErr)
	if isFault(err) && c.isDSR == slices.ContainsFunc(c.notes, note.looksWitnessed) {
		return nil, cause
	}
	return core, err
}

// replay gives another checker the formula and the steps.
func (c *checker) replay(other *checker) {
	for r := first; r < c.lemmas && !other.isOver(); r = c.after(r) {
		_, other.failure = other.add(c.written(r), c.place(r))
	}
	other.lemmas = other.end()
	notes, unborn := c.notes, c.lemmas
	for i := 0; i < len(c.history) || len(notes) > 0; {
		next := i + 1
		if len(notes) > 0 && notes[0].from == i {
			other.carryOut(notes[0].proofStep)
			next, notes = notes[0].to, notes[1:]
		} else {
			r := c.history[i]
			other.carryOut(proofStep{r < unborn, c.written(r), c.place(r)})
		}
		if i = next; i > 0 {
			unborn = max(unborn, c.after(c.history[i-1]))
		}
	}
}

func (n note) looksWitnessed() bool { return !n.deletes && proofs.LooksWitnessed(n.literals) }
