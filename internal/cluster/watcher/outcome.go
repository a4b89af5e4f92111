package watcher

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/nats-io/nats.go/jetstream"

	"satfolio/internal/cluster/protocol"
	"satfolio/internal/formula/cnf"
	"satfolio/internal/results"
	"satfolio/internal/scheduler"
	"satfolio/internal/state"
	"satfolio/internal/trust"
)

// mostRefusals is how many outcomes that do not hold a job may have.
const mostRefusals = 3

// mishap is the server's fault. The job is sent again, and it does not count against it.
type mishap struct{ error }

// await returns the first outcome that holds.
func (j *job) await() (state.Entry, error) {
	for refusals := 0; ; {
		select {
		case <-j.ctx.Done():
			return state.Entry{}, context.Cause(j.ctx)
		case <-j.missed:
			if len(j.outcomes) > 0 {
				continue
			}
			j.expect(time.Time{})
			j.logResending(errors.New("the NATS server no longer has the job"))
		case message := <-j.outcomes:
			j.expect(time.Time{})
			entry, err := j.examine(message)
			switch {
			case errors.As(err, new(mishap)):
				j.dismiss(message)
				j.logResending(err)
			case errors.As(err, new(refusal)):
				j.dismiss(message)
				j.Log.Error("outcome_refused").Str("file", j.task.Name).Err(err).Msgf("not taking a result for %s: %v", j.task.Name, err)
				if refusals++; refusals == mostRefusals {
					return state.Entry{}, fmt.Errorf("workers sent %d results that do not hold; in the last, %w", refusals, err)
				}
				protocol.Pause(j.ctx, 3*protocol.Beat) // for workers to hear of a solver that was set aside
			case errors.Is(err, scheduler.ErrStopped):
				return entry, err
			default:
				j.received = message
				return entry, err
			}
		}
		if err := j.post(nil); err != nil {
			return state.Entry{}, err
		}
	}
}

func (j *job) logResending(why error) {
	j.Log.Warn("job_resent").Str("file", j.task.Name).Err(why).Msgf("sending %s again: %v", j.task.Name, why)
}

// recount returns a mishap unless as many workers are gone as the job is said to have killed.
func (j *job) recount() error {
	protocol.Pause(j.ctx, 3*protocol.Beat) // for the last one's entry on the board to expire
	lost := j.roster.lostSince(j.firstPosted)
	if lost >= protocol.MostLosses {
		return nil
	}
	j.order.Losses = lost
	return mishap{fmt.Errorf("the NATS server has delivered it again and again, though %d workers were lost", lost)}
}

func (j *job) examine(message jetstream.Msg) (entry state.Entry, err error) {
	errand := j.conn.Errand(j.ctx, "fetch a result")
	defer errand.End()
	var o protocol.Outcome
	if err := j.blame(errand.Read(message, &o)); err != nil {
		return entry, err
	}
	if o.KillsWorkers {
		if err := j.recount(); err != nil {
			return entry, err
		}
	}
	result := &o.Result
	var seen evidence
	switch result.Status {
	case results.Sat:
		seen.modelErr = j.withFormula(func(formula *cnf.Formula) error {
			seen.known = scheduler.LookUp(j.Store, formula, j.Log)
			return formula.Check(o.Model)
		})
		result.Model = o.Model
		result.Verify(results.ByModel, "")
	case results.Unsat:
		seen.setAside = state.Fallen(j.distrusted(), state.RestsOn(result, o.Version)...)
		if seen.known, err = j.knownModel(); err != nil {
			return entry, err
		}
	default:
		result.Verified, result.Verification = false, ""
	}
	liars, err := judge(o, seen)
	j.denounce(fmt.Sprintf("on %s %v", j.task.Name, state.ErrHasModel), j.task.Name, liars...)
	if result.Status == results.Unsat && scheduler.Recall(seen.known, j.setup.Settings.Cache, j.order.Checks, &j.facts) {
		return state.Entry{Version: seen.known.Version}, nil
	}
	if j.order.Checks.Require && result.IsUnproved() { // an older worker has not done this
		result.Withhold(result.Solver)
	}
	if err == nil && result.Status == results.Unsat {
		err = j.fetchFiles(errand, &o)
	}
	if err != nil {
		return entry, err
	}
	result.Proof, result.Core = "", ""
	result.File, result.SHA256, result.Variables, result.Clauses = j.facts.File, j.facts.SHA256, j.facts.Variables, j.facts.Clauses
	result.Numbering = j.facts.Numbering
	if result.Warnings = slices.Concat(j.facts.Warnings, result.Warnings); o.Observation != nil {
		o.Observation.ID = scheduler.ObservationID(j.digest, o.Observation.Proving)
	}
	return state.Entry{Result: result, Version: o.Version, Observation: o.Observation}, nil
}

// knownModel returns a stored model, which another job may have found since this
// one was sent. It reads the formula again only if there is one to check.
func (j *job) knownModel() (known *state.Answer, err error) {
	if stored, _ := j.Store.Answer(j.digest); stored != nil && stored.Status == results.Sat {
		err = j.withFormula(func(formula *cnf.Formula) error {
			known = scheduler.LookUp(j.Store, formula, j.Log)
			return nil
		})
	}
	return known, err
}

// blame says whose fault it is that something from a worker could not be read.
func (j *job) blame(err error) error {
	switch {
	case err == nil:
		return nil
	case j.ctx.Err() != nil:
		return context.Cause(j.ctx)
	case errors.Is(err, protocol.ErrLost):
		return mishap{fmt.Errorf("there was a result, but %w", err)}
	}
	return refusal{fmt.Errorf("it could not be read: %w", err)}
}

func (d *Dispatcher) distrusted() []state.Distrust {
	all, err := d.Store.Distrusted()
	d.Log.Trouble("look up the solvers that are set aside", err)
	return all
}

func (d *Dispatcher) distrust(liar state.Distrust, file string) {
	d.denounce(liar.Reason, file, state.Word{Solver: liar.Solver, Version: liar.Version})
}

func (d *Dispatcher) denounce(reason, file string, words ...state.Word) {
	if len(words) > 0 && len(trust.Denounce(d.Store, d.distrusted(), reason, file, d.Log, words...)) > 0 {
		d.changed.Raise()
	}
}
