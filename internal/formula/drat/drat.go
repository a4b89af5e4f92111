// Package drat checks DRAT proofs, and finds the clauses that a proof uses.
//
// A lemma is RUP if unit propagation refutes its negation. It is RAT on its first
// literal if every resolvent on that literal is RUP. Adding either kind keeps a
// satisfiable formula satisfiable, and so does deleting a clause. So a formula is
// unsatisfiable if such steps lead to a conflict by propagation.
//
// The steps are first carried out unchecked, up to that conflict. Then they are undone
// one by one, and a lemma is checked only if the conflict or a later check has used it.
// This is known as backward checking, with core-first propagation.
//
// All that must be trusted is this package and the reader in package cnf.
//
// May import: internal/formula/cnf
package drat

import (
	"bufio"
	"errors"
	"fmt"
	"io"
	"slices"
	"sync/atomic"

	"satfolio/internal/formula/cnf"
)

// Options adjust a check. The zero value will do.
type Options struct {
	// Numbering is that of the proof, if it is a proof of the user's file and not of the clean copy.
	Numbering cnf.Numbering
	// Progress may be read while the check runs.
	Progress *Progress
	// Watch is shown each step that is read. With it, a proof must be well formed
	// up to its empty clause even if unit propagation alone refutes the formula.
	Watch func(*cnf.ProofStep)
}

// Progress counts the steps that have been read, and then those that have been undone.
type Progress struct{ Read, Undone atomic.Int64 }

// Core is the positions, from 0 and in order, of clauses that are unsatisfiable together.
type Core []int

// Refusal says why a proof shows nothing.
type Refusal struct {
	Cause string
	// Unfinished means that it ends too soon, which a full disk can cause. Otherwise a step is false.
	Unfinished bool
}

func (r *Refusal) Error() string { return r.Cause }

// spareLiterals is how much longer than the formula's variables allow a step may be.
// It bounds the memory that a step without end can take.
const spareLiterals = 1 << 20

// Check returns a core if the proof shows a clean copy to be unsatisfiable, and a
// *Refusal if it does not. Any other error leaves that undecided.
func Check(clean, proof io.Reader, options Options) (Core, error) {
	formula, err := cnf.NewCleanReader(clean)
	if err != nil {
		return nil, err
	}
	in := bufio.NewReaderSize(proof, HeadSize)
	head, _ := in.Peek(HeadSize) // an error comes again
	format, steps := OtherFormat(head), cnf.NewProofReader(in)
	steps.Longest = 2*formula.Variables + spareLiterals
	c := newChecker(formula.Variables, options)
	defer c.release()
	if err := c.load(formula); err != nil {
		return nil, err
	}
	lemmas := c.end()
	switch {
	case c.conflict != none && options.Watch != nil:
		err = steps.Each(func(step *cnf.ProofStep) bool { options.Watch(step); return !step.IsLast() })
	case c.conflict != none:
	case format != "":
		err = &FormatError{format}
	default:
		err = c.forward(steps, options.Watch)
	}
	if err != nil {
		return nil, err
	}
	if bad := c.backward(); bad != none {
		return nil, c.refusal(bad, steps)
	}
	var core Core
	for r := first; r < lemmas; r = c.after(r) {
		if c.has(r, used) {
			core = append(core, int(c.arena[r+placeField]))
		}
	}
	return core, nil
}

type checker struct {
	clauses
	assignment
	numbering
	// history holds each lemma where it was added, and again where it was deleted.
	history  []ref
	conflict ref
	progress *Progress
	buffer   []lit
}

func (c *checker) load(formula *cnf.CleanReader) (failure error) {
	position := 0
	err := formula.Each(func(numbers []int32) {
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

// forward carries out the steps until propagation finds a conflict.
func (c *checker) forward(steps *cnf.ProofReader, watch func(*cnf.ProofStep)) (failure error) {
	err := steps.Each(func(step *cnf.ProofStep) bool {
		if watch != nil {
			watch(step)
		}
		var changed ref
		if literals := c.translate(step.Literals); step.Deletes {
			changed = c.delete(literals)
		} else {
			changed, failure = c.add(literals, step.Place)
		}
		if changed != none {
			c.history = append(c.history, changed)
			c.progress.Read.Store(int64(len(c.history)))
		}
		return c.conflict == none && failure == nil
	})
	var bad *cnf.ProofError
	switch {
	case errors.As(err, &bad) && bad.CutOff:
		return &Refusal{Cause: bad.Error(), Unfinished: true}
	case err == nil && failure == nil && c.conflict == none:
		return &Refusal{Cause: "the proof ends before it reaches a contradiction", Unfinished: true}
	}
	return errors.Join(err, failure)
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
	r := c.take(literals, c.isReason)
	if r != none {
		c.unwatch(r)
	}
	return r
}

// backward returns the first lemma that it finds not to follow, or none.
func (c *checker) backward() ref {
	c.useConflict(c.conflict)
	for i, r := range slices.Backward(c.history) {
		if c.flip(r, live); c.has(r, live) {
			c.watch(r)
			continue
		}
		if c.withdraw(r); c.has(r, used) && !c.follows(r) {
			return r
		}
		c.progress.Undone.Store(int64(len(c.history) - i))
	}
	return none
}

// follows reports whether a lemma is RUP or RAT, and marks the clauses that show it.
func (c *checker) follows(lemma ref) bool {
	defer c.backtrack(len(c.trail))
	if c.refutes(lemma, noLit) {
		return true
	}
	pivot := c.arena[lemma+pivotField]
	if pivot == noLit {
		return false
	}
	negated := len(c.trail)
	for r := c.firstHolder[pivot.not()]; r != none && r < lemma; r = c.after(r) {
		if c.has(r, live) && slices.Contains(c.literals(r), pivot.not()) {
			if !c.refutes(r, pivot.not()) {
				return false
			}
			c.backtrack(negated)
		}
	}
	return true
}

func (c *checker) refusal(lemma ref, steps *cnf.ProofReader) error {
	place, pivot := steps.Name(int(c.arena[lemma+placeField])), c.arena[lemma+pivotField]
	if pivot == noLit {
		return &Refusal{Cause: place + " of the proof adds the empty clause, but unit propagation finds no conflict"}
	}
	return &Refusal{Cause: fmt.Sprintf("%s of the proof adds %s, which is neither RUP nor RAT on %d", place, c.spell(c.literals(lemma), pivot), c.number(pivot))}
}
