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
// All that must be trusted is this package and the readers in packages cnf and proofs.
//
// May import: internal/formula/answer, internal/formula/cnf, internal/formula/proofs
package drat

import (
	"bufio"
	"io"
	"sync/atomic"

	"satfolio/internal/formula/cnf"
	"satfolio/internal/formula/proofs"
)

// Options adjust the check of a proof whose literals are L. The zero value will do.
type Options[L cnf.Literal] struct {
	// Numbering leads from the clean copy's numbers to the proof's.
	Numbering cnf.Map[cnf.Dense, L]
	// OnlyDRAT knows no witnesses: a first literal that comes again is a mere repeat.
	OnlyDRAT bool
	// Progress may be read while the check runs.
	Progress *Progress
	// Watch is shown each step that is read. With it, a proof must be well formed
	// up to its empty clause even if unit propagation alone refutes the formula.
	Watch func(*proofs.Step[L])
}

// Progress counts the steps that have been read, and then those that have been undone.
type Progress struct {
	Read, Undone atomic.Int64
	// IsDSR is whether they are undone as steps of DSR.
	IsDSR atomic.Bool
}

// Core is the positions, from 0 and in order, of clauses that are unsatisfiable together.
type Core []int

// spareLiterals is how much longer than the formula's variables allow a step may be.
// It bounds the memory that a step without end can take.
const spareLiterals = 1 << 20

// Check returns a core if the proof shows a clean copy to be unsatisfiable, and a
// *answer.Refusal if it does not. Any other error leaves that undecided.
func Check[L cnf.Literal](clean, proof io.Reader, options Options[L]) (Core, error) {
	formula, err := cnf.NewCleanReader(clean)
	if err != nil {
		return nil, err
	}
	in := bufio.NewReaderSize(proof, HeadSize)
	head, _ := in.Peek(HeadSize) // an error comes again
	format, steps := OtherFormat(head), proofs.NewReader[L](in)
	steps.Longest = 3*formula.Variables + spareLiterals // a clause, and a pair for each variable
	c := newChecker(formula.Variables, options)
	defer c.release()
	if err := c.load(formula); err != nil {
		return nil, err
	}
	c.lemmas, c.name = c.end(), steps.Name
	switch {
	case c.conflict != none && options.Watch != nil:
		if err := steps.Each(func(step *proofs.Step[L]) bool { options.Watch(step); return !step.IsLast() }); err != nil {
			return nil, err
		}
	case c.conflict != none:
	case format != "":
		return nil, &FormatError{format}
	default:
		err = steps.Each(func(step *proofs.Step[L]) bool {
			if options.Watch != nil {
				options.Watch(step)
			}
			return c.read(proofStep{step.Deletes, translate(c, step.Literals), step.Place}, options.OnlyDRAT)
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
	renaming
	substitution
	// lemmas is where the formula's clauses end.
	lemmas ref
	// history holds each lemma where it was added, and again where it was deleted.
	history []ref
	// isDSR is how this checker reads a repeated pivot, and the notes serve the other reading.
	isDSR bool
	notes []note
	// Either ends the way forward.
	conflict ref
	failure  error

	progress *Progress
	name     func(place int) string
	buffer   []lit
}
