package drat

// The way back: steps are undone, and each lemma that was used is checked.

import (
	"errors"
	"fmt"
	"slices"

	"satfolio/internal/formula/answer"
	"satfolio/internal/formula/proofs"
)

// conclude judges the steps that were carried out, given the error that ended their reading.
func (c *checker) conclude(readErr error) (core Core, _ error) {
	bad, isBad := errors.AsType[*proofs.Error](readErr)
	switch {
	case c.failure != nil:
		return nil, c.failure
	case c.conflict != none:
	case isBad && bad.CutOff:
		return nil, &answer.Refusal{Cause: bad.Error(), Unfinished: true}
	case readErr != nil:
		return nil, readErr
	default:
		return nil, &answer.Refusal{Cause: "the proof ends before it reaches a contradiction", Unfinished: true}
	}
	c.progress.IsDSR.Store(c.isDSR)
	if err := c.backward(); err != nil {
		return nil, err
	}
	for r := first; r < c.lemmas; r = c.after(r) {
		if c.has(r, used) {
			core = append(core, c.place(r))
		}
	}
	return core, nil
}

// backward refuses the first lemma that it finds not to follow.
func (c *checker) backward() error {
	c.useConflict(c.conflict)
	for i, r := range slices.Backward(c.history) {
		if c.flip(r, live); c.has(r, live) {
			c.watch(r)
			continue
		}
		if c.withdraw(r); c.has(r, used) {
			if err := c.check(r); err != nil {
				return err
			}
		}
		c.progress.Undone.Store(int64(len(c.history) - i))
	}
	return nil
}

// check holds a lemma to be RUP, or else SR or RAT, and marks the clauses that show it.
func (c *checker) check(lemma ref) error {
	defer c.backtrack(len(c.trail))
	if c.refutes(c.literals(lemma), noLit) {
		return nil
	} else if w, given := c.witnesses[lemma]; given {
		return c.checkWitness(lemma, w)
	}
	pivot := c.arena[lemma+pivotField]
	if pivot == noLit {
		return c.refusal(lemma, "the empty clause, but unit propagation finds no conflict")
	}
	negated := len(c.trail)
	for r := c.firstHolder[pivot.not()]; r != none && r < lemma; r = c.after(r) {
		if c.has(r, live) && slices.Contains(c.literals(r), pivot.not()) {
			if !c.refutes(c.literals(r), pivot.not()) {
				return c.refusal(lemma, "%s, which is neither RUP nor RAT on %d", c.quote(c.written(lemma)), c.number(pivot))
			}
			c.backtrack(negated)
		}
	}
	return nil
}

func (c *checker) refusal(lemma ref, format string, args ...any) error {
	return &answer.Refusal{Cause: c.name(c.place(lemma)) + " of the proof adds " + fmt.Sprintf(format, args...)}
}
