package watcher

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/nats-io/nats.go/jetstream"

	"satfolio/internal/cluster/protocol"
	"satfolio/internal/cluster/watcher/tracker"
	"satfolio/internal/formula/cnf"
	"satfolio/internal/results"
	"satfolio/internal/scheduler"
	"satfolio/internal/scheduler/decide"
	"satfolio/internal/state"
	"satfolio/internal/trust"
)

// ErrKillsWorkers ends a job that has been tried often enough.
var ErrKillsWorkers = fmt.Errorf("%d workers died or fell silent while they had this file; touch it to have it tried again", protocol.MostLosses)

func refusal(format string, args ...any) error { return tracker.Refused(fmt.Sprintf(format, args...)) }

func (j *job) examine(message jetstream.Msg) tracker.Finding {
	j.putDown() // an adopted job still has its formula
	err := j.take(message)
	if errors.As(err, new(tracker.Refused)) {
		j.d.Log.Error("outcome_refused").Str("file", j.task.Name).Err(err).Msgf("not taking a result for %s: %v", j.task.Name, err)
	}
	return tracker.Finding{HasResult: err == nil, Err: err}
}

// take makes an outcome the job's result, if it holds.
func (j *job) take(message jetstream.Msg) error {
	errand := j.d.conn.Errand(j.ctx, "fetch a result")
	defer errand.End()
	var o protocol.Outcome
	result, err := &o.Result, j.blame(errand.Read(message, &o))
	switch {
	case err != nil:
	case o.KillsWorkers:
		err = j.recount()
	case result.Status == results.Sat:
		err = j.takeModel(&o)
	case result.Status == results.Unsat:
		err = j.takeClaim(errand, &o)
	case result.Status == results.Timeout, result.Status == results.Memout, result.Status == results.Error:
		result.Verified, result.Verification = false, ""
	default:
		err = refusal("worker %s sent the status %q", result.Worker, result.Status)
	}
	if err != nil || j.facts.Cached {
		return err
	}
	result.Proof, result.Core = "", ""
	result.File, result.SHA256, result.Variables, result.Clauses = j.facts.File, j.facts.SHA256, j.facts.Variables, j.facts.Clauses
	result.Numbering = j.facts.Numbering
	if result.Warnings = slices.Concat(j.facts.Warnings, result.Warnings); o.Observation != nil {
		o.Observation.ID = scheduler.ObservationID(j.digest, o.Observation.Proving)
	}
	j.entry = state.Entry{Result: result, Version: o.Version, Observation: o.Observation}
	return nil
}

// recount believes that the job kills workers only if as many are gone.
func (j *job) recount() error {
	protocol.Pause(j.ctx, 3*protocol.Beat) // for the last one's entry on the board to expire
	if j.order.Losses = j.d.roster.lostSince(j.firstPosted); j.order.Losses >= protocol.MostLosses {
		return ErrKillsWorkers
	}
	return tracker.Mishap(fmt.Sprintf("the NATS server has delivered it again and again, though %d workers were lost", j.order.Losses))
}

// takeModel takes no model on a worker's word.
func (j *job) takeModel(o *protocol.Outcome) error {
	defer j.putDown()
	if err := j.pickUp(); err != nil {
		return err
	}
	if err := j.hand.formula.Check(o.Model); errors.As(err, new(*cnf.WrongModelError)) {
		// A worker checks models too, so this is its fault and not its solver's.
		return refusal("worker %s gave a WRONG ANSWER: %v", o.Result.Worker, err)
	} else if err != nil {
		return err
	}
	j.convict(trust.Refuted(j.lookUp()))
	o.Result.Model = o.Model
	o.Result.Verify(results.ByModel, "")
	return nil
}

// takeClaim reads the formula again only if another job has stored a model since this one was sent.
func (j *job) takeClaim(errand *protocol.Errand, o *protocol.Outcome) error {
	var known *state.Answer
	if stored, _ := j.d.Store.Answer(j.digest); stored != nil && stored.Status == results.Sat {
		if err := j.pickUp(); err != nil {
			return err
		}
		known = j.lookUp()
		j.putDown()
	}
	r := &o.Result
	switch decide.Unsat(decide.Evidence{HasModel: known != nil && known.Status == results.Sat, SetAside: state.Fallen(j.d.distrusted(), state.RestsOn(r, o.Version)...)}) {
	case decide.Refuted:
		if j.convict(state.Words(r, o.Version)); j.recall(known) {
			return nil
		}
		return refusal("%s on worker %s: %v", r.Solver, r.Worker, state.ErrHasModel)
	case decide.Ignored:
		return refusal("%s on worker %s is set aside", r.Solver, r.Worker)
	}
	if j.order.Checks.Require && r.IsUnproved() { // an older worker has not done this
		r.Withhold(r.Solver)
		return nil
	}
	return j.fetchFiles(errand, o)
}

// convict takes those who said UNSAT of a formula that has a model.
func (j *job) convict(words []state.Word) {
	j.d.denounce(fmt.Sprintf("on %s %v", j.task.Name, state.ErrHasModel), j.task.Name, words...)
}

// blame says whose fault it is that something from a worker could not be read.
func (j *job) blame(err error) error {
	switch {
	case err == nil:
		return nil
	case j.ctx.Err() != nil:
		return context.Cause(j.ctx)
	case errors.Is(err, protocol.ErrLost):
		return tracker.Mishap(fmt.Sprint("there was a result, but ", err))
	}
	return refusal("it could not be read: %v", err)
}

func (d *Dispatcher) distrusted() []state.Distrust {
	all, err := d.Store.Distrusted()
	d.Log.Trouble("look up the solvers that are set aside", err)
	return all
}

func (d *Dispatcher) denounce(reason, file string, words ...state.Word) {
	if len(words) > 0 && len(trust.Denounce(d.Store, d.distrusted(), reason, file, d.Log, words...)) > 0 {
		d.changed.Raise()
	}
}
