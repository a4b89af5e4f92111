// Package steps says what a built-in step is: a function on clauses, which knows nothing
// of solvers or processes. Each package below this one is a step, but for gf2, which two share.
//
// May import: internal/formula/cnf, internal/formula/proofs
package steps

import (
	"errors"
	"io"
	"os"

	"satfolio/internal/formula/cnf"
)

// Step rewrites a formula in place. It promises that the answer stays the same and that a
// model of the result is one of the input, so the variables keep their numbers. Unless lemmas
// is nil, a proof is wanted, and the step adds to them what shows its change.
type Step func(formula *cnf.Clauses, lemmas *Lemmas) Result

// Result is what a step has done.
type Result struct {
	Changed bool
	// Proved is true if the lemmas, where they are wanted, show the change.
	Proved bool
	// Refuted is true if a proof is wanted, and the step found the formula unsatisfiable in a way that has none.
	// It has then changed only what leaves a solver able to find one.
	Refuted bool
}

// Run applies the step to DIMACS text, and writes the new formula if there is one. A proof
// is wanted unless its path is empty. A change that is not proved leaves no file there.
func (step Step) Run(in io.Reader, out io.Writer, proof string) (Result, error) {
	formula, err := cnf.ReadClauses(in)
	if err != nil {
		return Result{}, err
	}
	before := *formula
	var lemmas *Lemmas
	if proof != "" {
		lemmas = NewLemmas(formula.Variables)
	}
	result := step(formula, lemmas)
	if !result.Changed {
		return result, nil
	}
	if result.Proved && lemmas != nil {
		file, err := os.Create(proof)
		if err != nil {
			return result, err
		}
		if err := errors.Join(lemmas.WriteProof(file, &before, formula), file.Close()); err != nil {
			return result, err
		}
	}
	return result, formula.Write(out)
}
