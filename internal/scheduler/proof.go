package scheduler

import (
	"crypto/rand"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"syscall"
	"time"

	"satfolio/portfolio"
	"satfolio/solvers"
)

// checkerFactor is the checker's limit as a multiple of the job's: checking a
// proof often takes longer than finding it.
const checkerFactor = 5

func proofFolder(state string) string { return filepath.Join(state, "proofs") }

// NewProofFile names a file for a proof that is not yet a result.
func NewProofFile(state string) (string, error) {
	folder, err := filepath.Abs(proofFolder(state))
	if err != nil {
		return "", err
	}
	return filepath.Join(folder, fmt.Sprintf("%d-%s.drat", os.Getpid(), rand.Text())), os.MkdirAll(folder, 0o777)
}

// prepareProofs names a file for each solver's proof.
func (j *job) prepareProofs() (err error) {
	if !j.setup.Settings.Proof {
		return nil
	}
	j.proofs = map[int]string{}
	for solver := 0; solver < len(j.roster) && err == nil; solver++ {
		j.proofs[solver], err = NewProofFile(j.setup.Settings.State)
	}
	return err
}

func (j *job) removeProofs() {
	for _, path := range j.proofs {
		if path != j.result.ProofFile {
			_ = os.Remove(path)
		}
	}
}

// RemoveStaleProofs clears away the unfinished proofs of processes that are gone.
func RemoveStaleProofs(state string) {
	entries, _ := os.ReadDir(proofFolder(state))
	for _, entry := range entries {
		owner, _, _ := strings.Cut(entry.Name(), "-")
		if pid, err := strconv.Atoi(owner); err == nil && (pid == os.Getpid() || errors.Is(syscall.Kill(pid, 0), syscall.ESRCH)) {
			_ = os.Remove(filepath.Join(proofFolder(state), entry.Name()))
		}
	}
}

// startCheck has the checker take the job's turns, like a solver.
func (e *Engine) startCheck(j *job) {
	checker, proof := j.setup.checker, j.proofs[j.claim.solver]
	if proof == "" {
		return
	}
	if _, err := os.Stat(proof); err != nil {
		j.failures[j.claim.solver] = solvers.Outcome{Status: solvers.Failed, Err: errors.New("it claimed UNSATISFIABLE but wrote no proof")}
		j.claim = nil
		return
	}
	if checker == nil {
		return
	}
	terms := j.terms
	terms.Timeout = max(checkerFactor*terms.Timeout, 10*time.Second)
	task := TaskFor([]*solvers.Solver{checker}, terms, nil, 0)
	j.check = portfolio.NewJob(task, evenPlan(task), func(int, int) (portfolio.Run, error) {
		options := j.runOptions()
		options.Proof = proof
		return e.launcher.Start(checker, j.formula, options)
	})
}

func (e *Engine) judgeCheck(j *job, outcome solvers.Outcome) {
	if outcome.Status == solvers.Suspended {
		return
	}
	j.check = nil
	claimant := j.claim.solver
	switch {
	case outcome.Status == solvers.Unsatisfiable:
		j.claim.proven = true
	case outcome.Status == solvers.Wrong:
		j.claim = nil
		e.convict(j, claimant, outcome.Err)
		return
	case e.distrusted[idOf(j.roster[claimant])]:
		j.claim = nil
		return
	default:
		j.claim.unchecked = outcome.Err
	}
	j.acceptIfChecked()
}
