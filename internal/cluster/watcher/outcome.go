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
func (f *flight) await() (state.Entry, error) {
	for refusals := 0; ; {
		select {
		case <-f.ctx.Done():
			return state.Entry{}, context.Cause(f.ctx)
		case <-f.missed:
			if len(f.outcomes) > 0 {
				continue
			}
			f.expect(time.Time{})
		case message := <-f.outcomes:
			f.expect(time.Time{})
			entry, err := f.examine(message)
			if !errors.As(err, new(refusal)) {
				if !errors.Is(err, scheduler.ErrStopped) {
					f.received = message
				}
				return entry, err
			}
			_ = message.Ack()
			f.Log.Error("outcome_refused").Str("file", f.task.Name).Err(err).Msgf("not taking a result for %s: %v", f.task.Name, err)
			if refusals++; refusals == mostRefusals {
				return state.Entry{}, fmt.Errorf("workers sent %d results that do not hold; in the last, %w", refusals, err)
			}
			protocol.Pause(f.ctx, 3*protocol.Beat) // for workers to hear of a solver that was set aside
		}
		if err := f.withFormula(f.post); err != nil {
			return state.Entry{}, err
		}
	}
}

func (f *flight) examine(message jetstream.Msg) (entry state.Entry, err error) {
	var o protocol.Outcome
	if err := f.fetch(func(ctx context.Context, s *protocol.Session) error { return s.Read(ctx, message, &o) }); err != nil {
		return entry, err
	}
	result := &o.Result
	switch {
	case o.KillsWorkers:
		return entry, ErrKillsWorkers
	case result.Status == results.Sat:
		result.Model = o.Model
		err = f.checkModel(result)
	case result.Status == results.Unsat:
		err = f.checkClaim(o)
	case !slices.Contains([]results.Status{results.Timeout, results.Memout, results.Error}, result.Status):
		err = refusal{fmt.Errorf("worker %s sent the status %q", result.Worker, result.Status)}
	default:
		result.Verified, result.Verification = false, ""
	}
	if err == nil && result.Status == results.Unsat && f.order.Checks.Proof {
		result.ProofFile, err = f.fetchProof(o.Proof)
	}
	if err != nil {
		return entry, err
	}
	result.File, result.SHA256, result.Variables, result.Clauses, result.Proof = f.facts.File, f.facts.SHA256, f.facts.Variables, f.facts.Clauses, ""
	result.Numbering = f.facts.Numbering
	if result.Warnings = slices.Concat(f.facts.Warnings, result.Warnings); o.Observation != nil {
		o.Observation.ID = f.digest
	}
	return state.Entry{Result: result, Version: o.Version, Observation: o.Observation}, nil
}

// fetch outlasts a fault of the network, and refuses what is missing or garbled.
func (f *flight) fetch(action func(context.Context, *protocol.Session) error) error {
	var verdict error
	err := f.link.Persist(f.ctx, "fetch a result from the NATS server", func(ctx context.Context, s *protocol.Session) error {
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

func (f *flight) checkModel(result *results.Result) error {
	err := f.withFormula(func(formula *cnf.Formula) error { return formula.Check(result.Model) })
	if errors.As(err, new(*cnf.WrongModelError)) {
		// A worker checks models too, so this is its fault and not its solver's.
		return refusal{fmt.Errorf("worker %s gave a WRONG ANSWER: %w", result.Worker, err)}
	} else if err != nil {
		return err
	}
	if result.Verify(results.ByModel, ""); f.known != nil && f.known.Status == results.Unsat {
		f.convict(f.known.Solver, f.known.Version)
	}
	return nil
}

func (f *flight) checkClaim(o protocol.Outcome) error {
	if f.known != nil && f.known.Status == results.Sat {
		f.convict(o.Result.Solver, o.Version)
		return refusal{fmt.Errorf("%s on worker %s: %w", o.Result.Solver, o.Result.Worker, scheduler.ErrHasModel)}
	}
	if !o.Result.Verified && f.isDistrusted(o.Result.Solver, o.Version) {
		return refusal{fmt.Errorf("%s on worker %s is set aside", o.Result.Solver, o.Result.Worker)}
	}
	return nil
}

func (f *flight) convict(solver, version string) {
	f.distrust(state.Distrust{Solver: solver, Version: version, Reason: fmt.Sprintf("on %s %v", f.task.Name, scheduler.ErrHasModel)}, f.task.Name)
}

func (f *flight) fetchProof(object string) (string, error) {
	path, err := scheduler.NewProofFile(f.setup.Settings.State)
	if err != nil {
		return "", err
	}
	err = f.fetch(func(ctx context.Context, s *protocol.Session) error {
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
