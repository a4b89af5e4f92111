package scheduler

import (
	"cmp"
	"errors"
	"fmt"
	"os"
	"strings"
	"time"

	"satfolio/internal/formula/claim"
	"satfolio/internal/formula/proofs"
	"satfolio/internal/results"
	"satfolio/portfolio"
	"satfolio/solvers"
)

// checkerFactor is a job's time for checking proofs, as a multiple of its limit:
// checking a proof often takes longer than finding it.
const checkerFactor = 5

// coreSuffix leads from a proof's file to that of its core.
const coreSuffix = ".core"

const checkerName = "proof-checker"

// trial is one proof before the checkers, which take it in turn: ours, and then the user's.
type trial struct {
	runs     *runs
	launcher *solvers.Launcher
	prover   int
	// checkers have given no verdict yet. The first of them is running.
	checkers []*solvers.Solver
	running  *portfolio.Job

	proven, byBuiltin bool
	// unchecked says why a checker gave no verdict.
	unchecked error
}

func newTrial(r *runs, launcher *solvers.Launcher, prover int) *trial {
	t := &trial{runs: r, launcher: launcher, prover: prover, checkers: r.checkersOf(prover)}
	t.startNext()
	return t
}

func (t *trial) startNext() {
	if len(t.checkers) == 0 {
		return
	}
	r, checker, terms := t.runs, t.checkers[0], t.runs.terms
	terms.Timeout = max(checkerFactor*terms.Timeout, 10*time.Second) - time.Duration(r.checking.Length()*float64(time.Second))
	task, options := TaskFor([]*solvers.Solver{checker}, terms, nil, 0), r.runOptions(t.prover)
	t.running = portfolio.NewJob(task, evenPlan(task), func(int, int) (portfolio.Run, error) {
		return t.launcher.Start(checker, r.formula, options)
	})
}

// take books the end of the running checker. One refusal outweighs any acceptance.
func (t *trial) take(outcome solvers.Outcome) {
	t.close()
	switch outcome.Status {
	case solvers.Wrong, solvers.Unproved:
		t.proven = false
		return
	case solvers.Unsatisfiable:
		t.proven, t.byBuiltin = true, t.byBuiltin || t.checkers[0].Path == ""
	default:
		t.unchecked = outcome.Err
	}
	t.checkers = t.checkers[1:]
	t.startNext()
}

// mayBeMisread is true while the user's checker has a proof that is not DRAT. One that knows no other finds it false.
func (t *trial) mayBeMisread() bool {
	return t.checkers[0].Path != "" && !t.runs.roster[t.prover].Proves()
}

// close ends the running checker, and charges its time to the job.
func (t *trial) close() {
	if t.running != nil {
		t.running.Close()
		t.runs.checking, t.running = append(t.runs.checking, t.running.Slices()...), nil
	}
}

// describe gives a result the files and the warnings that follow from the trial.
func (t *trial) describe(result *results.Result) {
	checks, proof := t.runs.checks, t.runs.proofs[t.prover]
	if checks.Proof {
		result.ProofFile, result.ProofFormat = proof, cmp.Or(checks.Format, results.DRAT)
		doubt := claim.DoubtDRAT
		if checks.KeepsDSR() {
			doubt = claim.Doubt
		}
		if err := doubt(proof); err != nil {
			result.Warnings = append(result.Warnings, fmt.Sprintf("the kept proof is not %s: %v", strings.ToUpper(result.ProofFormat), err))
			result.ProofFormat = ""
		}
	}
	if t.byBuiltin {
		if result.ConfirmedBy = cmp.Or(result.ConfirmedBy, results.BuiltinChecker); checks.Core {
			result.CoreFile = proof + coreSuffix
		}
	}
	unchecked := t.unchecked
	if t.running != nil {
		unchecked = errors.New("the checker ran out of time")
	}
	if unchecked != nil && t.proven {
		result.Warnings = append(result.Warnings, fmt.Sprintf("only one of the two checkers accepted the proof: %v", unchecked))
	} else if unchecked != nil {
		result.Warnings = append(result.Warnings, fmt.Sprintf("the proof was not checked: %v", unchecked))
	}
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
