package watcher

// How a job gets onto the server. Waiting for room there holds no formula in
// memory, or else no model could be checked, and no room would ever be freed.

import (
	"context"
	"errors"
	"fmt"
	"time"

	"golang.org/x/sync/semaphore"

	"satfolio/internal/cluster/protocol"
	"satfolio/internal/formula/cnf"
)

// allowance is how many bytes of formulas may be on a server that has limits.
type allowance struct {
	*semaphore.Weighted
	bytes int64 // 0 if there is no limit
}

// cost adds what the server keeps beside a formula.
func (a *allowance) cost(size int64) int64 { return min(size+1024, a.bytes) }

var errOverAllowance = errors.New("the formulas on the server take up their allowance")

// post puts the job on the server, unless that proves needless once the formula is read.
func (j *job) post(isNeedless func(*cnf.Formula) bool) error {
	errand := j.conn.Errand(j.ctx, "send a job")
	defer errand.End()
	send := func(formula *cnf.Formula) error {
		if isNeedless != nil && isNeedless(formula) {
			return nil
		}
		isNeedless = nil
		return j.send(errand, formula)
	}
	return errand.UntilItFits(func() error {
		err := j.withFormula(send)
		if !errors.Is(err, errOverAllowance) {
			return err
		}
		a := j.allowance.Load()
		if a.Acquire(j.ctx, a.cost(j.size)) != nil {
			return context.Cause(j.ctx)
		}
		j.paidTo = a
		return j.withFormula(send)
	})
}

func (j *job) send(errand *protocol.Errand, formula *cnf.Formula) error {
	s, err := errand.Session()
	if err != nil {
		return err
	}
	if j.firstPosted.IsZero() {
		j.firstPosted = time.Now()
	}
	if adopted := j.register(formula.Size()); adopted {
		j.pay()
		j.expect(time.Now())
		return nil
	}
	if err := j.conn.CheckSize(j.size); err != nil {
		return fmt.Errorf("a formula of %w", err)
	} else if !j.pay() {
		return errOverAllowance
	}
	if j.paidTo != nil && j.sentBefore {
		removeObjectsOf(s, j.id) // the allowance is for one copy
	}
	clean, err := formula.Open()
	if err != nil {
		return err
	}
	defer clean.Close()
	if err = errand.Send(s.Subject("jobs", j.lane.Name(), j.id), j.order.Header(), clean, j.size); err == nil {
		j.expect(time.Now())
	}
	return err
}

// pay reports whether the allowance has room for the formula.
func (j *job) pay() bool {
	a := j.allowance.Load()
	if a.bytes > 0 && j.paidTo == nil && a.TryAcquire(a.cost(j.size)) {
		j.paidTo = a
	}
	return a.bytes == 0 || j.paidTo != nil
}

func (j *job) refund() {
	if j.paidTo != nil {
		j.paidTo.Release(j.paidTo.cost(j.size))
	}
}

// register has the job's messages routed here, and reports whether an earlier watcher has left it on the server.
func (j *job) register(size int64) (adopted bool) {
	j.mutex.Lock()
	defer j.mutex.Unlock()
	if j.id != "" {
		return false
	}
	j.id, j.size = protocol.JobID(j.order, j.digest, j.lane.Checker), size
	j.byID[j.id], j.bytes = j, j.bytes+size
	if _, open := j.lanes[j.lane.Name()]; !open {
		j.changed.Raise()
	}
	j.lanes[j.lane.Name()] = lane{j.lane, time.Now()}
	early, adopted := j.inherited[j.id]
	delete(j.inherited, j.id)
	for _, message := range early {
		j.deliver(message)
	}
	return adopted
}

func (j *job) expect(since time.Time) {
	j.mutex.Lock()
	defer j.mutex.Unlock()
	j.posted, j.sentBefore = since, true
}
