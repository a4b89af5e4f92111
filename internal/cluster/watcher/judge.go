package watcher

import (
	"errors"
	"fmt"

	"satfolio/internal/cluster/protocol"
	"satfolio/internal/formula/cnf"
	"satfolio/internal/results"
	"satfolio/internal/state"
)

// ErrKillsWorkers ends a job that has been tried often enough.
var ErrKillsWorkers = fmt.Errorf("%d workers died or fell silent while they had this file; touch it to have it tried again", protocol.MostLosses)

// refusal is why an outcome is not believed.
type refusal struct{ error }

// evidence is what the watcher has found out by itself. It takes no model on a worker's word.
type evidence struct {
	known    *state.Answer // what the store has now, or nil
	modelErr error         // from checking the outcome's model
	setAside bool          // the outcome rests on the word of a solver that is set aside
}

// judge returns no error if an outcome is believed, and a refusal if the job is
// worth another try. It also names the members that a model has shown to be wrong.
func judge(o protocol.Outcome, e evidence) (liars []state.Word, err error) {
	if o.KillsWorkers {
		return nil, ErrKillsWorkers
	}
	switch r := o.Result; r.Status {
	case results.Sat:
		if errors.As(e.modelErr, new(*cnf.WrongModelError)) {
			// A worker checks models too, so this is its fault and not its solver's.
			return nil, refusal{fmt.Errorf("worker %s gave a WRONG ANSWER: %w", r.Worker, e.modelErr)}
		} else if e.modelErr == nil && e.known != nil && e.known.Status == results.Unsat {
			liars = state.Words(&e.known.Result, e.known.Version)
		}
		return liars, e.modelErr
	case results.Unsat:
		if e.known != nil && e.known.Status == results.Sat {
			return state.Words(&r, o.Version), refusal{fmt.Errorf("%s on worker %s: %w", r.Solver, r.Worker, state.ErrHasModel)}
		} else if e.setAside {
			return nil, refusal{fmt.Errorf("%s on worker %s is set aside", r.Solver, r.Worker)}
		}
	case results.Timeout, results.Memout, results.Error:
	default:
		return nil, refusal{fmt.Errorf("worker %s sent the status %q", r.Worker, r.Status)}
	}
	return nil, nil
}
