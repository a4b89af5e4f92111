// Package rewritten holds what a step has made of a job's formula, and takes a solver's answer to that back to the job's.
//
// May import: internal/formula/cnf, internal/formula/hashing, internal/formula/proofs
package rewritten

import (
	"io"

	"satfolio/internal/formula/cnf"
	"satfolio/internal/formula/proofs"
)

// Formula has kept the variables of its original's clean copy, though its own may number them afresh.
type Formula struct {
	// Copy is what a solver gets, and so what its model and its proof speak of.
	Copy     *cnf.Formula
	original *cnf.Formula
	back     cnf.Map[cnf.Rewritten, cnf.Dense]
}

// New takes what a step has written for a formula.
func New(original, written *cnf.Formula) *Formula {
	return &Formula{written, original, cnf.AfterStep(written.Numbering)}
}

// OriginalModel returns a *cnf.WrongModelError if the step has broken its promise.
func (f *Formula) OriginalModel(model cnf.Model[cnf.Rewritten]) (cnf.Model[cnf.Dense], error) {
	original := f.back.OriginalModel(model, f.original.Variables)
	return original, f.original.Check(original)
}

// JoinProofs writes a proof for the original: the step's and then the solver's, both as text.
func (f *Formula) JoinProofs(w io.Writer, step cnf.File[cnf.Dense], solver cnf.File[cnf.Rewritten]) error {
	if err := appendProof(w, step, cnf.Same{}); err != nil {
		return err
	}
	return appendProof(w, solver, f.back)
}

func appendProof[L cnf.Literal](w io.Writer, part cnf.File[L], back cnf.Map[L, cnf.Dense]) error {
	if err := proofs.CopyFile(w, part, back, true); err != nil {
		return err
	}
	_, err := io.WriteString(w, "\n") // a last line may lack its end
	return err
}
