package trust

import (
	"satfolio/internal/results"
	"satfolio/internal/state"
	"satfolio/internal/view/eventlog"
)

// Register keeps what is set aside.
type Register interface {
	Distrust(state.Distrust) error
}

// Refuted returns those whom a model shows to be wrong: all behind a stored UNSAT, if there is one.
func Refuted(known *state.Answer) []state.Word {
	if known == nil || known.Status != results.Unsat {
		return nil
	}
	return state.Words(&known.Result, known.Version)
}

// Denounce logs and records that some members' word on a file was false. It returns what that adds to a list.
func Denounce(register Register, all []state.Distrust, reason, file string, log *eventlog.Log, words ...state.Word) []state.Distrust {
	liars := state.Blame(all, reason, words...)
	for _, liar := range liars {
		LogLiar(log, liar, file)
	}
	liars = append(liars, Implied(liars)...)
	for _, liar := range liars {
		Record(register, liar, log)
	}
	return liars
}

// LogLiar logs that a member gave a wrong answer on a file.
func LogLiar(log *eventlog.Log, liar state.Distrust, file string) {
	log.Error("solver_distrusted").Str("solver", liar.Solver).Str("file", file).Str("reason", liar.Reason).
		Msgf("WRONG ANSWER from %s: %s. It is set aside, and its unconfirmed answers are withdrawn; `satfolio solvers --trust %s` takes it back", liar.Solver, liar.Reason, liar.Solver)
}

// Record stores an entry, and logs if that fails.
func Record(register Register, liar state.Distrust, log *eventlog.Log) {
	log.Trouble("store that "+liar.Solver+" is set aside", register.Distrust(liar))
}
