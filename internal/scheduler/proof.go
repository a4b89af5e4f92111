package scheduler

import (
	"crypto/rand"
	"fmt"
	"os"
	"path/filepath"
)

// coreSuffix leads from a proof's file to that of its core.
const coreSuffix = ".core"

func proofFolder(state string) string { return filepath.Join(state, "proofs") }

// NewProofFile names a file for a proof that is not yet a result.
func NewProofFile(state string) (string, error) {
	folder, err := filepath.Abs(proofFolder(state))
	if err == nil {
		err = os.MkdirAll(folder, 0o777)
	}
	if err != nil {
		return "", err
	}
	return filepath.Join(folder, fmt.Sprintf("%s-%s.drat", claimProofs(filepath.Dir(folder)), rand.Text())), nil
}

// nameProofs names a file for each solver that can write a proof, if one is wanted.
func (r *runs) nameProofs() (err error) {
	for i, solver := range r.roster {
		if r.task.Proving && solver.Proves() && err == nil {
			r.proofs[i], err = NewProofFile(r.setup.Settings.State)
		}
	}
	return err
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
