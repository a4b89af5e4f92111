package main

import (
	"bytes"
	"flag"
	"fmt"
	"math/rand/v2"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"satfolio/internal/api"
	"satfolio/internal/results"
	"satfolio/internal/state"
	"satfolio/internal/testkit"
	"satfolio/internal/testkit/generate"
)

var daemonKills = flag.Int("kills", 4, "kills of the daemon in TestSubmissionsOutliveKills, with 50 submissions for each")

// A sender sends again until it has a reply, and never after that.
func TestSubmissionsOutliveKills(t *testing.T) {
	t.Parallel()
	const senders, perKill = 8, 50
	s, total := newSite(t), *daemonKills*perKill
	s.configure("idle-learning = 0")
	c := s.onSocket("state")
	formula := func(i int) generate.Formula { return generate.Random(uint64(i), 3, 8, 40) }
	ids, firstSeen := make([]string, total), make([]string, total)
	var next, accepted, resent atomic.Int64
	var sending sync.WaitGroup
	defer sending.Wait()
	for range senders {
		sending.Go(func() {
			for i := int(next.Add(1) - 1); i < total; i = int(next.Add(1) - 1) {
				sender := c
				if i%2 == 0 {
					sender = c.with(api.KeyHeader, fmt.Sprint(i))
				}
				for deadline := time.Now().Add(time.Minute); ids[i] == "" && time.Now().Before(deadline); {
					e, err := sender.try(fmt.Sprintf("POST /api/jobs?name=%d&wait=%dms", i, i%3*20), bytes.NewReader(formula(i).DIMACS()))
					if ids[i] = e.ID; err != nil {
						resent.Add(1)
						time.Sleep(10 * time.Millisecond)
					} else if e.code == 200 {
						firstSeen[i] = e.text
					}
				}
				accepted.Add(1)
			}
		})
	}
	logged := 0
	for kill := range *daemonKills {
		p := s.start("run")
		for due, deadline := int64(kill*perKill+10+rand.IntN(perKill-20)), time.Now().Add(time.Minute); accepted.Load() < due && time.Now().Before(deadline); {
			time.Sleep(time.Millisecond)
		}
		p.kill()
		logged += len(p.events("job_finished", ""))
	}
	p := s.serve()
	sending.Wait()
	for i, id := range ids {
		e := c.ends(api.JobPath(id), map[bool]results.Status{true: results.Sat, false: results.Unsat}[formula(i).BruteForce()])
		if e.File != fmt.Sprint(i) || firstSeen[i] != "" && firstSeen[i] != e.text {
			t.Errorf("job %d had the result %s and now has %s", i, firstSeen[i], e.text)
		}
	}
	p.stop()
	logged += len(p.events("job_finished", ""))

	db, err := state.Open(s.path("state"))
	testkit.Must(t, err)
	defer db.Close()
	rows := 0
	testkit.Must(t, db.Jobs(state.Filter{}, 2*total, func(state.Job) error { rows++; return nil }))
	if rows != total || logged > total || len(s.history()) != total || len(s.spooled()) != 3*total {
		t.Errorf("%d rows, %d lines in the log and %d observations", rows, logged, len(s.history()))
	}
	t.Logf("%d submissions, %d kills, %d requests without a reply: %d rows, %d lines in the log, %d files", total, *daemonKills, resent.Load(), rows, logged, len(s.spooled()))
}
