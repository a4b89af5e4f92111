package worker

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"maps"
	"os"
	"slices"
	"sync"

	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"

	"satfolio/internal/cluster/protocol"
	"satfolio/internal/formula/cnf"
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
	// announcing keeps a stalled connection from stalling the engine.
	announcing sync.WaitGroup

	// These change, under the worker's mutex, when the job is delivered here again.
	message jetstream.Msg
	claim   protocol.Claim
}

func (w *Worker) allJobs() []*job { return slices.Collect(maps.Values(w.jobs)) }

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
	if same := w.jobs[id]; same != nil {
		defer w.mutex.Unlock()
		if same.claim != j.claim {
			_ = same.message.Ack()
		}
		same.message, same.claim = message, j.claim
		return true
	}
	declined := w.stopping || j.suspect && slices.ContainsFunc(w.allJobs(), func(other *job) bool { return other.suspect })
	j.ctx, j.cancel = context.WithCancelCause(context.Background())
	w.jobs[id] = j
	w.mutex.Unlock()
	switch {
	case j.Losses >= protocol.MostLosses:
		j.release(w.tell(protocol.KindOutcome, id, protocol.Outcome{KillsWorkers: true}))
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
		Name: j.File, Terms: &j.Terms, Checks: &j.Checks, Read: j.read, Done: j.done,
		Studied: func(o learner.Observation) {
			_ = w.conn.Try(w.sending, func(ctx context.Context, s *protocol.Session) error {
				return s.Write(ctx, protocol.KindStudied, j.id, o)
			})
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

func (j *job) read(ctx context.Context, options cnf.Options) (formula *cnf.Formula, err error) {
	var verdict error
	err = j.worker.conn.Persist(ctx, "fetch a formula from the NATS server", func(ctx context.Context, s *protocol.Session) error {
		verdict = s.Open(ctx, j.delivery(), func(payload io.Reader) (err error) {
			formula, err = cnf.Read(payload, options)
			return err
		})
		if errors.Is(verdict, jetstream.ErrObjectNotFound) {
			verdict = errWithdrawn // if it is still wanted, it is sent again
		} else if errors.As(verdict, new(protocol.TransferError)) {
			return verdict
		}
		return nil
	})
	if err != nil {
		return nil, err
	}
	return formula, verdict
}

// announce is only for the watcher's log, so it waits for no confirmation.
func (j *job) announce(formula *cnf.Formula, schedule learner.Schedule) {
	text, _ := json.Marshal(protocol.Started{Worker: j.worker.name, Variables: formula.Variables, Clauses: formula.Clauses, Schedule: schedule})
	j.announcing.Go(func() {
		if s, _ := j.worker.conn.Session(); s != nil {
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
	o := protocol.Outcome{Result: *result, Model: result.Model, Version: report.Version, Observation: report.Observation}
	sent := (result.ProofFile == "" || j.uploadProof(result.ProofFile, &o.Proof)) && w.tell(protocol.KindOutcome, j.id, o)
	if sent {
		w.mutex.Lock()
		w.done++
		w.mutex.Unlock()
		w.Finished(result)
	}
	j.release(sent)
}

func (j *job) uploadProof(path string, object *string) bool {
	defer os.Remove(path)
	return j.worker.conn.Persist(j.worker.sending, "send a proof to the NATS server", func(ctx context.Context, s *protocol.Session) error {
		proof, err := os.Open(path)
		if err != nil {
			return nil // the watcher refuses an outcome that lacks its proof
		}
		defer proof.Close()
		*object, err = s.Upload(ctx, j.id, proof)
		return err
	}) == nil
}

// handBack queues the job anew. A negative acknowledgement would count as a lost worker.
func (j *job) handBack() bool {
	old := j.delivery()
	header := j.Header()
	if name := old.Headers().Get(protocol.ObjectHeader); name != "" {
		header.Set(protocol.ObjectHeader, name)
	}
	return j.worker.conn.Try(j.worker.sending, func(ctx context.Context, s *protocol.Session) error {
		_, err := s.JS.PublishMsg(ctx, &nats.Msg{Subject: old.Subject(), Header: header, Data: old.Data()})
		return err
	}) == nil
}

// release ends the heartbeats. Unless the job is settled, the server then gives it to another worker.
func (j *job) release(settled bool) {
	w := j.worker
	w.mutex.Lock()
	defer w.mutex.Unlock()
	if delete(w.jobs, j.id); settled {
		_ = j.message.Ack() // or else it is done again, and that outcome dropped
	}
	j.cancel(nil)
}
