package scheduler

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"os"
	"slices"

	"satfolio/internal/results"
	"satfolio/internal/scheduler/decide"
	"satfolio/internal/state"
	"satfolio/portfolio"
	"satfolio/solvers"
)

// checking is the stage of a job that a solver has called unsatisfiable. A claim's proof
// gets checked; then other solvers may run, for a proof or for a second opinion.
type checking struct {
	solving
	launcher *solvers.Launcher
	// claims are the solvers whose word stands, the first first.
	claims []int
	// trial is the check of the latest proof, if a claim has brought one.
	trial *trial
	// untried are those of the claims whose proof waits for its trial.
	untried []int
}

// source is the part of a member that says UNSAT. After its step's word, its solver may go on to a proof.
type source int

const (
	byStep source = iota
	bySolver
)

// claim takes a member's word, unless it lacks a proof that is to be kept.
func (s *Scheduler) claim(r solving, solver int, by source) {
	_, missing := os.Stat(r.proofs[solver])
	hasProof, isFirst := by == bySolver && missing == nil, r.saidUnsat == nil
	if r.saidUnsat = r.roster[solver]; by == bySolver && !hasProof {
		r.proofs[solver] = ""
	}
	switch {
	case hasProof || !r.checks.Proof:
		s.check(r, solver, hasProof)
	case by == bySolver:
		r.failures[solver] = solvers.Outcome{Status: solvers.Unproved, Err: errors.New("it claimed UNSATISFIABLE but wrote no proof")}
		return
	}
	if name := r.saidUnsat.Name; isFirst && !hasProof && r.task.Proving && slices.ContainsFunc(r.roster, r.proves) {
		s.log.Info("proof_sought").Str("file", r.Name).Str("solver", name).
			Msgf("%s says that %s is unsat but has no proof; looking for one%s", name, r.Name, r.limitInWords())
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
func (r *runs) seeksProofFor() string {
	if c, is := r.stage.(*checking); is && c.result.Status == "" && c.backing().NeedsProof() {
		return c.roster[c.claimant()].Name
	} else if !is && r.saidUnsat != nil && r.failures[slices.Index(r.roster, r.saidUnsat)].Status != solvers.Wrong {
		return r.saidUnsat.Name // its word is no claim without the proof that is to be kept
	}
	return ""
}

func (s *Scheduler) check(r solving, solver int, hasProof bool) {
	c, begun := r.stage.(*checking)
	if !begun {
		c = &checking{solving: r, launcher: s.launcher}
		r.stage = c
	}
	if !slices.Contains(c.claims, solver) {
		c.claims = append(c.claims, solver)
	}
	if hasProof {
		c.untried = append(c.untried, solver)
	}
	if c.review(); c.checker() != nil {
		s.yieldSearch(r.runs)
	}
}

// review decides what the claims need next, and accepts them if that is nothing.
func (c *checking) review() {
	if c.result.Status != "" {
		return
	} else if len(c.claims) == 0 {
		c.stage, c.plan.mayConfirm = c.solving, nil
		return
	}
	if c.trial == nil || c.backing().NeedsProof() {
		c.tryNextProof()
	}
	backing := c.backing()
	c.plan.mayConfirm = make([]bool, len(c.roster))
	for i, member := range c.roster {
		c.plan.mayConfirm[i] = backing.NeedsProof() && c.proofs[i] != "" || backing.NeedsSecond() && canConfirm(member, c.roster[c.claimant()])
	}
	if backing.Complete() {
		c.accept()
	}
}

func (c *checking) tryNextProof() {
	if len(c.untried) > 0 {
		c.trial, c.untried = newTrial(c.runs, c.launcher, c.untried[0]), c.untried[1:]
	}
}

// drop forgets a solver's claim. One whose proof is being checked does not rest on its word.
func (c *checking) drop(solver int) {
	if c.trial != nil && c.trial.prover == solver {
		if c.trial.running != nil {
			return
		}
		c.trial = nil
	}
	isDropped := func(other int) bool { return other == solver }
	c.claims, c.untried = slices.DeleteFunc(c.claims, isDropped), slices.DeleteFunc(c.untried, isDropped)
	c.review()
}

// claimant is the solver that the result would name.
func (c *checking) claimant() int {
	if c.trial != nil {
		return c.trial.prover
	}
	return c.claims[0]
}

// second is the member that confirms the claimant's word, or -1 if none is wanted or none does.
func (c *checking) second() int {
	for _, solver := range c.claims {
		if c.checks.Unsat == results.BySecond && canConfirm(c.roster[solver], c.roster[c.claimant()]) {
			return solver
		}
	}
	return -1
}

func canConfirm(member, claimant *solvers.Solver) bool {
	return !member.Incomplete && !member.SharesProgram(claimant)
}

func (c *checking) words() (all []state.Word) {
	for _, solver := range c.claims {
		all = append(all, c.word(solver))
	}
	return all
}

func (c *checking) checker() *portfolio.Job {
	if c.trial == nil {
		return nil
	}
	return c.trial.running
}

func (c *checking) work() *portfolio.Job { return cmp.Or(c.checker(), c.search) }

func (c *checking) judge(s *Scheduler, t *turn, outcome solvers.Outcome) {
	if t.work == c.search {
		c.solving.judge(s, t, outcome)
		return
	} else if outcome.Status == solvers.Suspended {
		return
	}
	prover := c.trial.prover
	if outcome.Status == solvers.Wrong && c.trial.mayBeMisread() {
		outcome.Status, outcome.Err = solvers.Unproved, fmt.Errorf("%w; it must read DSR, as --proof-format is dsr", outcome.Err)
	}
	switch c.trial.take(outcome); {
	case outcome.Status == solvers.Wrong:
		s.convict(c.runs, prover, outcome.Err)
		c.drop(prover)
	case outcome.Status == solvers.Unproved:
		c.fail(s, prover, outcome)
		c.drop(prover)
	case !c.trial.proven && s.isSetAside(c.roster[prover]):
		c.drop(prover)
	default:
		c.review()
	}
}

func (c *checking) backing() decide.Backing {
	checks := c.checks
	return decide.Backing{
		WantsSecond: checks.Unsat == results.BySecond, HasSecond: c.second() >= 0,
		WantsProof: checks.VerifiesProof(), CheckerRuns: c.checker() != nil, Proven: c.trial != nil && c.trial.proven,
	}
}

// accept also takes a claim whose checks ran out of time or solvers.
func (c *checking) accept() {
	backing, claimant := c.backing(), c.claimant()
	c.answer(results.Unsat, claimant)
	if how := backing.Verification(); backing.HasSecond {
		second := c.word(c.second())
		c.result.Verify(how, second.Solver)
		c.version += " " + second.Version
	} else if how != "" {
		c.result.Verify(how, "")
	}
	if backing.NeedsSecond() {
		c.warn("no second solver confirmed UNSAT within the limit")
	}
	switch member := c.roster[claimant]; {
	case c.trial != nil:
		c.trial.describe(&c.result)
	case backing.WantsProof && !c.proves(member) && member.ProvesWith(true):
		c.warn("UNSAT is not proved: the proof of %s needs --proof-format dsr, and a proof-checker that reads it", member.Name)
	case backing.WantsProof && slices.ContainsFunc(c.roster, c.proves):
		c.warn("UNSAT is not proved: %s wrote no proof, and no other solver delivered one within the limit", member.Name)
	case backing.WantsProof:
		c.warn("UNSAT is not proved: no solver in use writes a proof; cadical, kissat and gophersat do")
	}
}

func (c *checking) end(s *Scheduler) {
	if c.checker() != nil && !c.trial.proven && s.isSetAside(c.roster[c.trial.prover]) {
		c.trial.close()
		c.drop(c.trial.prover)
	}
	interrupted := c.result.Status == "" && errors.Is(context.Cause(c.ctx), ErrInterrupted)
	if (c.lacksResult() || interrupted) && len(c.claims) > 0 {
		c.accept()
	}
	if c.trial != nil {
		c.trial.close()
	}
	if c.result.Status == results.Unsat {
		c.lookAgain(s)
	} else {
		c.solving.end(s)
	}
}

// lookAgain ends the job once the store has been asked for a model that another job has found meanwhile.
func (c *checking) lookAgain(s *Scheduler) {
	c.stage = reporting{}
	go func() {
		known := LookUp(s.knowledge, c.formula, s.log)
		s.post(func() {
			if c.stage = c; known != nil && known.Status == results.Sat {
				c.version = known.Version
				c.result.ForgetFiles()
				adopt(known, &c.result)
				s.refute(c.runs, known.Solver, c.words())
			}
			c.solving.end(s)
		})
	}()
}
