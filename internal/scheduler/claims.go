package scheduler

// A solver's UNSAT is only a claim. It is accepted at once, unless the job's checks ask for
// more: then its proof gets checked, and other solvers may run for a proof or a second opinion.

import (
	"context"
	"errors"
	"fmt"
	"os"
	"slices"

	"satfolio/internal/results"
	"satfolio/internal/scheduler/decide"
	"satfolio/internal/state"
	"satfolio/internal/trust"
	"satfolio/learner"
	"satfolio/portfolio"
	"satfolio/solvers"
)

// claims are those on one job.
type claims struct {
	// standing are the solvers whose word stands, the first first. Of those, unchecked have a proof that waits.
	standing, unchecked []int
	// latest is the last member to say UNSAT, even if its word does not stand.
	latest *solvers.Solver
	// check is that of the latest proof, if a claim has brought one.
	check *proofCheck
	// checkerSlices are those of the checkers that have ended.
	checkerSlices learner.Schedule
}

// checker is the one at work, or nil.
func (c *claims) checker() *portfolio.Job {
	if c.check == nil {
		return nil
	}
	return c.check.running
}

// claimant is the solver that the result would name.
func (c *claims) claimant() int {
	if c.check != nil {
		return c.check.prover
	}
	return c.standing[0]
}

// restsOnProof is true of a claim whose proof is being checked, or holds. Its solver's word then does not matter.
func (c *claims) restsOnProof(solver int) bool {
	return c.check != nil && c.check.prover == solver && (c.check.running != nil || c.check.proven)
}

func (c *claims) withdraw(solver int) {
	if c.check != nil && c.check.prover == solver {
		c.check = nil
	}
	is := func(other int) bool { return other == solver }
	c.standing, c.unchecked = slices.DeleteFunc(c.standing, is), slices.DeleteFunc(c.unchecked, is)
}

// source is the part of a member that says UNSAT. After its step's word, its solver may go on to a proof.
type source int

const (
	byStep source = iota
	bySolver
)

// claim takes a member's word, unless it lacks a proof that is to be kept.
func (s *Scheduler) claim(j *job, solver int, by source) {
	r, c := j.runs, &j.claims
	_, missing := os.Stat(r.proofs[solver])
	hasProof, isFirst := by == bySolver && missing == nil, c.latest == nil
	if c.latest = r.roster[solver]; by == bySolver && !hasProof {
		r.proofs[solver] = ""
	}
	switch {
	case hasProof:
		c.unchecked = append(c.unchecked, solver)
	case j.checks.Proof && by == bySolver:
		r.failures[solver] = solvers.Outcome{Status: solvers.Unproved, Err: errors.New("it claimed UNSATISFIABLE but wrote no proof")}
		return
	case isFirst && j.checks.Proving() && slices.ContainsFunc(r.roster, j.proves):
		s.log.Info("proof_sought").Str("file", j.task.Name).Str("solver", c.latest.Name).
			Msgf("%s says that %s is unsat but has no proof; looking for one%s", c.latest.Name, j.task.Name, j.limitInWords())
	}
	if (hasProof || !j.checks.Proof) && !slices.Contains(c.standing, solver) {
		c.standing = append(c.standing, solver)
	}
}

func (j *job) limitInWords() string {
	switch {
	case j.terms.IsEndless():
		return ", with no time limit"
	case j.terms.Deadline > 0:
		return fmt.Sprintf(", until the deadline of %v at most", j.terms.Deadline)
	}
	return fmt.Sprintf(", for up to %v of CPU time", j.terms.Timeout)
}

// seeksProofFor names a member that says UNSAT, while only the search for a proof keeps the job going.
func (j *job) seeksProofFor() string {
	switch r, c := j.runs, &j.claims; {
	case len(c.standing) > 0:
		if j.result.Status == "" && j.backing().NeedsProof() {
			return r.roster[c.claimant()].Name
		}
	case c.latest != nil && r.failures[r.position(c.latest.Name)].Status != solvers.Wrong:
		return c.latest.Name // its word is no claim without the proof that is to be kept
	}
	return ""
}

// review decides what the claims need next, and accepts them if that is nothing.
func (s *Scheduler) review(j *job) {
	r, c := j.runs, &j.claims
	for _, solver := range slices.Clone(c.standing) {
		if trust.IsSetAside(s.distrusted, r.roster[solver]) && !c.restsOnProof(solver) {
			c.withdraw(solver)
		}
	}
	if r.plan.mayConfirm = nil; j.result.Status != "" || len(c.standing) == 0 {
		return
	}
	if len(c.unchecked) > 0 && (c.check == nil || j.backing().NeedsProof()) {
		s.checkProof(j, c.unchecked[0])
		c.unchecked = c.unchecked[1:]
	}
	backing := j.backing()
	for i, member := range r.roster {
		mayConfirm := backing.NeedsProof() && r.proofs[i] != "" || backing.NeedsSecond() && canConfirm(member, r.roster[c.claimant()])
		r.plan.mayConfirm = append(r.plan.mayConfirm, mayConfirm)
	}
	if backing.Complete() {
		j.accept()
	}
}

// closeClaims accepts one whose checks ran out of time or solvers.
func (s *Scheduler) closeClaims(j *job) {
	c := &j.claims
	if c.checker() != nil && !c.check.proven && trust.IsSetAside(s.distrusted, j.runs.roster[c.check.prover]) {
		c.stopChecker()
		s.review(j)
	}
	interrupted := j.result.Status == "" && errors.Is(context.Cause(j.ctx), ErrInterrupted)
	if (j.lacksResult() || interrupted) && len(c.standing) > 0 {
		j.accept()
	}
	c.stopChecker()
}

// second is the member that confirms the claimant's word, or -1 if none is wanted or none does.
func (j *job) second() int {
	for _, solver := range j.claims.standing {
		if j.checks.Unsat == results.BySecond && canConfirm(j.runs.roster[solver], j.runs.roster[j.claims.claimant()]) {
			return solver
		}
	}
	return -1
}

func canConfirm(member, claimant *solvers.Solver) bool {
	return !member.Incomplete && !member.SharesProgram(claimant)
}

func (j *job) claimWords() (all []state.Word) {
	for _, solver := range j.claims.standing {
		all = append(all, j.word(solver))
	}
	return all
}

func (j *job) backing() decide.Backing {
	c := &j.claims
	return decide.Backing{
		WantsSecond: j.checks.Unsat == results.BySecond, HasSecond: j.second() >= 0,
		WantsProof: j.checks.VerifiesProof(), CheckerRuns: c.checker() != nil, Proven: c.check != nil && c.check.proven,
	}
}

// accept makes UNSAT the answer, with a warning for each check that it lacks.
func (j *job) accept() {
	backing, claimant := j.backing(), j.claims.claimant()
	j.answer(results.Unsat, claimant)
	if how := backing.Verification(); backing.HasSecond {
		second := j.word(j.second())
		j.result.Verify(how, second.Solver)
		j.version += " " + second.Version
	} else if how != "" {
		j.result.Verify(how, "")
	}
	if backing.NeedsSecond() {
		j.warn("no second solver confirmed UNSAT within the limit")
	}
	switch member := j.runs.roster[claimant]; {
	case j.claims.check != nil:
		j.describeProof()
	case !backing.WantsProof:
	case !j.proves(member) && member.ProvesWith(true):
		j.warn("UNSAT is not proved: the proof of %s needs --proof-format dsr, and a proof-checker that reads it", member.Name)
	case slices.ContainsFunc(j.runs.roster, j.proves):
		j.warn("UNSAT is not proved: %s wrote no proof, and no other solver delivered one within the limit", member.Name)
	default:
		j.warn("UNSAT is not proved: no solver in use writes a proof; cadical, kissat and gophersat do")
	}
}
