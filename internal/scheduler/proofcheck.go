package scheduler

import (
	"cmp"
	"errors"
	"fmt"
	"os"
	"strings"
	"time"

	"satfolio/internal/formula/claim"
	"satfolio/internal/formula/cnf"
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

// proofCheck is one proof before the checkers, which take it in turn: ours, and then the user's.
type proofCheck struct {
	prover int
	// checkers have given no verdict yet. The first of them is running.
	checkers []*solvers.Solver
	running  *portfolio.Job

	proven, byBuiltin bool
	// noVerdict says why a checker gave none.
	noVerdict error
}

// checkProof needs no checker for a proof that is only to be kept, unless it may be
// cut off: some solvers ignore write errors.
func (s *Scheduler) checkProof(j *job, prover int) {
	checkers := j.setup.checkers(j.checks)
	if len(checkers) == 0 && mayBeCutOff(j.runs.proofs[prover]) {
		checkers = append(checkers, solvers.BuiltinChecker(""))
	}
	j.claims.check = &proofCheck{prover: prover, checkers: checkers}
	s.startChecker(j)
}

func (s *Scheduler) startChecker(j *job) {
	check, terms := j.claims.check, j.terms
	if len(check.checkers) == 0 {
		return
	}
	terms.Timeout = max(checkerFactor*terms.Timeout, 10*time.Second) - time.Duration(j.claims.checkerSlices.Length()*float64(time.Second))
	checker, task, options := check.checkers[0], TaskFor(check.checkers[:1], terms, nil, 0), j.runOptions(check.prover)
	check.running = portfolio.NewJob(task, evenPlan(task), func(int, int) (portfolio.Run, error) {
		return s.launcher.Start(checker, j.formula, options)
	})
	s.yieldSearch(j)
}

// stopChecker ends the one that is running, and charges its time to the job.
func (c *claims) stopChecker() {
	if running := c.checker(); running != nil {
		running.Close()
		c.checkerSlices, c.check.running = append(c.checkerSlices, running.Slices()...), nil
	}
}

// judgeChecker notes what a checker's turn has brought. One refusal outweighs any acceptance.
func (s *Scheduler) judgeChecker(j *job, outcome solvers.Outcome) {
	if outcome.Status == solvers.Suspended {
		return
	}
	j.claims.stopChecker()
	check := j.claims.check
	isBuiltin := check.checkers[0].Path == ""
	if outcome.Status == solvers.Wrong && !isBuiltin && !j.runs.roster[check.prover].Proves() {
		// A checker that knows only DRAT finds any other proof false.
		outcome.Status, outcome.Err = solvers.Unproved, fmt.Errorf("%w; it must read DSR, as --proof-format is dsr", outcome.Err)
	}
	switch outcome.Status {
	case solvers.Wrong:
		s.convict(j, check.prover, outcome.Err)
		j.claims.withdraw(check.prover)
		return
	case solvers.Unproved:
		s.fail(j, check.prover, outcome)
		j.claims.withdraw(check.prover)
		return
	case solvers.Unsatisfiable:
		check.proven, check.byBuiltin = true, check.byBuiltin || isBuiltin
	default:
		check.noVerdict = outcome.Err
	}
	check.checkers = check.checkers[1:]
	s.startChecker(j)
}

// describeProof gives the result the files and the warnings that follow from the check.
func (j *job) describeProof() {
	check, result := j.claims.check, &j.result
	proof := j.runs.proofs[check.prover]
	if j.checks.Proof {
		result.ProofFile, result.ProofFormat = cnf.File[cnf.Dense](proof), cmp.Or(j.checks.Format, results.DRAT)
		doubt := claim.DoubtDRAT
		if j.checks.KeepsDSR() {
			doubt = claim.Doubt
		}
		if err := doubt(proof); err != nil {
			j.warn("the kept proof is not %s: %v", strings.ToUpper(result.ProofFormat), err)
			result.ProofFormat = ""
		}
	}
	if check.byBuiltin {
		if result.ConfirmedBy = cmp.Or(result.ConfirmedBy, results.BuiltinChecker); j.checks.Core {
			result.CoreFile = cnf.File[cnf.Dense](proof + coreSuffix)
		}
	}
	noVerdict := check.noVerdict
	if check.running != nil {
		noVerdict = errors.New("the checker ran out of time")
	}
	if noVerdict != nil && check.proven {
		j.warn("only one of the two checkers accepted the proof: %v", noVerdict)
	} else if noVerdict != nil {
		j.warn("the proof was not checked: %v", noVerdict)
	}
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
