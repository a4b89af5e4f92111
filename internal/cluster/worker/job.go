package worker

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"os"
	"slices"
	"sync"
	"sync/atomic"

	"github.com/nats-io/nats.go/jetstream"

	"satfolio/internal/cluster/protocol"
	"satfolio/internal/formula/cnf"
	"satfolio/internal/formula/dimacs"
	"satfolio/internal/results"
	"satfolio/internal/scheduler"
	"satfolio/learner"
)

var (
	errHandedBack = errors.New("handed back")
	errWithdrawn  = errors.New("withdrawn")
)

// job is one that a worker has taken.
type job struct {
	protocol.Order
	worker  *Worker
	id      string
	lane    protocol.Lane
	suspect bool
	ctx     context.Context
	cancel  context.CancelCauseFunc
	// wanted outlasts ctx, for a result to be sent while the worker stops.
	wanted   context.Context
	withdraw context.CancelCauseFunc
	stuck    atomic.Bool
	// announcing keeps a stalled connection from stalling the engine.
	announcing sync.WaitGroup

	// These change under the worker's mutex. Until the job is leaving, a further delivery replaces its message.
	message jetstream.Msg
	claim   protocol.Claim
	leaving bool
}

func (w *Worker) allJobs() []*job {
	w.mutex.Lock()
	defer w.mutex.Unlock()
	return slices.Clone(w.jobs)
}

// take starts a delivered job, and reports whether more may be asked for at once.
func (w *Worker) take(message jetstream.Msg, lane protocol.Lane) bool {
	about, err := message.Metadata()
	o, bad := protocol.OrderIn(message.Headers())
	if err = errors.Join(err, bad); err != nil {
		w.Log.Warn("job_refused").Err(err).Msgf("dropping a message that is no job: %v", err)
		_ = message.Ack()
		return false
	}
	o.Losses += int(about.NumDelivered) - 1
	id := protocol.LastToken(message.Subject())
	j := &job{Order: o, worker: w, id: id, lane: lane, suspect: o.Losses >= protocol.SuspectLosses, message: message, claim: protocol.Claim{ID: id, Sequence: about.Sequence.Stream}}
	w.mutex.Lock()
	if at := slices.IndexFunc(w.jobs, func(other *job) bool { return other.id == id && !other.leaving }); at >= 0 {
		defer w.mutex.Unlock()
		same := w.jobs[at]
		if same.claim != j.claim {
			_ = same.message.Ack()
		}
		same.message, same.claim = message, j.claim
		return true
	}
	declined := w.stopping || j.suspect && slices.ContainsFunc(w.jobs, func(other *job) bool { return other.suspect && !other.leaving })
	j.ctx, j.cancel = context.WithCancelCause(context.Background())
	j.wanted, j.withdraw = context.WithCancelCause(w.sending)
	w.jobs = append(w.jobs, j)
	w.mutex.Unlock()
	switch {
	case j.Losses >= protocol.MostLosses:
		go func() { j.release(j.send(protocol.Outcome{KillsWorkers: true}) == nil) }()
	case declined:
		j.release(j.handBack())
		protocol.Pause(w.sending, askEvery)
		return false
	default:
		j.start()
	}
	return true
}

func (j *job) start() {
	w := j.worker
	task := scheduler.Task{
		Name: j.File, ID: j.Job, Terms: &j.Terms, Checks: &j.Checks, Read: j.read, Done: j.done,
		Studied: func(o learner.Observation) {
			ctx, cancel := context.WithTimeout(w.sending, stopGrace)
			defer cancel()
			w.tell(ctx, protocol.KindStudied, j.id, o)
		},
	}
	if !w.Watching {
		task.Started = j.announce
	}
	cancel := w.Engine.Submit(task)
	context.AfterFunc(j.ctx, func() { cancel(context.Cause(j.ctx)) })
}

func (j *job) delivery() jetstream.Msg {
	j.worker.mutex.Lock()
	defer j.worker.mutex.Unlock()
	return j.message
}

func (j *job) errand(ctx context.Context, what string) *protocol.Errand {
	errand := j.worker.conn.Errand(ctx, what)
	errand.Stuck = &j.stuck
	return errand
}

func (j *job) read(ctx context.Context, options dimacs.Options) (formula *cnf.Formula, err error) {
	errand := j.errand(ctx, "fetch a formula")
	defer errand.End()
	err = errand.Open(j.delivery(), func(payload io.Reader) (err error) {
		formula, err = dimacs.Read(payload, options)
		return err
	})
	if err == nil {
		return formula, nil
	} else if formula != nil {
		formula.Close()
	}
	if errors.Is(err, protocol.ErrLost) {
		return nil, errWithdrawn // if it is still wanted, it is sent again
	}
	return nil, err
}

// announce is only for the watcher's log, so it waits for no confirmation.
func (j *job) announce(formula *cnf.Formula, schedule learner.Schedule) {
	text, _ := json.Marshal(protocol.Started{Worker: j.worker.name, Variables: formula.Variables, Clauses: formula.Clauses, Schedule: schedule})
	j.announcing.Go(func() {
		if s := j.worker.conn.Session(); s != nil {
			_ = s.Conn.Publish(s.Subject("letters", protocol.KindStarted, j.id), text)
		}
	})
}

func (j *job) done(report scheduler.Report) {
	w, result := j.worker, report.Result
	w.room.Raise()
	j.announcing.Wait()
	switch {
	case errors.Is(report.Err, errWithdrawn):
		j.release(true)
		return
	case errors.Is(report.Err, errHandedBack), errors.Is(report.Err, scheduler.ErrStopped),
		result.Status == results.Error && !j.lane.Suits(w.profile()): // its solvers were set aside
		w.Log.Info("job_handed_back").Str("file", j.File).Msgf("handing %s back for another worker", j.File)
		j.release(j.handBack())
		return
	case report.Err != nil:
		result.Status, result.Error = results.Error, fmt.Sprintf("worker %s: %v", w.name, report.Err)
	case result.Status == results.Rejected:
		// The watcher has accepted the formula, so this is a limit of this machine.
		result.Status, result.Error = results.Error, fmt.Sprintf("worker %s: %s", w.name, result.Error)
	}
	result.Worker = w.name
	err := j.send(protocol.Outcome{Result: *result, Model: result.Model, Version: report.Version, Observation: report.Observation})
	if err != nil && j.wanted.Err() == nil {
		result = &results.Result{File: result.File, Worker: w.name, CPUSeconds: result.CPUSeconds, WallSeconds: result.WallSeconds, Slices: result.Slices}
		result.Status, result.Error = results.Error, fmt.Sprintf("worker %s cannot send its result: %v", w.name, err)
		err = j.send(protocol.Outcome{Result: *result})
	}
	sent := err == nil
	if sent {
		w.mutex.Lock()
		w.done++
		w.mutex.Unlock()
		w.Finished(result)
	}
	j.release(sent)
}

// send returns nil once the server has the outcome, with the files that its result names.
func (j *job) send(o protocol.Outcome) (err error) {
	errand := j.errand(j.wanted, "send a result")
	defer errand.End()
	defer o.Result.RemoveFiles()
	if o.Proof, err = j.attach(errand, o.Result.ProofFile); err != nil {
		return fmt.Errorf("its proof: %w", err)
	}
	if o.Core, err = j.attach(errand, o.Result.CoreFile); err != nil {
		return fmt.Errorf("its core: %w", err)
	}
	return errand.Write(protocol.KindOutcome, j.id, o)
}

func (j *job) attach(errand *protocol.Errand, path cnf.File[cnf.Dense]) (object string, err error) {
	if path == "" {
		return "", nil
	}
	file, err := os.Open(string(path))
	if err != nil {
		return "", err
	}
	defer file.Close()
	about, err := file.Stat()
	if err != nil {
		return "", err
	}
	err = errand.UntilItFits(func() (err error) {
		object, err = errand.Upload(j.id, io.NewSectionReader(file, 0, about.Size()), about.Size())
		return err
	})
	return object, err
}

// leave fixes the message that is to be settled. Any later one is a new job, even this job's own successor.
func (j *job) leave() jetstream.Msg {
	j.worker.mutex.Lock()
	defer j.worker.mutex.Unlock()
	j.leaving = true
	return j.message
}

// handBack queues the job anew. A negative acknowledgement would count as a lost worker.
func (j *job) handBack() bool {
	old, header := j.leave(), j.Header()
	if name := old.Headers().Get(protocol.ObjectHeader); name != "" {
		header.Set(protocol.ObjectHeader, name)
	}
	ctx, cancel := context.WithTimeout(j.wanted, stopGrace)
	defer cancel()
	errand := j.errand(ctx, "hand a job back")
	defer errand.End()
	return errand.Publish(old.Subject(), header, old.Data()) == nil
}

// release ends the heartbeats. Unless the job is settled, the server then gives it to another worker.
func (j *job) release(settled bool) {
	if message := j.leave(); settled {
		_ = message.Ack() // or else it is done again, and that outcome dropped
	}
	j.cancel(nil)
	j.withdraw(nil)
	j.worker.mutex.Lock()
	defer j.worker.mutex.Unlock()
	j.worker.jobs = slices.DeleteFunc(j.worker.jobs, func(other *job) bool { return other == j })
}
