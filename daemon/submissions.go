package daemon

// Submitted jobs from one start to the next, and to their end.

import (
	"time"

	"satfolio/internal/folder/inbox"
	"satfolio/internal/folder/record"
	"satfolio/internal/folder/spool"
	"satfolio/internal/results"
	"satfolio/internal/state"
)

// submission is a job in the spool, with or without a result.
type submission struct {
	spool.Ticket
	// touched is when it was last sent, begun, waited for or finished.
	touched time.Time
	waiters int
	// void is set if it needs a new result, and its formula is gone.
	void bool
}

func (s *submission) exists() bool { return s != nil && !s.void }

// attend counts those who come to wait for the job, or leave. For a watched file s is nil.
func (s *submission) attend(change int) {
	if s != nil {
		s.waiters, s.touched = s.waiters+change, time.Now()
	}
}

// countSubmission follows an input that is taken or released.
func (d *daemon) countSubmission(name string, change int64) {
	if s := d.submissions[name]; s != nil {
		d.openSubmissions, s.touched = d.openSubmissions+change, time.Now()
	}
}

// loadSubmissions returns the ids of those that the last daemon left, oldest first.
func (d *daemon) loadSubmissions() (ids []string, err error) {
	all, err := d.spool.Load(func(err error) {
		d.log.Error("submission_unreadable").Err(err).Msgf("passing over a submitted job: %v", err)
	})
	if err != nil {
		return nil, err
	}
	for _, kept := range all {
		d.submissions[kept.ID] = &submission{Ticket: kept.Ticket, touched: kept.Touched}
		ids = append(ids, kept.ID)
	}
	return ids, d.store.Files(d.spooled.shelf, func(f state.File) {
		if d.submissions[f.Name] != nil {
			d.records[f.Name] = record.Of(f)
		} else {
			d.forgotten = append(d.forgotten, f.Name)
		}
	})
}

// resume takes up the submissions that lack a result. An answer needs no record, as a power cut may have cost that.
func (d *daemon) resume(ids []string) {
	for _, id := range ids {
		r, recorded := d.records[id]
		stamp := d.spooled.inbox.StampOf(id)
		if !d.spooled.out.Has(id) || recorded && d.isDue(id, r) || !recorded && stamp != inbox.Gone {
			d.take(id, stamp)
		} else if stamp != inbox.Gone && r.Status().Answered() {
			if result, err := d.resultOf(id); err == nil {
				d.closeSubmission(result)
			}
		}
	}
}

// closeSubmission follows the writing of a result. An answered formula that is still
// there at the next start thus shows that a crash has kept its line from the log.
func (d *daemon) closeSubmission(result *results.Result) {
	if result.Status.Answered() {
		d.spool.RemoveFormula(result.Job)
	}
	d.progress.Finished(d.log, result)
}

// lookOverSubmissions cancels those that were abandoned, and returns those whose time is up.
func (d *daemon) lookOverSubmissions() (expired []string) {
	const mostAtOnce = 1000
	now, keep := time.Now(), d.current().Settings.KeepSubmitted
	for id, s := range d.submissions {
		if in := d.inputs[id]; in == nil && s.hasExpired(now, keep) && len(expired) < mostAtOnce {
			expired = append(expired, id)
		} else if in != nil && s.Abandon > 0 && s.waiters == 0 && now.Sub(s.touched) > s.Abandon && !d.isRetried(id) {
			d.withdraw(in, cancellation("nobody has asked for it in "+s.Abandon.String()))
		}
	}
	return expired
}

// isRetried is true for a job that is not abandoned, as whoever retried it need not wait for it.
func (d *daemon) isRetried(id string) bool {
	then, _ := d.records[id].Terms()
	return then.Retried
}

func (s *submission) hasExpired(now time.Time, keep time.Duration) bool {
	return s.void || now.Sub(s.touched) > keep
}

// expire removes submissions, except those that have been sent again or retried meanwhile.
func (d *desk) expire(ids []string) {
	var failure error
	for _, id := range ids {
		lock, due := d.lockFor(id), false
		lock.Lock()
		_ = d.ask(func() error {
			if s := d.submissions[id]; s != nil && d.inputs[id] == nil && s.hasExpired(time.Now(), d.current().Settings.KeepSubmitted) {
				due = true
				delete(d.submissions, id)
				d.forget(id)
			}
			return nil
		})
		if due {
			if err := d.spool.Remove(id); err != nil {
				failure = err
			}
		}
		lock.Unlock()
	}
	if failure != nil {
		d.log.Warn("submission_kept").Err(failure).Msgf("could not remove a finished job, which stays until the next start: %v", failure)
	}
}
