package worker

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"maps"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"

	"satfolio/configs"
	"satfolio/internal/cluster/protocol"
	"satfolio/internal/formula/cnf"
	"satfolio/internal/formula/dimacs"
	"satfolio/internal/results"
	"satfolio/internal/scheduler"
	"satfolio/internal/scheduler/decide"
	"satfolio/internal/state"
	"satfolio/internal/testkit"
	"satfolio/internal/testkit/natsserver"
	"satfolio/internal/view/eventlog"
	"satfolio/learner"
)

// heldEngine has room for one task, which it leaves to the test unless it is handed back.
type heldEngine chan scheduler.Task

func (e heldEngine) Submit(task scheduler.Task) func(error) {
	e <- task
	return func(cause error) {
		if errors.Is(cause, errHandedBack) {
			task.Done(scheduler.Report{Err: cause})
		}
	}
}

func (e heldEngine) Room(float64) decide.Room {
	if len(e) > 0 {
		return decide.NoRoom
	}
	return decide.FreeCore
}

func (heldEngine) Snapshot() ([]scheduler.Active, learner.Task) { return nil, learner.Task{} }
func (heldEngine) Learn([]learner.Observation)                  {}
func (heldEngine) SetDistrusted([]state.Distrust)               {}

// queueJob plays the watcher: it sets a cluster up, with one job that has lost so many workers.
func queueJob(t *testing.T, settings *configs.Settings, log *eventlog.Log, losses int) (*protocol.Session, jetstream.Consumer) {
	conn, err := protocol.NewConnection(settings, "test", log)
	testkit.Must(t, err)
	sessions := make(chan *protocol.Session)
	var keeping sync.WaitGroup
	keeping.Go(func() {
		conn.Keep(t.Context(), func(s *protocol.Session) error { sessions <- s; <-t.Context().Done(); return nil })
	})
	t.Cleanup(func() { keeping.Wait(); conn.Close() })
	s, lane := <-sessions, protocol.Lane{Priority: 1}
	testkit.Must(t, s.Declare())
	consumer := func(stream protocol.Part, name string) jetstream.Consumer {
		c, err := s.JS.CreateOrUpdateConsumer(s.Ctx, s.Stream(stream), jetstream.ConsumerConfig{Durable: name, AckPolicy: jetstream.AckExplicitPolicy})
		testkit.Must(t, err)
		return c
	}
	consumer(protocol.Jobs, lane.Name())
	testkit.Must(t, s.Show(protocol.WatcherKey, protocol.Notice{Format: protocol.Format, Lanes: []protocol.Lane{lane}}))
	order := protocol.Order{File: "a.cnf", Terms: configs.Terms{Priority: 1, Timeout: time.Minute}, Losses: losses}
	_, err = s.JS.PublishMsg(s.Ctx, &nats.Msg{Subject: s.Subject("jobs", lane.Name(), "id"), Header: order.Header(), Data: []byte("p cnf 3 1\n1 2 3 0\n")})
	testkit.Must(t, err)
	return s, consumer(protocol.Letters, protocol.WatcherKey)
}

type cluster struct {
	*protocol.Session
	outcomes jetstream.Consumer
	engine   heldEngine
	stop     func()
}

// startCluster runs a worker against a server that has one job.
func startCluster(t *testing.T, losses int) cluster {
	t.Parallel()
	settings, log := natsserver.Start(t), eventlog.New(io.Discard, "json", "error")
	settings.Name = "w1"
	c := cluster{engine: make(heldEngine, 2)}
	c.Session, c.outcomes = queueJob(t, settings, log, losses)
	setup, err := scheduler.NewSetup(settings)
	testkit.Must(t, err)
	w, err := New(Host{Log: log, Setup: func() *scheduler.Setup { return setup }, Finished: func(*results.Result) {}})
	testkit.Must(t, err)
	w.Engine = c.engine
	ctx, cancel := context.WithCancel(t.Context())
	var running sync.WaitGroup
	running.Go(func() { w.Run(ctx) })
	c.stop = func() { cancel(); running.Wait() }
	t.Cleanup(c.stop)
	return c
}

func (c cluster) task(t *testing.T) scheduler.Task {
	testkit.Eventually(t, "the engine has the job", func() bool { return len(c.engine) > 0 })
	return <-c.engine
}

func (c cluster) outcome(t *testing.T) (o protocol.Outcome) {
	message, err := c.outcomes.Next()
	testkit.Must(t, err)
	testkit.Must(t, json.Unmarshal(message.Data(), &o))
	return o
}

func (c cluster) jobs(t *testing.T) protocol.Listing {
	jobs, err := c.List(protocol.Jobs)
	testkit.Must(t, err)
	return jobs
}

func TestAJobGoesToTheEngineAndItsOutcomeBack(t *testing.T) {
	c := startCluster(t, 0)
	task := c.task(t)
	formula, err := task.Read(t.Context(), dimacs.Options{})
	testkit.Must(t, err)
	defer formula.Close()
	if task.Name != "a.cnf" || task.Terms.Timeout != time.Minute || formula.Variables != 3 {
		t.Errorf("the engine got %s with %+v and %d variables", task.Name, task.Terms, formula.Variables)
	}
	task.Done(scheduler.Report{Entry: state.Entry{Result: &results.Result{Status: results.Sat, Model: cnf.Model[cnf.Dense]{1 << 2}}}})
	if o := c.outcome(t); o.Result.Status != results.Sat || o.Result.Worker != "w1" || !o.Model.Value(2) {
		t.Errorf("got %+v", o)
	}
	testkit.Eventually(t, "the job has left the server", func() bool { return len(c.jobs(t)) == 0 })
}

func TestARejectionIsTheWorkersError(t *testing.T) {
	c := startCluster(t, 0)
	c.task(t).Done(scheduler.Report{Entry: state.Entry{Result: &results.Result{Status: results.Rejected, Error: "too large"}}})
	if r := c.outcome(t).Result; r.Status != results.Error || r.Error != "worker w1: too large" {
		t.Errorf("got %+v", r)
	}
}

func TestAJobThatHasLostTooManyWorkersIsNotStarted(t *testing.T) {
	c := startCluster(t, protocol.MostLosses)
	if o := c.outcome(t); !o.KillsWorkers || len(c.engine) > 0 {
		t.Errorf("got %+v, and the engine %d tasks", o, len(c.engine))
	}
}

func TestAWorkerThatStopsQueuesItsJobAnew(t *testing.T) {
	c := startCluster(t, 1)
	testkit.Eventually(t, "the engine is full", func() bool { return len(c.engine) > 0 })
	c.stop()
	last, err := c.Last(c.Ctx, protocol.Jobs, c.Subject("jobs", ">"))
	testkit.Must(t, err)
	order, err := protocol.OrderIn(last.Header)
	if err != nil || last.Sequence < 2 || order.Losses != 1 || !strings.HasSuffix(string(last.Data), "1 2 3 0\n") {
		t.Errorf("message %d has %+v, %v and %q", last.Sequence, order, err, last.Data)
	}
}

// The worker waits at the server for a job, so it is given the new message while it settles the old one.
func TestAJobThatIsHandedBackMayReturnAtOnce(t *testing.T) {
	c := startCluster(t, 0)
	for range 200 {
		c.task(t).Done(scheduler.Report{Err: errHandedBack})
	}
	c.task(t)
	testkit.Eventually(t, "the server has the job once", func() bool { return fmt.Sprint(slices.Collect(maps.Values(c.jobs(t)))) == "[1]" })
}
