package scheduler

import (
	"satfolio/configs"
	"satfolio/internal/formula/cnf"
	"satfolio/internal/results"
	"satfolio/internal/state"
	"satfolio/internal/view/eventlog"
)

// Knowledge is what outlives a scheduler.
type Knowledge interface {
	Answer(digest string) (*state.Answer, error)
	Distrust(state.Distrust) error
}

// LookUp returns the known answer, if there is one and its model holds.
func LookUp(knowledge Knowledge, formula *cnf.Formula, log *eventlog.Log) *state.Answer {
	known, err := knowledge.Answer(formula.Digest)
	log.Trouble("look answers up in the store", err)
	if err != nil || known != nil && known.Status == results.Sat && formula.Check(known.Model) != nil {
		return nil
	}
	return known
}

// Recall makes a known answer the result, if it is as well checked as a new one would be.
func Recall(known *state.Answer, settings *configs.Settings, result *results.Result) bool {
	if known == nil || !settings.Cache || !known.Trusted {
		return false
	}
	isBacked := map[string]bool{results.BySecond: known.Verified, results.ByProof: known.ConfirmedBy == results.BuiltinChecker}
	if backed, asked := isBacked[settings.CheckUnsat]; known.Status == results.Unsat && (settings.Proof || settings.UnsatCore || asked && !backed) {
		return false
	}
	result.Status, result.Solver, result.Model, result.Cached = known.Status, known.Solver, known.Model, true
	result.Verified, result.Verification, result.ConfirmedBy = known.Verified, known.Verification, known.ConfirmedBy
	return true
}

// Denounce logs and records that a solver gave a wrong answer on a file.
func Denounce(knowledge Knowledge, liar state.Distrust, file string, log *eventlog.Log) {
	log.Error("solver_distrusted").Str("solver", liar.Solver).Str("file", file).Str("reason", liar.Reason).
		Msgf("WRONG ANSWER from %s: %s. It is set aside, and its unconfirmed answers are withdrawn; `satfolio solvers --trust %s` takes it back", liar.Solver, liar.Reason, liar.Solver)
	log.Trouble("store that "+liar.Solver+" is set aside", knowledge.Distrust(liar))
}
