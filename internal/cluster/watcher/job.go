package watcher

import (
	"context"
	"errors"
	"time"

	"github.com/nats-io/nats.go/jetstream"

	"satfolio/internal/cluster/protocol"
	"satfolio/internal/formula/cnf"
	"satfolio/internal/formula/dimacs"
	"satfolio/internal/results"
	"satfolio/internal/scheduler"
	"satfolio/internal/state"
)

// job is a task on its way to a worker and back. It has a goroutine of its own.
type job struct {
	*Dispatcher
	task     scheduler.Task
	setup    *scheduler.Setup
	ctx      context.Context
	cancel   context.CancelCauseFunc
	outcomes chan jetstream.Msg
	// missed is raised when the server has neither the job nor its outcome.
	missed protocol.Signal
	over   chan struct{}
	// concluded may be read once it is over, and is false if it was cut short.
	concluded bool

	// facts are what the watcher knows of the formula by itself.
	facts  results.Result
	digest string
	known  *state.Answer
	order  protocol.Order
	lane   protocol.Lane
	// received is the outcome to acknowledge once the result is stored.
	received jetstream.Msg
	// firstPosted is when workers could begin to die of it.
	firstPosted time.Time
	// paidTo is the allowance that the formula is counted in, if any.
	paidTo *allowance

	// These are written under the dispatcher's mutex.
	id, twinKey string
	size        int64
	posted      time.Time // zero while it is not expected on the server
	counted     bool      // out of unsent
	sentBefore  bool
	// letters are the outcomes that have been delivered, and whether each was dismissed.
	letters map[letterID]bool
}

func (j *job) run() {
	began := time.Now()
	j.facts.File = j.task.Name
	report := scheduler.Report{Setup: j.setup, Checks: j.setup.ChecksFor(j.task)}
	report.Entry, report.Err = j.solve()
	var rejection *dimacs.Error
	if errors.As(report.Err, &rejection) {
		j.facts.Reject(rejection)
		report.Err = nil
	}
	if report.Digest = j.digest; report.Result == nil {
		report.Result, j.facts.WallSeconds = &j.facts, time.Since(began).Seconds()
	}
	j.concluded = report.Err == nil
	j.task.Done(report)
	if j.received != nil {
		_ = j.received.Ack() // or else it comes again, and finds no job
	}
	j.learned.Raise()
}

// solve returns an entry without a result if that is in the facts.
func (j *job) solve() (state.Entry, error) {
	settings, terms := j.setup.Settings, j.setup.TermsFor(j.task)
	j.order = protocol.Order{File: j.task.Name, Job: j.task.ID, Terms: terms, Checks: j.setup.ChecksFor(j.task)}
	if checks := &j.order.Checks; checks.Require && checks.Unsat != results.BySecond {
		checks.Unsat = results.ByProof // for workers that do not know Require
	}
	j.lane = protocol.LaneFor(j.order, len(settings.ProofChecker) > 0)
	recall := func(formula *cnf.Formula) bool {
		j.known = scheduler.LookUp(j.Store, formula, j.Log)
		return scheduler.Recall(j.known, settings.Cache, j.order.Checks, &j.facts)
	}
	for waited := false; ; {
		var twin *job
		err := j.post(func(formula *cnf.Formula) (needless bool) {
			if recall(formula) || waited {
				return j.facts.Cached
			}
			// A twin may have stored its answer and ended since the first look.
			twin = j.twin()
			return twin != nil || recall(formula)
		})
		j.mutex.Lock()
		j.markSent()
		j.admit()
		j.mutex.Unlock()
		switch {
		case err != nil:
			return state.Entry{}, err
		case j.facts.Cached:
			return state.Entry{Version: j.known.Version}, nil
		case twin == nil:
			return j.await()
		}
		select {
		case <-twin.over:
			waited = twin.concluded // or else copies that time out would run one after another
		case <-j.ctx.Done():
		}
	}
}

// withFormula reads the formula, and keeps all that are being read within the memory limit.
func (j *job) withFormula(use func(*cnf.Formula) error) error {
	places := int64(1)
	if j.task.Suspect {
		places = j.mostReaders
	}
	if j.readers.Acquire(j.ctx, places) != nil {
		return context.Cause(j.ctx)
	}
	defer j.readers.Release(places)
	options, reserved, isLarge := scheduler.ReadOptions(j.setup.Settings), int64(0), false
	options.Reserve = func(bytes int64) error {
		if reserved += bytes; !isLarge && reserved > j.setup.Memory/2/j.mostReaders {
			isLarge = j.large.Acquire(j.ctx, 1) == nil
		}
		if err := j.setup.CheckSize(reserved); err != nil {
			return err
		}
		return context.Cause(j.ctx)
	}
	defer func() {
		if isLarge {
			j.large.Release(1)
		}
	}()
	formula, err := j.task.ReadSafely(j.ctx, options)
	if err != nil {
		if j.ctx.Err() != nil {
			return context.Cause(j.ctx)
		}
		return err
	}
	defer formula.Close()
	if j.digest != "" && j.digest != formula.Digest {
		return errors.New("the file changed while it was being solved")
	}
	j.digest = formula.Digest
	j.facts.Describe(formula)
	return use(formula)
}

// twin returns the job that is solving the same formula, or makes this the one.
func (j *job) twin() *job {
	if !j.setup.Settings.Cache {
		return nil
	}
	key := protocol.JobID(protocol.Order{Terms: j.order.Terms, Checks: j.order.Checks}, j.digest, false)
	j.mutex.Lock()
	defer j.mutex.Unlock()
	twin := j.twins[key]
	if twin == nil {
		j.twinKey, j.twins[key] = key, j
	}
	return twin
}

func (j *job) markSent() {
	if !j.counted {
		j.counted = true
		j.unsent--
	}
}

// forget forgets the job, after which the cleanup takes its traces off the server.
func (j *job) forget() {
	j.markSent()
	delete(j.active, j)
	delete(j.twins, j.twinKey)
	j.bytes -= j.size
	j.refund()
	close(j.over)
	stopped := errors.Is(context.Cause(j.ctx), scheduler.ErrStopped) && j.received == nil
	if j.cancel(nil); stopped || j.byID[j.id] != j {
		return
	}
	delete(j.byID, j.id)
	for range len(j.outcomes) {
		_ = (<-j.outcomes).Ack()
	}
}
