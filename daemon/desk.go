package daemon

// What clients ask about the jobs of either door, and do to them.

import (
	"cmp"
	"context"
	"errors"
	"io/fs"
	"net/http"
	"os"
	"slices"
	"sync"
	"syscall"
	"time"

	"satfolio/internal/api"
	"satfolio/internal/folder/outbox"
	"satfolio/internal/folder/record"
	"satfolio/internal/scheduler"
	"satfolio/internal/state"
)

// desk is the daemon as the server's goroutines see it.
type desk struct {
	*daemon
	// locks keep two from changing one submission's files at once.
	locks [256]sync.Mutex
}

// publishingTime is far more than a sound disk needs for a result.
const publishingTime = 2 * time.Second

var errStopping = api.Refuse(http.StatusServiceUnavailable, "the daemon is stopping; its jobs go on at the next start")

// cancellation is the cause with which a job is ended on purpose, and for good.
type cancellation string

const errCancelled cancellation = "it was cancelled on request"

func (c cancellation) Error() string { return string(c) }

// ask runs a function on the daemon's goroutine. If it returns errStopping, that has not run and never will.
func (d *desk) ask(question func() error) error {
	answer := make(chan error, 1)
	d.mailbox.post(func() {
		if !d.stopping {
			answer <- question()
		}
	})
	select {
	case err := <-answer:
		return err
	case <-d.stopped:
		if len(answer) > 0 {
			return <-answer
		}
		return errStopping
	}
}

func (d *desk) unknown(id string) error {
	if file, isFile := api.FileOf(id); isFile {
		return api.Refuse(http.StatusNotFound, "the watched folder has no job %.200q", file)
	}
	return api.Refuse(http.StatusNotFound, "there is no job %.60q; a finished one is kept for %v (--keep-submitted)", id, d.current().Settings.KeepSubmitted)
}

// about is ask for a job that may exist, given its input's name.
func (d *desk) about(id string, question func(name string) error) error {
	name, valid := nameOf(id)
	d.awaitPublishing(name)
	return d.ask(func() error {
		if !valid || api.IsSubmitted(name) && !d.submissions[name].exists() {
			return d.unknown(id)
		}
		return question(name)
	})
}

// awaitPublishing lets a job end whose result the client may have seen already. A disk in trouble gets only a moment.
func (d *desk) awaitPublishing(name string) {
	var over <-chan struct{}
	_ = d.ask(func() error {
		if in := d.inputs[name]; in != nil && in.publishing {
			over = in.ended()
		}
		return nil
	})
	if over != nil {
		ctx, cancel := context.WithTimeout(context.Background(), publishingTime)
		defer cancel()
		d.waitFor(ctx, over, nil)
	}
}

func (d *desk) Await(ctx context.Context, id string) (job api.Job, err error) {
	job.ID = id
	for missed := false; ; {
		var name string
		var over <-chan struct{}
		var submitted *submission
		err := d.about(id, func(known string) error {
			name, job.File, submitted = known, d.labelOf(known), d.submissions[known]
			if _, blocked := d.blocked[name]; blocked {
				return api.Refuse(http.StatusConflict, "something is in the way of the result of %s; the daemon's log says what", job.File)
			} else if in := d.inputs[name]; in != nil {
				over = in.ended()
				submitted.attend(+1)
			}
			return nil
		})
		if err != nil {
			return job, err
		}
		if over != nil {
			if !d.waitFor(ctx, over, submitted) {
				job.Status = api.Queued
				if active, is := d.running()[id]; is {
					job.Status, job.Solver = api.Running, active.UnsatBy
				}
				return job, nil
			}
			continue
		}
		switch result, err := d.resultOf(name); {
		case err == nil:
			return api.Job{ID: id, Result: *result}, nil
		case !missed: // a new try may have just withdrawn it
			missed = true
		case isMissing(err):
			return job, d.unknown(id)
		default:
			return job, err
		}
	}
}

func isMissing(err error) bool {
	return errors.Is(err, fs.ErrNotExist) || errors.Is(err, syscall.ENOTDIR) || errors.Is(err, syscall.ENAMETOOLONG) || errors.Is(err, syscall.EINVAL)
}

// waitFor returns false if the wait ends before the job does.
func (d *desk) waitFor(ctx context.Context, over <-chan struct{}, submitted *submission) bool {
	defer d.mailbox.post(func() { submitted.attend(-1) })
	select {
	case <-over:
		return true
	case <-ctx.Done():
	case <-d.stopped:
	}
	return false
}

// running returns the jobs in progress, by id.
func (d *desk) running() map[string]scheduler.Active {
	byID := map[string]scheduler.Active{}
	for _, active := range d.live().Running {
		byID[active.Job] = active
	}
	return byID
}

func (d *desk) Open(job api.Job, part string) (*os.File, error) {
	name, _ := nameOf(job.ID)
	only := outbox.PartsOf(&job.Result)
	only.Solution, only.Proof, only.Core = part == api.Solution, part == api.Proof, part == api.Core
	file, err := d.doorOf(name).out.Open(name, only)
	if isMissing(err) {
		return nil, api.Refuse(http.StatusNotFound, "the %s has been removed", part)
	}
	return file, err
}

func (d *desk) Queue() ([]api.Brief, error) {
	type row struct {
		name, label string
		since       time.Time
	}
	var rows []row
	err := d.ask(func() error {
		for name, in := range d.inputs {
			rows = append(rows, row{name, d.labelOf(name), in.since})
		}
		return nil
	})
	slices.SortFunc(rows, func(a, b row) int { return cmp.Or(a.since.Compare(b.since), cmp.Compare(a.name, b.name)) })
	running, first, rest := d.running(), []api.Brief{}, []api.Brief{}
	for _, r := range rows {
		id := idOf(r.name)
		if active, is := running[id]; is {
			first = append(first, api.Brief{ID: id, File: r.label, Status: api.Running, Solver: active.UnsatBy})
		} else {
			rest = append(rest, api.Brief{ID: id, File: r.label, Status: api.Queued})
		}
	}
	return append(first, rest...), err
}

func (d *desk) Cancel(id string) error {
	return d.about(id, func(name string) error {
		if in := d.inputs[name]; in != nil {
			d.withdraw(in, errCancelled)
		}
		return nil
	})
}

// Retry stores the request in the job's record before it acts on it, so that a restart finds the job due.
func (d *desk) Retry(id string, timeout time.Duration) error {
	var name string
	var old record.Record
	var open, recorded bool
	err := d.about(id, func(known string) error {
		name, open = known, d.inputs[known] != nil
		old, recorded = d.records[name]
		if then, _ := old.Terms(); open && timeout != 0 && timeout != then.RetryLimit {
			return api.Refuse(http.StatusConflict, "%s has no result yet; cancel it first to give it another limit", d.labelOf(name))
		}
		return nil
	})
	if err != nil || open || recorded && old.Status().Answered() {
		return err
	}
	if !recorded {
		if result, err := d.resultOf(name); err == nil && !result.Status.Answered() {
			return api.Refuse(http.StatusConflict, "%s is no longer there to be tried again", result.File)
		}
		return nil
	}
	again := old.Retried(timeout)
	stored := state.File{Out: d.doorOf(name).shelf, Name: name, Stamp: uint64(again.Stamp), Status: again.Status(), Terms: again.StoredTerms()}
	if err := d.store.Commit([]state.Entry{{File: &stored}}); err != nil {
		return err
	}
	return d.about(id, func(string) error {
		if d.inputs[name] == nil && d.records[name] == old {
			d.records[name] = again
			d.take(name, again.Stamp)
		}
		return nil
	})
}
