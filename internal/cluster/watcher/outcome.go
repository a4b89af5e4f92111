package watcher

// The watcher takes no model on a worker's word.

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"slices"
	"time"

	"github.com/nats-io/nats.go/jetstream"

	"satfolio/internal/cluster/protocol"
	"satfolio/internal/formula/cnf"
	"satfolio/internal/results"
	"satfolio/internal/scheduler"
	"satfolio/internal/state"
)

// mostRefusals is how many outcomes that do not hold a job may have.
const mostRefusals = 3

// ErrKillsWorkers ends a job that has been tried often enough.
var ErrKillsWorkers = fmt.Errorf("%d workers died or fell silent while they had this file; touch it to have it tried again", protocol.MostLosses)

// refusal is why an outcome is not believed.
type refusal struct{ error }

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
		case message := <-j.outcomes:
			j.expect(time.Time{})
			entry, err := j.examine(message)
			if !errors.As(err, new(refusal)) {
				if !errors.Is(err, scheduler.ErrStopped) {
					j.received = message
				}
				return entry, err
			}
			_ = message.Ack()
			j.Log.Error("outcome_refused").Str("file", j.task.Name).Err(err).Msgf("not taking a result for %s: %v", j.task.Name, err)
			if refusals++; refusals == mostRefusals {
				return state.Entry{}, fmt.Errorf("workers sent %d results that do not hold; in the last, %w", refusals, err)
			}
			protocol.Pause(j.ctx, 3*protocol.Beat) // for workers to hear of a solver that was set aside
		}
		if err := j.withFormula(j.post); err != nil {
			return state.Entry{}, err
		}
	}
}

func (j *job) examine(message jetstream.Msg) (entry state.Entry, err error) {
	var o protocol.Outcome
	if err := j.fetch(func(ctx context.Context, s *protocol.Session) error { return s.Read(ctx, message, &o) }); err != nil {
		return entry, err
	}
	result := &o.Result
	switch {
	case o.KillsWorkers:
		return entry, ErrKillsWorkers
	case result.Status == results.Sat:
		result.Model = o.Model
		err = j.checkModel(result)
	case result.Status == results.Unsat:
		err = j.checkClaim(o)
	case !slices.Contains([]results.Status{results.Timeout, results.Memout, results.Error}, result.Status):
		err = refusal{fmt.Errorf("worker %s sent the status %q", result.Worker, result.Status)}
	default:
		result.Verified, result.Verification = false, ""
	}
	if err == nil && result.Status == results.Unsat && j.order.Checks.Proof {
		result.ProofFile, err = j.fetchProof(o.Proof)
	}
	if err != nil {
		return entry, err
	}
	result.File, result.SHA256, result.Variables, result.Clauses, result.Proof = j.facts.File, j.facts.SHA256, j.facts.Variables, j.facts.Clauses, ""
	result.Numbering = j.facts.Numbering
	if result.Warnings = slices.Concat(j.facts.Warnings, result.Warnings); o.Observation != nil {
		o.Observation.ID = j.digest
	}
	return state.Entry{Result: result, Version: o.Version, Observation: o.Observation}, nil
}

// fetch outlasts a fault of the network, and refuses what is missing or garbled.
func (j *job) fetch(action func(context.Context, *protocol.Session) error) error {
	var verdict error
	err := j.conn.Persist(j.ctx, "fetch a result from the NATS server", func(ctx context.Context, s *protocol.Session) error {
		err := action(ctx, s)
		if errors.As(err, new(protocol.TransferError)) && !errors.Is(err, jetstream.ErrObjectNotFound) && !errors.Is(err, jetstream.ErrNameRequired) {
			return err
		} else if err != nil {
			verdict = refusal{fmt.Errorf("it could not be read: %w", err)}
		}
		return nil
	})
	return errors.Join(err, verdict)
}

func (j *job) checkModel(result *results.Result) error {
	err := j.withFormula(func(formula *cnf.Formula) error { return formula.Check(result.Model) })
	if errors.As(err, new(*cnf.WrongModelError)) {
		// A worker checks models too, so this is its fault and not its solver's.
		return refusal{fmt.Errorf("worker %s gave a WRONG ANSWER: %w", result.Worker, err)}
	} else if err != nil {
		return err
	}
	if result.Verify(results.ByModel, ""); j.known != nil && j.known.Status == results.Unsat {
		j.convict(j.known.Solver, j.known.Version)
	}
	return nil
}

func (j *job) checkClaim(o protocol.Outcome) error {
	if j.known != nil && j.known.Status == results.Sat {
		j.convict(o.Result.Solver, o.Version)
		return refusal{fmt.Errorf("%s on worker %s: %w", o.Result.Solver, o.Result.Worker, scheduler.ErrHasModel)}
	}
	if !o.Result.Verified && j.isDistrusted(o.Result.Solver, o.Version) {
		return refusal{fmt.Errorf("%s on worker %s is set aside", o.Result.Solver, o.Result.Worker)}
	}
	return nil
}

func (j *job) convict(solver, version string) {
	j.distrust(state.Distrust{Solver: solver, Version: version, Reason: fmt.Sprintf("on %s %v", j.task.Name, scheduler.ErrHasModel)}, j.task.Name)
}

func (j *job) fetchProof(object string) (string, error) {
	path, err := scheduler.NewProofFile(j.setup.Settings.State)
	if err != nil {
		return "", err
	}
	err = j.fetch(func(ctx context.Context, s *protocol.Session) error {
		return s.Download(ctx, object, func(proof io.Reader) error {
			file, err := os.Create(path)
			if err != nil {
				return err
			}
			_, err = io.Copy(file, proof)
			return errors.Join(err, file.Close())
		})
	})
	if err != nil {
		_ = os.Remove(path)
	}
	return path, err
}

func (d *Dispatcher) isDistrusted(solver, version string) bool {
	all, err := d.Store.Distrusted()
	d.Log.Trouble("look up the solvers that are set aside", err)
	return state.Distrusts(all, solver, version)
}

func (d *Dispatcher) distrust(liar state.Distrust, file string) {
	if !d.isDistrusted(liar.Solver, liar.Version) {
		scheduler.Denounce(d.Store, liar, file, d.Log)
		d.changed.Raise()
	}
}
