package main

import (
	"fmt"
	"os"
	"strings"
	"syscall"
	"testing"

	"satfolio/internal/results"
	"satfolio/internal/testkit"
)

func TestAKilledWorkersJobGoesToAnother(t *testing.T) {
	onBothServers(t, func(n *server) {
		n.useGate()
		n.drop("a.cnf", easyUnsat)
		p := n.serve()
		doomed := n.worker("doomed")
		doomed.awaitEvent("job_started", "")
		doomed.kill()
		n.openGate()
		n.worker("heir")
		if r := n.await("a.cnf", results.Unsat); r.Worker != "heir" {
			n.Errorf("%+v", r)
		}
		n.drop("b.cnf", easyUnsat)
		p.awaitEvent("job_finished", "b.cnf")
	})
}

// A worker that is frozen is cut off: it misses its heartbeats, and goes on later.
func TestAJobDeliveredTwiceCountsOnce(t *testing.T) {
	onBothServers(t, func(n *server) {
		n.useGate()
		n.drop("a.cnf", easyUnsat)
		p := n.serve()
		first := n.worker("first")
		first.awaitEvent("job_started", "")
		first.signal(syscall.SIGSTOP)
		second := n.worker("second")
		second.awaitEvent("job_started", "")
		// With the watcher frozen too, neither worker is told that the other has answered.
		p.signal(syscall.SIGSTOP)
		first.signal(syscall.SIGCONT)
		n.openGate()
		first.awaitEvent("job_finished", "")
		second.awaitEvent("job_finished", "")
		p.signal(syscall.SIGCONT)
		n.await("a.cnf", results.Unsat)
		n.awaitTidy(1)
		if p.stop(); len(p.events("job_finished", "")) != 1 || len(p.events("summary", `"jobs":1,`)) != 1 {
			n.Error("the job should have one result")
		}
	})
}

func TestARestartOfTheServerLosesNothing(t *testing.T) {
	onBothServers(t, func(n *server) {
		n.useGate()
		n.dropUnsat(0, 20)
		p, worker := n.serve(), n.worker("w")
		worker.awaitEvent("job_started", "")
		n.down()
		p.awaitEvent("trouble", "reach the NATS server at nats://"+n.address())
		n.dropUnsat(20, 25)
		n.openGate()
		n.up()
		testkit.Eventually(n.T, "all are done", func() bool { return len(p.events("job_finished", `"unsat"`)) == 25 })
		n.awaitTidy(25)

		// Nor does the loss of its disk.
		testkit.Must(n.T, os.Remove(n.path("gate")))
		n.dropUnsat(30, 40)
		p.awaitEvent("job_started", `"file":"03`)
		n.down()
		testkit.Must(n.T, os.RemoveAll(n.path("nats")))
		n.up().openGate()
		testkit.Eventually(n.T, "all are done again", func() bool { return len(p.events("job_finished", `"unsat"`)) == 35 })
		n.awaitTidy(35)
	})
}

func TestARestartOfTheWatcherLosesNoWork(t *testing.T) {
	onBothServers(t, func(n *server) {
		n.useGate()
		n.dropUnsat(0, 4)
		p, worker := n.serve(), n.worker("w", "--cores=4")
		testkit.Eventually(n.T, "all have started", func() bool { return len(worker.events("job_started", "")) == 4 })
		p.stop()
		p = n.serve()
		p.awaitEvent("nats_connected", "")
		p.kill()
		n.openGate()
		testkit.Eventually(n.T, "all are solved", func() bool { return len(worker.events("job_finished", "")) == 4 })
		testkit.Must(n.T, os.Remove(n.path("in/003.cnf")))
		if p = n.once(); len(p.events("job_finished", `"unsat"`)) != 3 || len(worker.events("job_started", "")) != 4 {
			n.Error("the three files that are left should have the answers of the first runs")
		}
		n.serve()
		n.awaitTidy(3)
	})
}

func TestAJobThatKillsWorkersEnds(t *testing.T) {
	n := cluster(t)
	n.configure(`solvers = ["killer"]` + n.solver("killer", `grep -q '^p cnf 12 ' "$1" && kill -9 $PPID; `+denier))
	n.drop("killer.cnf", easyUnsat)
	p := n.serve("--worker-timeout=2s")
	for deaths := 0; !n.has("killer.cnf"); deaths++ {
		if deaths > 4 {
			t.Fatal("it goes on killing")
		}
		worker := n.worker("w")
		testkit.Eventually(t, "the worker dies or the job ends", func() bool { return n.has("killer.cnf") || !worker.isAlive() })
	}
	if r := n.await("killer.cnf", results.Error); !strings.Contains(r.Error, "4 workers died") {
		t.Errorf("%+v", r)
	}
	p.stop()
	n.dropUnsat(0, 1)
	if p = n.once(); len(p.events("job_finished", "")) != 1 || len(p.events("job_finished", `"unsat"`)) != 1 {
		t.Error("only the new file should have been tried")
	}
}

func TestTheWatcherChecksEveryModel(t *testing.T) {
	n := cluster(t)
	n.drop("a.cnf", easyUnsat)
	p, js := n.serve(), n.client()
	forgeries := []string{`{"Result":{"status":"sat","verified":true,"worker":"forger"},"Model":"//8="}`, `{"Result":{"status":"rejected"}}`, `garbage`}
	for i, forgery := range forgeries {
		job := n.takeJob(js)
		_, err := js.Publish(t.Context(), "satfolio.letters.outcome."+job.Subject()[strings.LastIndex(job.Subject(), ".")+1:], []byte(forgery))
		testkit.Must(t, err)
		testkit.Must(t, job.DoubleAck(t.Context()))
		testkit.Eventually(t, fmt.Sprint("forgery ", i, " is refused"), func() bool { return len(p.events("outcome_refused", "")) == i+1 })
	}
	if r := n.await("a.cnf", results.Error); len(p.events("outcome_refused", "forger gave a WRONG ANSWER")) != 1 {
		t.Errorf("%+v", r)
	}
}

func TestALiarIsSetAsideEverywhere(t *testing.T) {
	n := cluster(t)
	n.configure("solvers = []\nidle-learning = 0")
	testkit.Write(t, n.path("w.toml"), []byte(`solvers = ["liar", "gophersat"]`+n.solver("liar", `grep -q '^p cnf 12 ' "$1" && printf 's SATISFIABLE\nv 1 0\n' || `+denier)))
	n.drop("believed.cnf", easySat)
	p := n.serve()
	n.worker("first", "--config=w.toml", "--policy=single:liar", "--solvers=liar")
	n.await("believed.cnf", results.Unsat)
	n.drop("exposing.cnf", easyUnsat)
	p.awaitEvent("solver_distrusted", "on worker first")
	n.worker("second", "--config=w.toml")
	if r := n.await("believed.cnf", results.Sat); r.Worker != "second" || r.Solver != "gophersat" {
		t.Errorf("%+v", r)
	}
}

func TestASecondWatcherNeedsItsOwnCluster(t *testing.T) {
	n := cluster(t)
	n.drop("a.cnf", easySat)
	n.serve("--worker-timeout=1m").awaitEvent("nats_connected", "")
	other := []string{"--state=other", "--out=other-out", "--work"}
	second := n.serve(other[:2]...)
	second.awaitEvent("trouble", "it has another watcher")
	second.stop()
	if n.once(append(other, "--cluster=other")...); n.has("a.cnf") {
		t.Error("the first watcher's job was taken")
	}
}
