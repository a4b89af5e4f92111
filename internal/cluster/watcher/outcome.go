package watcher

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
	seen := evidence{known: j.known}
	switch result.Status {
	case results.Sat:
		seen.modelErr = j.withFormula(func(formula *cnf.Formula) error { return formula.Check(o.Model) })
		result.Model = o.Model
		result.Verify(results.ByModel, "")
	case results.Unsat:
		seen.setAside = !result.Verified && j.isDistrusted(result.Solver, o.Version)
	default:
		result.Verified, result.Verification = false, ""
	}
	liar, err := judge(o, seen)
	if liar != nil {
		liar.Reason = fmt.Sprintf("on %s %v", j.task.Name, scheduler.ErrHasModel)
		j.distrust(*liar, j.task.Name)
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
