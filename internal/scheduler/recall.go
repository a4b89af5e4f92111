package scheduler

import (
	"errors"
	"slices"
	"strings"

	"satfolio/internal/formula/cnf"
	"satfolio/internal/results"
	"satfolio/internal/state"
	"satfolio/internal/trust"
	"satfolio/internal/view/eventlog"
)

// Knowledge is what outlives a scheduler.
type Knowledge interface {
	Answer(digest string) (*state.Answer, error)
	trust.Register
}

// LookUp returns the known answer, if there is one and its model holds.
func LookUp(knowledge Knowledge, formula *cnf.Formula, log *eventlog.Log) *state.Answer {
	known, err := knowledge.Answer(formula.Digest)
	log.Trouble("look answers up in the store", err)
	if err != nil || known == nil || !known.Status.Answered() || formula.HasRepeats() && known.MayComeFromRepeats() {
		return nil
	} else if known.Status == results.Unsat {
		return known
	}
	if err = formula.Check(known.Model); err == nil {
		return known
	}
	if store, is := knowledge.(*state.Store); is && errors.As(err, new(*cnf.WrongModelError)) {
		log.Trouble("write to the store", store.DropModel(formula.Digest, known.Model))
	}
	return nil
}

// Recall makes a known answer the result, if it is as well checked as a new one would be.
func Recall(known *state.Answer, cache bool, checks Checks, result *results.Result) bool {
	if known == nil || !cache || !known.Trusted || known.Status == results.Unsat && !checks.areMetBy(known) {
		return false
	}
	adopt(known, result)
	return true
}

// areMetBy takes an UNSAT of the store, which keeps no files.
func (c Checks) areMetBy(known *state.Answer) bool {
	switch {
	case c.Proof || c.Core:
		return false
	case c.VerifiesProof():
		return known.ConfirmedBy == results.BuiltinChecker
	}
	return known.Verified || c.Unsat != results.BySecond
}

func adopt(known *state.Answer, result *results.Result) {
	result.Status, result.Solver, result.Model, result.Cached = known.Status, known.Solver, known.Model, true
	result.Verified, result.Verification, result.ConfirmedBy = known.Verified, known.Verification, known.ConfirmedBy
}

// ConfirmsItself reports whether a result's second opinion is by the program that gave it, as releases allowed.
func (s *Setup) ConfirmsItself(r *results.Result, versions string) bool {
	if r.Verification != results.BySecond || strings.Contains(versions, " ") {
		return false
	}
	first, second := slices.Index(Names(s.All), r.Solver), slices.Index(Names(s.All), r.ConfirmedBy)
	return first >= 0 && second >= 0 && s.All[first].SharesProgram(s.All[second])
}
