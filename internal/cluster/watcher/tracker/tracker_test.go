package tracker

import (
	"errors"
	"flag"
	"fmt"
	"slices"
	"testing"
)

var seeds = flag.Uint64("seeds", 100, "how many runs to simulate")

// One run is repeated by -run 'SeededRuns/^SEED$'.
func TestSeededRunsKeepTheRulesAndEnd(t *testing.T) {
	const faultyTicks, mostCalmTicks = 1000, 20_000
	seen, runs := map[string]int{}, uint64(0)
	if testing.Short() { // the race detector has nothing to find here
		*seeds = 10
	}
	for seed := range *seeds {
		t.Run(fmt.Sprint(seed), func(t *testing.T) {
			w := newWorld(t, seed, seen)
			for range faultyTicks {
				w.tick()
			}
			w.faulty = false
			for calm := 0; !w.isAtRest(); calm++ {
				w.expect(calm < mostCalmTicks, "no end, with the jobs' stages at %v, and %d jobs and %d outcomes on the server", w.jobsIn, len(w.queued), len(w.outcomes))
				w.tick()
			}
			w.expect(len(w.twins)+len(w.held) == 0, "twins or held jobs are left")
			runs++
		})
	}
	for _, rare := range []string{"twin", "held", "adopted", "lost", "damaged", "refused for good", "left", "narrow window"} {
		if runs >= 100 && seen[rare] == 0 {
			t.Errorf("no run had the case %q", rare)
		}
	}
	t.Log(seen)
}

func (w *world) isAtRest() bool {
	return !slices.ContainsFunc(w.files, func(f *file) bool { return !f.done }) && !slices.ContainsFunc(w.tasks, (*task).isOpen) &&
		len(w.queued)+len(w.outcomes)+len(w.wanted) == 0
}

func (w *world) expect(holds bool, format string, args ...any) {
	if !holds {
		w.t.Helper()
		w.t.Fatalf(format, args...)
	}
}

func (w *world) note(what string, happens bool) {
	if happens {
		w.seen[what]++
	}
}

// sum adds up over the tasks that are admitted and not yet reported.
func (w *world) sum(of func(*task) int64) (sum int64) {
	for _, k := range w.tasks {
		if k.admitted && !k.reported {
			sum += of(k)
		}
	}
	return sum
}

func amount(n int64, counts bool) int64 {
	if counts {
		return n
	}
	return 0
}

// needsServer is true while work would be lost with a task's messages.
func (w *world) needsServer(k *task) bool {
	if k.known {
		return !k.reported || errors.Is(k.why, errStopped)
	}
	awaited := k.job.stage <= LookingUp || errors.Is(k.why, errStopped)
	return w.inherited[k.name] && awaited && !k.wasTwin && w.now.Sub(w.listedAt) < strayGrace
}

func isDismissal(err error) bool { return errors.As(err, new(Refused)) || errors.As(err, new(Mishap)) }

func (k *task) refusals() (n int) {
	for _, err := range k.examined {
		if errors.As(err, new(Refused)) {
			n++
		}
	}
	return n
}

func (w *world) checkStep(k *task, step Step[*task]) {
	w.expect(!k.working && !k.reported, "%s gets step %d beside another, or after its report", k.name, step.Stage)
	w.expect(k.cause == nil || step.Stage == Reporting, "%s gets step %d, though it was cancelled", k.name, step.Stage)
	switch step.Stage {
	case Reading:
		if !k.admitted {
			w.checkAdmission(k)
		} else {
			k.outwaited = w.lastEnded.why == nil
		}
	case LookingUp:
		leaders := w.sum(func(other *task) int64 { return amount(1, other != k && other.formula == k.formula && other.known) })
		w.expect(leaders == 0 || k.wasTwin, "%s does not wait for its twin", k.name)
	case Sending:
		isLost := errors.As(step.Why, new(Mishap)) && step.Why.Error() != "damaged"
		w.note("lost", isLost)
		w.note("damaged", errors.Is(step.Why, Mishap("damaged")))
		w.expect(!isLost || k.missed, "%s is sent again, though the server had it", k.name)
		w.expect(step.Why != nil || !k.sent, "%s is sent again for no reason", k.name)
		w.expect(step.Why != nil || !w.inherited[k.name] || k.wasTwin || w.now.Sub(w.listedAt) >= strayGrace, "%s is sent, though it was inherited", k.name)
		w.expect(k.refusals() < mostRefusals, "%s is refused for ever", k.name)
		k.sent = true
	case Examining:
		_, again := k.examined[step.Letter.ID]
		w.note("adopted", !k.sent)
		w.expect(!again && step.Letter.Message.(outcome).file == k.name, "%s examines a letter again, or another's", k.name)
	case Reporting:
		refused := errors.As(step.Why, new(Refused))
		w.note("refused for good", refused)
		w.note("left", k.known && errors.Is(step.Why, errStopped))
		w.expect(refused == (k.refusals() == mostRefusals), "%s ends with %v after %d refusals", k.name, step.Why, k.refusals())
		w.expect(refused || step.Why == nil || errors.Is(step.Why, errUnreadable) || errors.Is(step.Why, k.cause), "%s ends with %v", k.name, step.Why)
		k.why = step.Why
	}
	k.admitted = true
}

func (w *world) checkAdmission(k *task) {
	all := w.sum(func(*task) int64 { return 1 })
	w.expect(w.capacity.MaxActive == 0 || all < int64(w.capacity.MaxActive), "%s joins %d others", k.name, all)
	if w.sum(func(other *task) int64 { return amount(other.size, other.known) }) > 1<<30 {
		inLine := w.sum(func(other *task) int64 { return amount(1, other.kind == k.kind) })
		w.note("narrow window", true)
		w.expect(inLine < int64(max(1, 2*w.capacity.WorkerCores)), "%s joins %d others in the window", k.name, inLine)
	}
}

// checkAck lets an outcome go only if it was found wanting, or its job's report is stored.
func (w *world) checkAck(o outcome) {
	for _, k := range w.tasks {
		if k.name == o.file && w.needsServer(k) {
			w.expect(isDismissal(k.examined[o.id]), "an outcome of %s is acknowledged in stage %d", k.name, k.job.stage)
		}
	}
}

func (w *world) checkJobs() {
	for _, k := range w.tasks {
		stage := k.job.stage
		k.wasTwin = k.wasTwin || stage == Twin
		switch {
		case k.working != slices.Contains([]Stage{Reading, LookingUp, Sending, Examining, Reporting}, stage):
			w.t.Fatalf("%s is in stage %d, and at work: %v", k.name, stage, k.working)
		case k.cause != nil && stage < Reporting && !k.interrupted:
			w.t.Fatalf("%s goes on, though it was cancelled", k.name)
		case w.needsServer(k) && !w.Wants(k.name):
			w.t.Fatalf("%s would be removed from the server in stage %d", k.name, stage)
		case stage == Twin && k.outwaited:
			w.t.Fatalf("%s waits for one twin after another", k.name)
		case stage == Posted && len(k.job.letters) > 0:
			w.t.Fatalf("%s leaves an outcome unexamined", k.name)
		}
	}
	w.note("twin", w.jobsIn[Twin] > 0)
	w.note("held", w.jobsIn[Held] > 0)
	w.tasks = slices.DeleteFunc(w.tasks, func(k *task) bool { return k.job.stage == Over && w.random.IntN(20) == 0 }) // till then it may be cancelled
}

// checkTallies holds the tracker's sums against the driver's own, so that nothing is exceeded or leaks.
func (w *world) checkTallies() {
	sent := w.sum(func(k *task) int64 { return amount(k.size, k.sent && k.size <= w.allowance) })
	w.expect(sent <= w.paid && w.paid <= w.allowance, "%d bytes are sent and %d paid, of %d", sent, w.paid, w.allowance)
	w.expect(w.paid == w.sum(func(k *task) int64 { return k.job.cost }), "the allowance leaks")
	w.expect(w.bytes == w.sum(func(k *task) int64 { return amount(k.size, k.known) }), "the window's bytes leak")
	w.expect(int64(len(w.active)) == w.sum(func(*task) int64 { return 1 }), "a place leaks")
	heads, lines := w.queue.Heads(w.now)
	for i, head := range heads {
		w.expect(int64(lines[i].Active) == w.sum(func(k *task) int64 { return amount(1, k.kind == head.Task.kind) }), "a place in the window leaks")
	}
}
