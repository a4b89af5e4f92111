// Package drat checks DRAT and DSR proofs, and finds the clauses that a proof uses.
//
// A lemma is RUP if unit propagation refutes its negation. It is RAT on its first
// literal if every resolvent on that literal is RUP. In DSR it may instead bring a witness
// that shows it to be SR. Adding any such lemma keeps a satisfiable formula satisfiable,
// and so does deleting a clause. So a formula is unsatisfiable if such steps lead to a
// conflict by propagation.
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
	// OnlyDRAT knows no witnesses: a first literal that comes again is a mere repeat.
	OnlyDRAT bool
	// Progress may be read while the check runs.
	Progress *Progress
	// Watch is shown each step that is read. With it, a proof must be well formed
	// up to its empty clause even if unit propagation alone refutes the formula.
	Watch func(*cnf.ProofStep)
}

// Progress counts the steps that have been read, and then those that have been undone.
type Progress struct {
	Read, Undone atomic.Int64
	// IsDSR is whether the steps that are undone have witnesses.
	IsDSR atomic.Bool
}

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
	steps.Longest = 3*formula.Variables + spareLiterals // a clause, and a pair for each variable
	c := newChecker(formula.Variables, options)
	defer c.release()
	if err := c.load(formula); err != nil {
		return nil, err
	}
	c.lemmas, c.name = c.end(), steps.Name
	switch {
	case c.conflict != none && options.Watch != nil:
		if err := steps.Each(func(step *cnf.ProofStep) bool { options.Watch(step); return !step.IsLast() }); err != nil {
			return nil, err
		}
	case c.conflict != none:
	case format != "":
		return nil, &FormatError{format}
	default:
		err = steps.Each(func(step *cnf.ProofStep) bool {
			if options.Watch != nil {
				options.Watch(step)
			}
			return c.read(proofStep{step.Deletes, c.translate(step.Literals), step.Place}, options.OnlyDRAT)
		})
	}
	core, cause := c.conclude(err)
	if len(c.notes) > 0 && isFault(cause) {
		return c.reread(cause, err)
	}
	return core, cause
}

type checker struct {
	clauses
	assignment
	numbering
	substitution
	// lemmas is where the formula's clauses end.
	lemmas ref
	// history holds each lemma where it was added, and again where it was deleted.
	history  []ref
	isDSR    bool
	notes    []note
	conflict ref
	failure  error
	progress *Progress
	name     func(place int) string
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
		return none, &cnf.ProofError{Place: c.name(s.place), Cause: cause}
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

// conclude judges the steps that were carried out, given the error that ended their reading.
func (c *checker) conclude(readErr error) (core Core, _ error) {
	bad, isBad := errors.AsType[*cnf.ProofError](readErr)
	switch {
	case c.failure != nil:
		return nil, c.failure
	case c.conflict != none:
	case isBad && bad.CutOff:
		return nil, &Refusal{Cause: bad.Error(), Unfinished: true}
	case readErr != nil:
		return nil, readErr
	default:
		return nil, &Refusal{Cause: "the proof ends before it reaches a contradiction", Unfinished: true}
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
	return &Refusal{Cause: c.name(c.place(lemma)) + " of the proof adds " + fmt.Sprintf(format, args...)}
}
