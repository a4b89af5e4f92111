package daemon

import (
	"errors"
	"io/fs"
	"time"

	"satfolio/internal/folder/inbox"
	"satfolio/internal/folder/record"
	"satfolio/internal/results"
	"satfolio/internal/state"
)

// Linux tells nobody when a writer closes a file, so it is asked again.
const firstPause, longestPause = time.Millisecond, 250 * time.Millisecond

var (
	errRemoved   = errors.New("the file was removed")
	errChanged   = errors.New("the file has changed")
	errUnchanged = errors.New("the file has the content that its result is for")
)

// restError means that a file may be incomplete, and has not rested long enough.
type restError struct{ left time.Duration }

func (restError) Error() string { return "the file may be incomplete" }

// input is a file on its way to a result. It has one attempt at a time, so an
// old result can never overtake a newer one.
type input struct {
	name  string
	stamp inbox.Stamp // the latest that was seen
	since time.Time   // when that was

	cancel  func(error) // while an attempt is under way
	attempt inbox.Stamp
	timer   *time.Timer // while it waits for its writer
	resting bool
	pause   time.Duration
	noticed bool

	// withdrawn is set once it is to end as cancelled, unless it changes first.
	withdrawn cancellation
	over      chan struct{} // made when someone waits
	// publishing is set once its result is on its way to the disk.
	publishing bool
}

// ended returns a channel that is closed when the input is released.
func (in *input) ended() <-chan struct{} {
	if in.over == nil {
		in.over = make(chan struct{})
	}
	return in.over
}

func (d *daemon) changed(changes []inbox.Change) {
	for _, c := range changes {
		delete(d.blocked, c.Name)
		r, recorded := d.records[c.Name]
		switch in := d.inputs[c.Name]; {
		case in != nil:
			d.update(in, c.Stamp)
		case c.Stamp == inbox.Gone:
			d.forget(c.Name)
		case !recorded || r.Stamp != c.Stamp || !d.watched.out.Has(c.Name) || d.isDue(c.Name, r):
			d.take(c.Name, c.Stamp)
		}
	}
}

func (d *daemon) forget(name string) {
	if _, recorded := d.records[name]; recorded {
		delete(d.records, name)
		d.forgotten = append(d.forgotten, name)
	}
}

func (d *daemon) take(name string, stamp inbox.Stamp) {
	in := &input{name: name, stamp: stamp, since: time.Now()}
	if then, _ := d.records[name].Terms(); then.Withdrawn && d.records[name].Stamp == stamp {
		in.withdrawn = errCancelled // only its result is missing
	}
	d.inputs[name] = in
	d.progress.Open.Add(1)
	d.countSubmission(name, +1)
	d.try(in)
}

// release undoes take, but for the progress.
func (d *daemon) release(in *input) {
	delete(d.inputs, in.name)
	if d.countSubmission(in.name, -1); in.over != nil {
		close(in.over)
	}
}

// withdraw ends a job as cancelled. One that waits for its writer gets an attempt to end in.
func (d *daemon) withdraw(in *input, why cancellation) {
	if in.withdrawn = why; in.cancel == nil {
		d.try(in)
	} else {
		in.cancel(why)
	}
}

func (d *daemon) update(in *input, stamp inbox.Stamp) {
	if stamp == in.stamp {
		return
	}
	in.stamp, in.since, in.withdrawn = stamp, time.Now(), ""
	switch {
	case in.cancel != nil && stamp == inbox.Gone:
		in.cancel(errRemoved)
	case in.cancel != nil:
		in.cancel(errChanged)
	case stamp == inbox.Gone:
		d.drop(in)
	case in.resting:
		d.retryIn(in, min(in.pause, longestPause))
		in.resting = false
	}
}

// drop ends the attention to a file that went before it became a job.
func (d *daemon) drop(in *input) {
	if in.timer != nil {
		in.timer.Stop()
	}
	d.release(in)
	d.progress.Open.Add(-1)
	d.forget(in.name)
	if s := d.submissions[in.name]; s != nil {
		s.void = true
	}
}

func (d *daemon) retryIn(in *input, wait time.Duration) {
	if in.timer != nil {
		in.timer.Stop()
	}
	in.timer = time.AfterFunc(wait, func() {
		d.mailbox.post(func() {
			if d.inputs[in.name] == in && in.cancel == nil {
				d.try(in)
			}
		})
	})
}

func (d *daemon) wait(in *input, cause error) {
	in.cancel = nil
	// Events may lag behind, and with --once there are none.
	if now := d.doorOf(in.name).inbox.StampOf(in.name); now != in.stamp {
		in.stamp, in.since = now, time.Now()
	}
	in.pause = min(max(2*in.pause, firstPause), longestPause)
	wait := in.pause
	var rest restError
	switch {
	case in.stamp == inbox.Gone && (d.submissions[in.name] != nil || d.watched.inbox.IsThere()):
		d.drop(in)
		return
	case in.stamp == inbox.Gone && d.current().Settings.Once:
		d.log.Trouble("read the folder "+d.watched.inbox.Root, fs.ErrNotExist)
		d.drop(in)
		return
	case in.withdrawn != "":
		wait = 0
	case errors.As(cause, &rest) && in.stamp == in.attempt:
		wait, in.resting = rest.left, true
	}
	if !in.noticed && (wait > time.Second || in.pause == longestPause) {
		in.noticed = true
		name := d.labelOf(in.name)
		d.log.Info("file_waiting").Str("file", name).Str("reason", cause.Error()).Msgf("waiting for %s: %v", name, cause)
	}
	d.retryIn(in, wait)
}

func (d *daemon) finished(in *input, entry state.Entry, published bool) {
	d.release(in)
	if !published {
		return
	}
	r := record.Of(*entry.File)
	d.records[in.name] = r
	switch status := entry.File.Status; {
	case in.stamp == inbox.Gone:
		d.forget(in.name)
	case in.stamp != in.attempt, status != results.Error && d.isDue(in.name, r):
		d.take(in.name, in.stamp)
	}
}
