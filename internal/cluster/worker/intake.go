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
	served   time.Time
	waiting  bool
}

type intake struct {
	*Worker
	session *protocol.Session
	sources map[string]*source
	// answered gets each source whose wait is over.
	answered chan *source
	waits    sync.WaitGroup
}

// takeJobs runs until the session ends or the worker stops.
func (w *Worker) takeJobs(working context.Context, s *protocol.Session) error {
	in := &intake{Worker: w, session: s, sources: map[string]*source{}, answered: make(chan *source)}
	ctx, cancel := context.WithCancel(working)
	defer context.AfterFunc(s.Ctx, cancel)()
	defer in.waits.Wait()
	defer cancel()
	ticker := time.NewTicker(askEvery)
	defer ticker.Stop()
	for ctx.Err() == nil {
		if took, err := in.ask(ctx); err != nil {
			return err
		} else if took {
			continue
		}
		select {
		case <-ctx.Done():
		case <-w.room:
		case from := <-in.answered:
			from.waiting, from.served = false, time.Now()
		case <-ticker.C:
			if err := in.share(); err != nil {
				return err
			}
		}
	}
	return nil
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
			consumer, err := in.session.JS.Consumer(in.session.Ctx, in.session.Stream("jobs"), l.Name())
			if err != nil {
				return nil, err
			}
			in.sources[l.Name()] = &source{Lane: l, consumer: consumer, served: time.Now().Add(-askEvery)}
		}
		if from := in.sources[l.Name()]; !from.waiting {
			sources = append(sources, from)
		}
	}
	now := time.Now()
	claim := func(s *source) float64 { return s.Priority * now.Sub(s.served).Seconds() }
	slices.SortFunc(sources, func(a, b *source) int { return cmp.Compare(claim(b), claim(a)) })
	return sources, nil
}

// ask takes one job if there is one to start, and else waits where a core is free.
func (in *intake) ask(ctx context.Context) (took bool, err error) {
	sources, err := in.open()
	var idle []*source
	for _, from := range sources {
		room := in.Engine.Room(from.Priority)
		if room == decide.NoRoom {
			continue
		}
		if took, err := in.fetch(from, from.consumer.FetchNoWait); took || err != nil {
			from.served = time.Now()
			return took, err
		}
		if room == decide.FreeCore {
			idle = append(idle, from)
		}
	}
	for _, from := range idle {
		from.waiting = true
		in.waits.Go(func() {
			_, err := in.fetch(from, func(jobs int) (jetstream.MessageBatch, error) {
				return from.consumer.Fetch(jobs, jetstream.FetchMaxWait(longestWait))
			})
			if err != nil {
				in.session.Abort(err)
			}
			select {
			case in.answered <- from:
			case <-ctx.Done():
			}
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
	in.mutex.Lock()
	jobs := in.allJobs()
	in.mutex.Unlock()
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
		if from == nil || from.waiting || asked[from] || j.suspect || j.Terms.Deadline > 0 || a.CPUSeconds > j.Terms.Timeout.Seconds()/2 {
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
