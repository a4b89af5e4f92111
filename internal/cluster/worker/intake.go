package worker

// Which jobs a worker takes. With a free core it waits at the server. With none
// it only asks now and then, and only if the engine would start a new job at
// once, so that easy jobs overtake hard ones as they do on one machine. A waiting
// request therefore means an idle core somewhere, and a worker that has more jobs
// than cores gives one back for it.

import (
	"cmp"
	"context"
	"slices"
	"sync"
	"sync/atomic"
	"time"

	"github.com/nats-io/nats.go/jetstream"

	"satfolio/internal/cluster/protocol"
	"satfolio/internal/scheduler"
	"satfolio/internal/scheduler/decide"
)

const (
	askEvery = 200 * time.Millisecond
	// longestWait also bounds how long a worker that stops may still be given a job.
	longestWait = time.Second
)

// source is a lane in one session.
type source struct {
	protocol.Lane
	consumer jetstream.Consumer
	// served belongs to the goroutine that is waiting, if there is one.
	served  time.Time
	waiting atomic.Bool
}

type intake struct {
	*Worker
	session *protocol.Session
	sources map[string]*source
	waits   sync.WaitGroup
	shared  time.Time
}

// takeJobs runs until the session ends or the worker stops.
func (w *Worker) takeJobs(working context.Context, s *protocol.Session) {
	in := &intake{Worker: w, session: s, sources: map[string]*source{}}
	ctx, cancel := context.WithCancel(s.Ctx)
	defer cancel()
	defer context.AfterFunc(working, cancel)()
	defer in.waits.Wait()
	in.waits.Go(func() {
		for ; ctx.Err() == nil; protocol.Pause(ctx, askEvery) {
			w.room.Raise()
		}
	})
	s.Repeat(ctx, "ask for jobs", w.room, func() error {
		took, err := in.ask()
		if took {
			w.room.Raise()
		} else if time.Since(in.shared) > askEvery/2 {
			in.shared, err = time.Now(), cmp.Or(err, in.share())
		}
		return err
	})
}

// open returns the sources by weighted round robin, as the engine's own queue would.
func (in *intake) open() (sources []*source, err error) {
	in.mutex.Lock()
	lanes := in.lanes
	in.mutex.Unlock()
	able := in.profile()
	for _, l := range lanes {
		if !l.Suits(able) {
			continue
		}
		if in.sources[l.Name()] == nil {
			consumer, failure := in.session.JS.Consumer(in.session.Ctx, in.session.Stream(protocol.Jobs), l.Name())
			if failure != nil {
				err = failure
				continue
			}
			in.sources[l.Name()] = &source{Lane: l, consumer: consumer, served: time.Now().Add(-askEvery)}
		}
		if from := in.sources[l.Name()]; !from.waiting.Load() {
			sources = append(sources, from)
		}
	}
	now := time.Now()
	claim := func(s *source) float64 { return s.Priority * now.Sub(s.served).Seconds() }
	slices.SortFunc(sources, func(a, b *source) int { return cmp.Compare(claim(b), claim(a)) })
	return sources, err
}

// ask takes one job if there is one to start, and else waits where a core is free.
// A lane that fails does not hold up the others.
func (in *intake) ask() (took bool, err error) {
	sources, err := in.open()
	var idle []*source
	for _, from := range sources {
		room := in.Engine.Room(from.Priority)
		if room == decide.NoRoom {
			continue
		}
		switch took, failure := in.fetch(from, from.consumer.FetchNoWait); {
		case took:
			from.served = time.Now()
			return true, err
		case failure != nil:
			err = failure
		case room == decide.FreeCore:
			idle = append(idle, from)
		}
	}
	for _, from := range idle {
		from.waiting.Store(true)
		in.waits.Go(func() {
			_, err := in.fetch(from, func(jobs int) (jetstream.MessageBatch, error) {
				return from.consumer.Fetch(jobs, jetstream.FetchMaxWait(longestWait))
			})
			if err != nil { // which the next request that does not wait reports, if it lasts
				protocol.Pause(in.session.Ctx, askEvery)
			}
			from.served = time.Now()
			from.waiting.Store(false)
			in.room.Raise()
		})
	}
	return false, err
}

func (in *intake) fetch(from *source, request func(jobs int) (jetstream.MessageBatch, error)) (took bool, err error) {
	batch, err := request(1)
	if err != nil {
		return false, err
	}
	for message := range batch.Messages() {
		took = in.take(message, from.Lane)
	}
	return took, batch.Error()
}

// share gives back the job that has had the least time, if that is little and another worker is idle.
func (in *intake) share() error {
	jobs := in.allJobs()
	if len(jobs) <= in.Setup().Cores || slices.ContainsFunc(jobs, func(j *job) bool { return j.ctx.Err() != nil }) {
		return nil
	}
	active, _ := in.Engine.Snapshot()
	if len(active) <= in.Setup().Cores {
		return nil
	}
	slices.SortFunc(active, func(a, b scheduler.Active) int { return cmp.Compare(a.CPUSeconds, b.CPUSeconds) })
	asked := map[*source]bool{}
	for _, a := range active {
		at := slices.IndexFunc(jobs, func(j *job) bool { return j.File == a.File })
		if at < 0 {
			continue
		}
		j, from := jobs[at], in.sources[jobs[at].lane.Name()]
		// A deadline would begin anew.
		if from == nil || from.waiting.Load() || asked[from] || j.suspect || j.Terms.Deadline > 0 || a.CPUSeconds > j.Terms.Timeout.Seconds()/2 {
			continue
		}
		asked[from] = true
		info, err := from.consumer.Info(in.session.Ctx)
		if err != nil {
			return err
		}
		if info.NumWaiting > 0 && info.NumPending == 0 {
			j.cancel(errHandedBack)
			break
		}
	}
	return nil
}
