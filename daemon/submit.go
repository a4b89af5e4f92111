package daemon

// How a formula that a client sends becomes an input.

import (
	"hash/crc32"
	"net/http"
	"slices"
	"strings"
	"sync"
	"time"

	"satfolio/internal/api"
	"satfolio/internal/api/server"
	"satfolio/internal/folder/spool"
	"satfolio/internal/results"
	"satfolio/internal/scheduler"
)

func (d *desk) lockFor(id string) *sync.Mutex {
	return &d.locks[byte(crc32.ChecksumIEEE([]byte(id)))]
}

func (d *desk) Submit(s server.Submission) (id string, err error) {
	if d.current().Settings.Once { // it might end before the client has its answer
		return "", api.Refuse(http.StatusForbidden, "this daemon runs with --once, and takes no further jobs")
	}
	if err := d.checkTerms(s.Terms); err != nil {
		return "", err
	}
	if s.Key != "" {
		id = api.KeyedID(s.Key)
	}
	// A first look spares the client an upload that would be refused.
	if err := d.ask(func() error { return d.checkRoom(id) }); err != nil {
		return "", err
	}
	upload, err := d.spool.Receive(s.Body, s.Size)
	if err != nil {
		return "", err
	}
	defer upload.Discard()
	ticket := spool.Ticket{Name: s.Name, SHA256: upload.SHA256, Terms: s.Terms, Abandon: s.Abandon}
	if s.Key == "" {
		id = ticket.ID()
	}
	lock := d.lockFor(id)
	lock.Lock()
	defer lock.Unlock()
	known, failed, err := d.claim(id, ticket)
	switch {
	case err != nil:
		return "", err
	case !known:
		return id, d.accept(id, ticket, upload)
	}
	d.spool.Touch(id)
	if failed && s.Key == "" { // there is no other way to send it anew
		return id, d.Retry(id, 0)
	}
	return id, nil
}

// checkTerms refuses terms that no job could be solved on.
func (d *desk) checkTerms(terms map[string]string) error {
	setup := d.current()
	own := submittedTerms(setup.Settings, terms)
	if own.err != nil {
		return api.Refuse(http.StatusBadRequest, "%v", own.err)
	} else if setup.Settings.NATS != "" { // each worker has its own solvers
		return nil
	}
	have := scheduler.Names(setup.All)
	for _, name := range own.terms.Solvers {
		if !slices.Contains(have, name) && terms["solvers"] != "" {
			return api.Refuse(http.StatusBadRequest, "the daemon has no solver %s; it has %s", name, strings.Join(have, ", "))
		}
	}
	if err := setup.CheckTask(scheduler.Task{Terms: own.terms, Checks: own.checks}); err != nil {
		return api.Refuse(http.StatusBadRequest, "%v", err)
	}
	return nil
}

func (d *daemon) checkRoom(id string) error {
	if most := d.current().Settings.MaxQueue; d.openSubmissions >= most && !d.submissions[id].exists() {
		return api.Refuse(http.StatusTooManyRequests, "the queue is full, with %d submitted jobs (--max-queue); try again later", most)
	}
	return nil
}

// claim finds the job that was sent before, or else holds a place in the queue for accept.
func (d *desk) claim(id string, ticket spool.Ticket) (known, failed bool, err error) {
	err = d.ask(func() error {
		old := d.submissions[id]
		if known = old.exists(); !known {
			err := d.checkRoom(id)
			if err == nil {
				d.openSubmissions++
			}
			return err
		} else if !old.Equals(ticket) {
			return api.Refuse(http.StatusConflict, "this %s was used for another formula, name or terms", api.KeyHeader)
		}
		old.touched = time.Now()
		if r, recorded := d.records[id]; recorded && d.inputs[id] == nil {
			failed = r.Status() == results.Cancelled || r.Status() == results.Error
		}
		return nil
	})
	return known, failed, err
}

func (d *desk) accept(id string, ticket spool.Ticket, upload *spool.Upload) error {
	err := upload.Keep(id, ticket)
	stamp := d.spooled.inbox.StampOf(id)
	// If the daemon is stopping, its next start finds the job.
	_ = d.ask(func() error {
		if d.openSubmissions--; err == nil {
			d.submissions[id] = &submission{Ticket: ticket}
			d.take(id, stamp)
		}
		return nil
	})
	return err
}
