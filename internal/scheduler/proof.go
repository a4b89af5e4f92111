package scheduler

import (
	"errors"
	"os"

	"satfolio/internal/folder/proofdir"
	"satfolio/internal/formula/claim"
	"satfolio/internal/formula/proofs"
	"satfolio/solvers"
)

// coreSuffix leads from a proof's file to that of its core.
const coreSuffix = ".core"

// nameProofs names a file for each solver that can write a proof, if one is wanted.
func (r *runs) nameProofs() (err error) {
	for i, solver := range r.roster {
		if r.task.Proving && r.proves(solver) && err == nil {
			r.proofs[i], err = proofdir.NewFile(r.setup.Settings.State)
		}
	}
	return err
}

// checkersOf returns those that get a solver's proof. One that is only to be kept needs
// none, unless it may be cut off: some solvers ignore write errors.
func (r *runs) checkersOf(prover int) []*solvers.Solver {
	checkers := r.setup.checkers(r.checks)
	if len(checkers) == 0 && mayBeCutOff(r.proofs[prover]) {
		return append(checkers, solvers.BuiltinChecker(""))
	}
	return checkers
}

// mayBeCutOff is true of a proof that does not show its end.
func mayBeCutOff(path string) bool {
	info, err := os.Stat(path)
	if err != nil || !info.Mode().IsRegular() {
		return false
	}
	file, err := os.Open(path)
	if err != nil {
		return false
	}
	defer file.Close()
	if proofs.HasEmptyClauseAtEnd(file, info.Size()) {
		return false
	}
	doubt := claim.Doubt(path)
	bad, malformed := errors.AsType[*proofs.Error](doubt)
	return doubt == nil || malformed && bad.CutOff
}

// removeProofs leaves only the result's files.
func (r *runs) removeProofs() {
	for _, proof := range r.proofs {
		for _, path := range []string{proof, proof + coreSuffix} {
			if proof != "" && path != r.result.ProofFile && path != r.result.CoreFile {
				_ = os.Remove(path)
			}
		}
	}
}
