package main

import (
	"fmt"
	"os"
	"testing"

	"satfolio/internal/results"
	"satfolio/internal/testkit"
)

// from has the site start another satfolio.
func (n *server) from(folder string, start func() *process) *process {
	n.wrapper = []string{"env", "PATH=" + folder + ":" + os.Getenv("PATH")}
	defer func() { n.wrapper = nil }()
	return start()
}

func TestWatcherAndWorkersAreUpgradedInAnyOrder(t *testing.T) {
	t.Parallel()
	released := buildRelease(t, firstRelease)
	// The formula and the result of the large file are objects, and those of the small one are not.
	solveBoth := func(n *server, watch func() *process, want string) {
		large := oversized()
		n.drop("large.cnf", large)
		n.drop("small.cnf", easyUnsat)
		p := watch()
		n.await("small.cnf", results.Unsat)
		n.await("large.cnf", results.Sat)
		n.checkAnswer("large.cnf", large, results.Sat)
		if n.awaitTidy(2); len(p.events("job_finished", `"worker":"`+want)) != 2 {
			n.Error("each file should have one result")
		}
	}
	t.Run("watcher first", func(t *testing.T) {
		onBothServers(t, func(n *server) {
			n.from(released, func() *process { return n.worker("old", "--idle-learning=0") })
			solveBoth(n, func() *process { return n.serve() }, "old")
		})
	})
	t.Run("workers first", func(t *testing.T) {
		onBothServers(t, func(n *server) {
			n.worker("new", "--idle-learning=0")
			solveBoth(n, func() *process { return n.from(released, func() *process { return n.serve() }) }, "new")
		})
	})
	t.Run("proofs wait for a worker that checks them", func(t *testing.T) {
		n := cluster(t)
		n.configure("[[folder]]\npath = 'proved'\ncheck-unsat = 'proof'")
		n.drop("proved/a.cnf", easyUnsat)
		n.drop("b.cnf", padded)
		testkit.Write(t, n.path("old.toml"), nil)
		old, p := n.from(released, func() *process { return n.worker("old", "--config=old.toml") }), n.serve()
		n.await("b.cnf", results.Unsat)
		p.awaitEvent("trouble", "upgrade a worker")
		n.worker("new")
		if r := n.await("proved/a.cnf", results.Unsat); r.Worker != "new" || r.ConfirmedBy != results.BuiltinChecker || len(old.events("job_started", "")) != 1 {
			t.Errorf("%+v", r)
		}
	})
	t.Run("with jobs queued and in progress", func(t *testing.T) {
		onBothServers(t, func(n *server) {
			n.useGate()
			for i := range 4 {
				n.drop(fmt.Sprint(i, ".cnf"), bulky(i, 1+i%2*200))
			}
			watcher, js := n.from(released, func() *process { return n.serve() }), n.client()
			testkit.Eventually(n.T, "all are queued", func() bool { return n.messages(js, "satfolio_jobs") == 4 })
			old := n.from(released, func() *process { return n.worker("old", "--max-active=1", "--idle-learning=0") })
			old.awaitEvent("job_started", "")
			watcher.stop()
			watcher = n.serve()
			watcher.awaitEvent("nats_connected", "")
			n.openGate()
			old.awaitEvent("job_finished", "")
			n.worker("new", "--idle-learning=0")
			testkit.Eventually(n.T, "all are done", func() bool { return len(watcher.events("job_finished", `"unsat"`)) == 4 })
			n.awaitTidy(4)
			if sent := must(js.Stream(n.Context(), "satfolio_jobs")).CachedInfo().State.LastSeq; sent != 4 {
				n.Errorf("%d jobs were sent, so not all that were queued were taken over", sent)
			}
		})
	})
}
