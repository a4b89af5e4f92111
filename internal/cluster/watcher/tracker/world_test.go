package tracker

// A simulated world around a tracker: files, a server, workers and the driver. Whatever is under
// way is a function in a list, from which a seeded run picks at random. So anything may come late.

import (
	"cmp"
	"errors"
	"fmt"
	"maps"
	"math/rand/v2"
	"slices"
	"testing"
	"time"

	"satfolio/internal/scheduler/decide"
)

var errStopped, errCancelled, errUnreadable = errors.New("stopped"), errors.New("cancelled"), errors.New("unreadable")

const megabyte = 1 << 20

// file outlives a watcher. Its name is its job's id.
type file struct {
	name, formula string
	size          int64
	kind          decide.Kind
	done          bool // its result is stored
}

// outcome is a letter on the server.
type outcome struct {
	id            LetterID
	file          string
	lies, damaged bool
	answers       bool // or else it is a timeout
}

// task is a file in one watcher's hands, and what that watcher's driver has seen of it.
type task struct {
	*file
	job                            *Job[*task]
	working, interrupted           bool
	admitted, wasTwin, known, sent bool
	cause, why                     error
	reported                       bool
	// missed is set if a listing has lacked it since it was last posted.
	missed bool
	// outwaited is set once it has seen a twin to an end of its own.
	outwaited bool
	examined  map[LetterID]error
}

// life is a watcher from its start to its stop or crash.
type life struct {
	*Tracker[*task]
	tasks     []*task
	inherited map[string]bool // nil until the first listing
	listedAt  time.Time
	stopped   bool
	underWay  []func()
	lastEnded *task
}

type world struct {
	*life
	t      *testing.T
	random *rand.Rand
	now    time.Time
	faulty bool
	seen   map[string]int // how often something has happened, over all runs

	capacity  decide.Capacity
	allowance int64
	files     []*file
	answered  map[string]bool // by formula

	queued   map[string]bool // the server's jobs
	outcomes []outcome
	sequence uint64
	solving  []string // what workers have, even if the server has lost it
}

func newWorld(t *testing.T, seed uint64, seen map[string]int) *world {
	w := &world{t: t, random: rand.New(rand.NewPCG(seed, 0)), now: time.Unix(0, 0), faulty: true, seen: seen, answered: map[string]bool{}, queued: map[string]bool{}}
	w.capacity = decide.Capacity{WorkerCores: w.random.IntN(3), Readers: 1, MaxActive: oneOf(w, 0, 0, 0, 1, 3)}
	w.allowance = oneOf[int64](w, 0, 450, 1500) * megabyte
	w.start()
	return w
}

func oneOf[T any](w *world, all ...T) T { return all[w.random.IntN(len(all))] }

// fault reports whether something goes wrong, as it does once in so many times.
func (w *world) fault(once int) bool { return w.faulty && w.random.IntN(once) == 0 }

func (w *world) later(event func()) { w.underWay = append(w.underWay, event) }

// transmit loses some messages, and doubles some.
func (w *world) transmit(arrive func()) {
	if !w.fault(5) {
		w.later(arrive)
	}
	if w.fault(5) {
		w.later(arrive)
	}
}

// tick lets one thing happen.
func (w *world) tick() {
	w.now = w.now.Add(50 * time.Millisecond)
	switch {
	case w.stopped && !slices.ContainsFunc(w.tasks, (*task).isOpen), w.fault(300):
		w.start()
	case w.fault(300):
		w.stop()
	case w.fault(200):
		w.queued, w.outcomes, w.sequence = map[string]bool{}, nil, 0 // the server loses its disk
	case w.fault(200):
		w.now = w.now.Add(strayGrace)
	case w.fault(40) && !w.stopped && len(w.tasks) < 12:
		for range oneOf(w, 1, 1, 3, 10) {
			w.dropFile()
		}
	case w.fault(40) && len(w.tasks) > 0:
		w.cancel(oneOf(w, w.tasks...))
	case w.random.IntN(3+len(w.underWay)) < 3:
		oneOf(w, w.list, w.takeJob, w.takeJob, w.answer, w.answer, w.deliver, w.deliver)()
	default:
		at := w.random.IntN(len(w.underWay))
		event := w.underWay[at]
		w.underWay = slices.Delete(w.underWay, at, at+1)
		event()
	}
	w.drive()
	w.checkJobs()
	w.checkTallies()
}

func (k *task) isOpen() bool { return !k.reported }

// start is also the crash of the watcher before it, if that has not stopped.
func (w *world) start() {
	w.life = &life{Tracker: New[*task](errStopped)}
	w.Capacity, w.Allowance = w.capacity, w.allowance
	for _, f := range w.files {
		if f.done = f.done || w.fault(10); !f.done { // it may have been removed meanwhile
			w.submit(f)
		}
	}
}

func (w *world) stop() {
	w.stopped = true
	for _, k := range w.tasks {
		k.noteCancel(errStopped)
	}
	w.Stop(w.now)
}

func (w *world) dropFile() {
	formula := w.random.Int64N(4 + 2*int64(len(w.files)))
	f := &file{name: fmt.Sprint(len(w.files)), formula: fmt.Sprint(formula), size: (1 + formula%5) * 100 * megabyte, kind: decide.Kind{Priority: float64(formula % 2)}}
	w.files = append(w.files, f)
	w.submit(f)
}

func (w *world) submit(f *file) {
	k := &task{file: f, examined: map[LetterID]error{}}
	k.job, w.tasks = w.Submit(k, f.kind, w.now), append(w.tasks, k)
}

func (w *world) cancel(k *task) {
	k.noteCancel(errCancelled)
	w.Cancel(k.job, errCancelled, w.now)
}

func (k *task) noteCancel(cause error) {
	if k.job.stage < Reporting {
		k.cause = cmp.Or(k.cause, cause)
	}
}

// list is the cleanup, whose listing is old by the time it arrives.
func (w *world) list() {
	ids, began := maps.Clone(w.queued), w.now
	for _, o := range w.outcomes {
		ids[o.file] = true
	}
	if w.inherited == nil {
		w.inherited, w.listedAt = ids, began
		w.Listed(ids, began)
		return
	}
	for _, k := range w.tasks {
		k.missed = k.missed || k.known && !k.working && !ids[k.name]
	}
	w.later(func() {
		w.Listed(ids, began)
		maps.DeleteFunc(w.queued, func(id string, _ bool) bool { return !w.Wants(id) })
	})
}

// takeJob may give a job to a second worker, as if the first had fallen silent.
func (w *world) takeJob() {
	if len(w.queued) > 0 {
		if id := oneOf(w, slices.Sorted(maps.Keys(w.queued))...); !slices.Contains(w.solving, id) || w.fault(3) {
			w.solving = append(w.solving, id)
		}
	}
}

func (w *world) answer() {
	if len(w.solving) == 0 {
		return
	}
	id := w.solving[0]
	if w.solving = w.solving[1:]; !w.fault(10) { // or else the worker has found the formula damaged
		w.sequence++
		w.outcomes = append(w.outcomes, outcome{id: LetterID{w.sequence, w.now.UnixNano()}, file: id, lies: w.fault(2), damaged: w.fault(8), answers: w.random.IntN(3) > 0})
	}
	if !w.fault(5) {
		delete(w.queued, id)
	}
}

// deliver goes on with a letter until its acknowledgement arrives.
func (w *world) deliver() {
	if len(w.outcomes) > 0 && w.inherited != nil {
		o := oneOf(w, w.outcomes...)
		w.transmit(func() { w.Deliver(o.file, Letter{o.id, o}) })
	}
}

// drive starts what the tracker asks for.
func (w *world) drive() {
	work := w.Next(w.now)
	slices.SortStableFunc(work.Steps, func(a, b Step[*task]) int { // Stop has no order
		return cmp.Compare(slices.Index(w.tasks, a.Job.Task), slices.Index(w.tasks, b.Job.Task))
	})
	for _, step := range work.Steps {
		w.checkStep(step.Job.Task, step)
		step.Job.Task.working = true
		w.later(func() { w.take(step.Job.Task, step) })
	}
	for _, step := range work.Interrupts {
		step.Job.Task.interrupted = true
	}
	for _, letter := range work.Acks {
		w.checkAck(letter.Message.(outcome))
		w.transmit(func() { w.outcomes = slices.DeleteFunc(w.outcomes, func(o outcome) bool { return o.id == letter.ID }) })
	}
}

// take does a step, and ends it later. An interrupt may come too late to be heeded.
func (w *world) take(k *task, step Step[*task]) {
	found := Finding{ID: k.name, TwinKey: k.formula, Size: k.size}
	switch {
	case step.Stage == Reporting:
		k.done = !errors.Is(step.Why, errStopped)
	case k.interrupted && w.random.IntN(2) == 0:
		found.Err = k.cause
	case w.fault(100), step.Stage == Sending && w.allowance > 0 && k.size > w.allowance:
		found.Err = errUnreadable
	case step.Stage == LookingUp && w.inherited == nil:
		w.later(func() { w.take(k, step) })
		return
	case step.Stage == Reading, step.Stage == LookingUp:
		found.HasResult = w.answered[k.formula]
	case step.Stage == Sending:
		w.queued[k.name] = true
	case step.Stage == Examining:
		switch o := step.Letter.Message.(outcome); {
		case o.damaged:
			found.Err = Mishap("damaged")
		case o.lies:
			found.Err = Refused("a lie")
		default:
			found.HasResult, w.answered[k.formula] = true, w.answered[k.formula] || o.answers
		}
	}
	w.later(func() {
		k.working, k.missed, k.reported = false, false, step.Stage == Reporting
		k.known = k.known || step.Stage == LookingUp && found.Err == nil && !found.HasResult && k.cause == nil
		if step.Stage == Examining {
			k.examined[step.Letter.ID] = found.Err
		}
		w.lastEnded = k
		w.StepEnded(k.job, found, w.now)
		w.expect(!isDismissal(found.Err) || len(w.work.Acks) > 0, "a dismissed outcome of %s stays on the server", k.name)
	})
}
