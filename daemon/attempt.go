package daemon

import (
	"context"
	"crypto/sha256"
	"encoding/hex"
	"errors"
	"fmt"
	"hash/fnv"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"time"

	"satfolio/internal/cluster/watcher"
	"satfolio/internal/folder/inbox"
	"satfolio/internal/folder/outbox"
	"satfolio/internal/folder/record"
	"satfolio/internal/folder/spelling"
	"satfolio/internal/formula/cnf"
	"satfolio/internal/formula/dimacs"
	"satfolio/internal/results"
	"satfolio/internal/scheduler"
	"satfolio/internal/state"
	"satfolio/learner"
)

// With so many strikes from crashes a file goes last and alone, and with so
// many it is given up on: that is five crashes with nothing else done or in progress.
const suspectStrikes, fatalStrikes = 2, 100

// attempt is one try at a file. It belongs to the scheduler's goroutines until it is over.
type attempt struct {
	// Of the daemon it uses only what is safe for concurrent use, and posts the rest to its mailbox.
	d *daemon

	via   *door
	name  string
	place outbox.Place
	stamp inbox.Stamp
	since time.Time
	key   uint64 // names the job in the lock file
	// previous is the record that still holds if the content is the same, or whose doubted answer may.
	previous *record.Record
	sha256   string
	// submitted is true for a formula from the spool, which is known to be whole.
	submitted bool
	own       ownTerms
	withdrawn cancellation
}

func (d *daemon) try(in *input) {
	if d.stopping {
		return
	}
	key := fnv.New64a()
	_, _ = fmt.Fprint(key, in.name, in.stamp)
	a := &attempt{
		d: d, via: d.doorOf(in.name), name: in.name, place: d.placeOf(in.name), stamp: in.stamp, since: in.since, key: key.Sum64(),
		submitted: d.submissions[in.name] != nil, own: d.ownTermsOf(in.name), withdrawn: in.withdrawn,
	}
	if r, recorded := d.records[in.name]; recorded && (r.HasDoubtedAnswer() || !d.isDue(in.name, r) && r.Status() != results.Error) {
		a.previous = &r
	}
	in.attempt, in.resting = in.stamp, false
	submit := d.scheduler.Submit
	if d.remote != nil {
		submit = d.remote.Submit
	}
	in.cancel = submit(scheduler.Task{
		Name: d.labelOf(in.name), ID: idOf(in.name), Terms: a.own.terms, Checks: a.own.checks,
		Suspect: d.lock.Strikes(a.key) >= suspectStrikes, Read: a.read,
		Done:    func(report scheduler.Report) { a.done(in, report) },
		Studied: d.studied,
	})
	if a.withdrawn != "" {
		in.cancel(a.withdrawn)
	}
}

func (d *daemon) studied(o learner.Observation) {
	d.watched.publisher.Publish(state.Entry{Observation: &o}, outbox.Place{}, func(bool, error) {})
}

func (a *attempt) read(ctx context.Context, options dimacs.Options) (*cnf.Formula, error) {
	switch {
	case a.withdrawn != "":
		return nil, a.withdrawn
	case a.own.err != nil:
		return nil, a.own.err
	case a.d.lock.Strikes(a.key) >= fatalStrikes:
		return nil, errors.New("the daemon died again and again while this file was in progress; touch it to have it tried again")
	case a.submitted:
		options.Relaxed = a.own.relaxed
	}
	file, err := a.via.inbox.Open(a.name)
	if err != nil {
		return nil, err
	}
	defer file.Close()
	if file.Stamp != a.stamp {
		return nil, errChanged
	}
	same := a.previous != nil && !a.submitted && a.hasSameContent(ctx, file)
	if same && !a.previous.HasDoubtedAnswer() {
		return nil, errUnchanged
	} else if same {
		options.Relaxed = true // as it may have been for that answer
	} else if err := a.place.Retract(); err != nil {
		a.d.log.Debug("retract_failed").Err(err).Msgf("the old result of %s stays for now: %v", spelling.Of(a.name), err)
	}
	if a.d.lock.Enter(a.key); a.d.remote != nil {
		defer a.d.lock.Leave(a.key) // on a worker it cannot crash this process
	}
	formula, err := dimacs.Read(file, options)
	var rejection *dimacs.Error
	doubtful := err == nil && !formula.Whole || errors.As(err, &rejection) && rejection.CutOff
	rested := time.Since(a.since)
	if !file.Modified.IsZero() {
		rested = max(rested, time.Since(file.Modified))
	}
	switch settle := a.d.current().Settings.Settle; {
	case !file.Steady():
		err = inbox.ErrInFlux
	case doubtful && !a.submitted && rested < settle:
		err = restError{settle - rested}
	case same:
		if r, stands := a.previous.Reread(formula, err); stands {
			*a.previous, err = r, errUnchanged
		}
	}
	if err != nil && formula != nil {
		formula.Close()
	}
	return formula, err
}

// hasSameContent spares a file that was only touched, copied or given to another owner.
func (a *attempt) hasSameContent(ctx context.Context, file *inbox.File) bool {
	known, err := a.d.store.FileHash(a.via.shelf, a.name)
	if err != nil || known == "" || !a.via.out.Has(a.name) {
		return false
	}
	defer context.AfterFunc(ctx, func() { file.Close() })()
	hash := sha256.New()
	_, err = io.Copy(hash, io.NewSectionReader(file, 0, 1<<62))
	a.sha256 = hex.EncodeToString(hash.Sum(nil))
	return err == nil && a.sha256 == known && file.Steady()
}

// done has a result stored and published, or sends the file back to wait.
func (a *attempt) done(in *input, report scheduler.Report) {
	a.d.lock.Leave(a.key)
	result, cause := report.Result, report.Err
	entry, held := report.Entry, record.Terms{}
	if result.Job = ""; a.submitted {
		result.Job = a.name
	}
	var rest restError
	switch {
	case cause == nil:
		if held = termsOf(report); held.Timeout > 0 && a.own.terms != nil {
			held.Timeout = max(held.Timeout, a.own.terms.Timeout) // so that only a limit above both makes it due
		}
	case errors.As(cause, new(cancellation)):
		result.Status, result.Error, held.Withdrawn = results.Cancelled, cause.Error(), true
	case errors.Is(cause, errUnchanged):
		entry = state.Entry{}
		result.SHA256, result.Status = a.sha256, a.previous.Status()
	case errors.Is(cause, errRemoved) && a.previous == nil:
		result.Status, result.Error = results.Cancelled, cause.Error()
	case errors.Is(cause, watcher.ErrLeftWaiting):
		a.d.progress.Open.Add(-1)
		a.d.mailbox.post(func() { a.d.finished(in, state.Entry{}, false) })
		return
	case errors.Is(cause, scheduler.ErrStopped):
		return
	case errors.Is(cause, errRemoved), errors.Is(cause, errChanged), errors.Is(cause, inbox.ErrInFlux), errors.Is(cause, fs.ErrNotExist), errors.As(cause, &rest):
		a.d.mailbox.post(func() { a.d.wait(in, cause) })
		return
	default:
		result.Status, result.Error = results.Error, cause.Error()
		held.Crashes = a.d.lock.Strikes(a.key) >= fatalStrikes || errors.Is(cause, watcher.ErrKillsWorkers)
	}
	if entry.Result != nil && !result.Status.Answered() && a.previous != nil && a.previous.HasDoubtedAnswer() && a.via.out.Has(a.name) {
		a.place.Spare = true
		result.Warnings = append(result.Warnings, "an earlier version's answer may be wrong; its files now end in "+outbox.SpareSuffix)
	}
	parts := outbox.PartsOf(result)
	held.Proof, held.Core, held.DSR = parts.Proof, parts.Core, parts.DSR
	entry.Out = string(a.via.out)
	entry.Listed = a.submitted && result.Cached && a.previous != nil && a.previous.Status() == result.Status
	entry.File = &state.File{Out: a.via.shelf, Name: a.name, Stamp: uint64(a.stamp), SHA256: result.SHA256, Status: result.Status, Terms: held.String()}
	if entry.Result == nil {
		entry.File.Terms = a.previous.StoredTerms()
	}
	a.d.mailbox.post(func() { in.publishing = true })
	a.via.publisher.Publish(entry, a.place, func(published bool, obstacle error) {
		// Logged here, before the job's place is free for the next to start.
		if a.d.progress.Open.Add(-1); published {
			if a.d.lock.Acquit(a.key); a.submitted {
				a.d.closeSubmission(result)
			} else if entry.Result != nil {
				a.d.progress.Finished(a.d.log, result)
			}
			a.clearAway(result)
		}
		if obstacle != nil {
			a.d.mailbox.post(func() { a.d.block(in, result, obstacle) })
		} else {
			a.d.mailbox.post(func() { a.d.finished(in, entry, published) })
		}
	})
}

// clearAway moves or deletes an answered input, if the settings ask for that.
func (a *attempt) clearAway(result *results.Result) {
	settings := a.d.current().Settings
	if settings.Answered == "keep" || a.submitted || !result.Status.Answered() || a.via.inbox.StampOf(a.name) != a.stamp {
		return
	}
	var err error
	if path := filepath.Join(a.via.inbox.Root, a.name); settings.Answered == "move" {
		err = outbox.Move(path, outbox.FreeName(filepath.Join(settings.AnsweredFolder, a.name)))
	} else {
		err = os.Remove(path)
	}
	if err != nil {
		a.d.log.Warn("input_kept").Str("file", result.File).Err(err).Msgf("could not %s %s: %v", settings.Answered, result.File, err)
	}
}
