// Package claim works out what a file from any solver claims, and checks that.
//
// A solver's output may mix a proof, models and other words, and may come from a pipe. So
// it is read once: steps go to the proof checker, and the rest is taken in on the way.
// Only at its end is it known which of the two counts.
//
// May import: internal/formula/answer, internal/formula/cnf, internal/formula/drat, internal/formula/packing,
// internal/formula/proofs
package claim

import (
	"bytes"
	"errors"
	"fmt"
	"io"

	"satfolio/internal/formula/answer"
	"satfolio/internal/formula/cnf"
	"satfolio/internal/formula/drat"
	"satfolio/internal/formula/packing"
)

// Finding is what has been verified.
type Finding struct {
	// What says it in words.
	What string
	// Core is nil unless that is a proof.
	Core drat.Core
}

// Check takes a file in the user's numbering, which may be packed. Any error
// but a *answer.Refusal leaves the claim undecided.
func Check(formula *cnf.Formula, file io.Reader, progress *drat.Progress) (Finding, error) {
	unpacked, err := packing.Unpack(file)
	if err != nil {
		return Finding{}, err
	}
	said := &statements{models: models{formula: formula}}
	out, p := newOutput(unpacked, said), proof{formula: formula, progress: progress}
	if out.findSteps() {
		p.check(out)
	}
	if err := out.finish(); err != nil {
		return Finding{}, err
	}
	switch {
	case said.satisfiable || said.models.count > 0:
		return said.judge(p.looksLikeModel())
	case out.format != "":
		return Finding{}, &drat.FormatError{Format: out.format}
	case p.checked:
		return p.judge(said, out.stray)
	case said.unsatisfiable:
		if p.check(bytes.NewReader(nil)); errors.As(p.err, new(*answer.Refusal)) {
			return Finding{}, errors.New("it says UNSATISFIABLE, but holds no proof to check")
		}
		return p.judge(said, nil)
	case said.gaveUp:
		return Finding{}, errGaveUp
	case out.stray != nil:
		return Finding{}, fmt.Errorf("it holds neither a proof nor a solution: %w", out.stray)
	}
	if core := emptyClause(formula); core != nil { // for which cadical writes no step
		return Finding{"a proof, which needs no step: the formula has the empty clause", core}, nil
	}
	return Finding{}, errors.New("it holds neither a proof nor a solution: it is empty, or only comments")
}

// emptyClause returns one as a core, or nil.
func emptyClause(formula *cnf.Formula) (core drat.Core) {
	position := 0
	_ = formula.EachOriginal(func(clause []cnf.User) { // a failure leaves the claim undecided
		if position++; len(clause) == 0 && core == nil {
			core = drat.Core{position - 1}
		}
	})
	return core
}
