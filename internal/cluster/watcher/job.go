package watcher

import (
	"context"
	"errors"
	"slices"
	"time"

	"github.com/nats-io/nats.go/jetstream"

	"satfolio/internal/cluster/protocol"
	"satfolio/internal/formula/cnf"
	"satfolio/internal/results"
	"satfolio/internal/scheduler"
	"satfolio/internal/state"
)

// flight is a task on its way to a worker and back. It has a goroutine of its own.
type flight struct {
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

	// These are written under the dispatcher's mutex.
	// id follows from what is asked, so a watcher's next start finds the job again.
	id, twinKey string
	size        int64
	posted      time.Time // zero while it is not expected on the server
	counted     bool      // out of unsent
}

func (f *flight) run() {
	began := time.Now()
	f.facts.File = f.task.Name
	report := scheduler.Report{Setup: f.setup}
	report.Entry, report.Err = f.fly()
	var rejection *cnf.Error
	if errors.As(report.Err, &rejection) {
		f.facts.Reject(rejection)
		report.Err = nil
	}
	if report.Digest = f.digest; report.Result == nil {
		report.Result, f.facts.WallSeconds = &f.facts, time.Since(began).Seconds()
	}
	f.concluded = report.Err == nil
	f.task.Done(report)
	if f.received != nil {
		_ = f.received.Ack() // or else it comes again, and finds no job
	}
	f.learned.Raise()
}

// fly returns an entry without a result if that is in the facts.
func (f *flight) fly() (state.Entry, error) {
	settings, terms := f.setup.Settings, f.setup.TermsFor(f.task)
	f.order = protocol.Order{File: f.task.Name, Terms: terms, Checks: scheduler.Checks{Unsat: settings.CheckUnsat, Proof: settings.Proof}}
	f.lane = protocol.Lane{
		Priority: terms.Priority, Solvers: slices.Compact(slices.Sorted(slices.Values(terms.Solvers))),
		Proof: settings.Proof, Checker: settings.Proof && len(settings.ProofChecker) > 0,
	}
	recall := func(formula *cnf.Formula) bool {
		f.known = scheduler.LookUp(f.Store, formula, f.Log)
		return scheduler.Recall(f.known, settings, &f.facts)
	}
	for waited := false; ; {
		var twin *flight
		err := f.withFormula(func(formula *cnf.Formula) error {
			if recall(formula) {
				return nil
			}
			if !waited {
				// A twin may have stored its answer and landed since the first look.
				if twin = f.twin(); twin != nil || recall(formula) {
					return nil
				}
			}
			return f.post(formula)
		})
		f.mutex.Lock()
		f.countOut()
		f.admit()
		f.mutex.Unlock()
		switch {
		case err != nil:
			return state.Entry{}, err
		case f.facts.Cached:
			return state.Entry{Version: f.known.Version}, nil
		case twin == nil:
			return f.await()
		}
		select {
		case <-twin.over:
			waited = twin.concluded // or else copies that time out would run one after another
		case <-f.ctx.Done():
		}
	}
}

// withFormula reads the formula, and keeps all that are being read within the memory limit.
func (f *flight) withFormula(use func(*cnf.Formula) error) error {
	places := int64(1)
	if f.task.Suspect {
		places = f.mostReaders
	}
	if f.readers.Acquire(f.ctx, places) != nil {
		return context.Cause(f.ctx)
	}
	defer f.readers.Release(places)
	options, reserved, isLarge := scheduler.ReadOptions(f.setup.Settings), int64(0), false
	options.Reserve = func(bytes int64) error {
		if reserved += bytes; !isLarge && reserved > f.setup.Memory/2/f.mostReaders {
			isLarge = f.large.Acquire(f.ctx, 1) == nil
		}
		if err := f.setup.CheckSize(reserved); err != nil {
			return err
		}
		return context.Cause(f.ctx)
	}
	defer func() {
		if isLarge {
			f.large.Release(1)
		}
	}()
	formula, err := f.task.ReadSafely(f.ctx, options)
	if err != nil {
		if f.ctx.Err() != nil {
			return context.Cause(f.ctx)
		}
		return err
	}
	defer formula.Close()
	if f.digest != "" && f.digest != formula.Digest {
		return errors.New("the file changed while it was being solved")
	}
	f.digest = formula.Digest
	f.facts.Describe(formula)
	return use(formula)
}

// twin returns the flight that is solving the same formula, or makes this the one.
func (f *flight) twin() *flight {
	if !f.setup.Settings.Cache {
		return nil
	}
	key := protocol.Hash(f.digest, f.order.Terms, f.order.Checks)
	f.mutex.Lock()
	defer f.mutex.Unlock()
	twin := f.twins[key]
	if twin == nil {
		f.twinKey, f.twins[key] = key, f
	}
	return twin
}

// post puts the job on the server, unless an earlier watcher has.
func (f *flight) post(formula *cnf.Formula) error {
	err := f.link.Persist(f.ctx, "send a job to the NATS server", func(ctx context.Context, s *protocol.Session) error {
		if f.enrol(formula.Size()) {
			return nil
		}
		clean, err := formula.Open()
		if err != nil {
			return err
		}
		defer clean.Close()
		return s.Send(ctx, s.Subject("jobs", f.lane.Name(), f.id), f.order.Header(), clean, formula.Size())
	})
	f.expect(time.Now())
	return err
}

// enrol has the job's letters routed here, and reports whether it is on the server already.
func (f *flight) enrol(size int64) (adopted bool) {
	f.mutex.Lock()
	defer f.mutex.Unlock()
	if f.id != "" {
		return false
	}
	f.id, f.size = protocol.Hash(f.task.Name, f.digest, f.order.Terms, f.order.Checks, f.lane.Checker), size
	f.byID[f.id], f.bytes = f, f.bytes+size
	if _, open := f.lanes[f.lane.Name()]; !open {
		f.lanes[f.lane.Name()] = f.lane
		f.changed.Raise()
	}
	early, adopted := f.inherited[f.id]
	delete(f.inherited, f.id)
	for _, message := range early {
		f.deliver(message)
	}
	return adopted
}

func (f *flight) expect(since time.Time) {
	f.mutex.Lock()
	defer f.mutex.Unlock()
	f.posted = since
}

func (f *flight) deliver(message jetstream.Msg) {
	select {
	case f.outcomes <- message:
	default:
		_ = message.Ack()
	}
}

func (f *flight) countOut() {
	if !f.counted {
		f.counted = true
		f.unsent--
	}
}

// land forgets the flight, after which the sweep takes its traces off the server.
func (f *flight) land() {
	f.countOut()
	delete(f.aloft, f)
	delete(f.twins, f.twinKey)
	f.bytes -= f.size
	close(f.over)
	stopped := errors.Is(context.Cause(f.ctx), scheduler.ErrStopped) && f.received == nil
	if f.cancel(nil); stopped || f.byID[f.id] != f {
		return
	}
	delete(f.byID, f.id)
	for range len(f.outcomes) {
		_ = (<-f.outcomes).Ack()
	}
}
