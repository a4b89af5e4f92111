package main

import (
	"fmt"
	"io"
	"net/http"
	"os"
	"path/filepath"
	"strings"
	"syscall"
	"testing"

	"satfolio/internal/results"
	"satfolio/internal/testkit"
	"satfolio/internal/testkit/generate"
	"satfolio/internal/view/overview"
)

// oversized is larger than a message, and so is its model.
func oversized() generate.Formula {
	f := generate.Formula{Variables: 1_100_000}
	for v := 1; v <= f.Variables; v += 3 {
		f.Clauses = append(f.Clauses, []int{v})
	}
	return f
}

func TestWorkersServeTheFolder(t *testing.T) {
	onBothServers(t, func(n *server) {
		large := oversized()
		n.dropUnsat(0, 10)
		n.drop("large.cnf", large)
		n.drop("a/"+hostile, easySat)
		n.drop("twin.cnf", easySat)
		n.drop("hard/x.cnf", hopeless(0))
		testkit.Write(n.T, n.path("in/bad.cnf"), []byte("p cnf 1 1\nx 0\n"))
		n.configure("idle-learning = 0\n[[folder]]\npath = 'hard'\ntimeout = '100ms'")
		a, b := n.worker("a"), n.worker("b", "--solvers=gophersat")
		n.env = append(n.env, "SATFOLIO_SOLVERS=gophersat,not-on-the-watcher")
		p := n.once()

		n.checkAnswer("large.cnf", large, results.Sat)
		n.checkAnswer("a/"+hostile, easySat, results.Sat)
		if r := n.expect("hard/x.cnf", results.Timeout); r.Worker == "" || !strings.Contains(r.Error, "100ms") {
			n.Errorf("%+v", r)
		}
		if first, second := n.expect("twin.cnf", results.Sat), n.expect("a/"+hostile, results.Sat); first.Cached == second.Cached {
			n.Errorf("%+v and %+v", first, second)
		}
		if r := n.expect("bad.cnf", results.Rejected); !strings.Contains(r.Error, "bad.cnf: line 2") {
			n.Errorf("%+v", r)
		}
		a.stop()
		b.stop()
		if solved := len(a.events("job_finished", "")) + len(b.events("job_finished", "")); solved != 13 || len(p.events("job_finished", "")) != 15 || len(p.events("job_started", `"worker":"`)) < 13 {
			n.Errorf("workers finished %d jobs", solved)
		}
		n.awaitTidy(13)
	})
}

func TestWhatOneLearnsAllKnow(t *testing.T) {
	n := cluster(t)
	n.configure(`solvers = ["slow", "quick"]` + "\nidle-learning = 0" + n.solver("slow", spin) + n.solver("quick", denier))
	n.dropUnsat(0, 10)
	n.once("--nats=") // on one machine
	n.dropUnsat(10, 11)
	worker := n.worker("new")
	n.once()
	worker.awaitEvent("job_started", "")
	if cold, warm := worker.events("schedule_updated", "")[0], worker.events("job_started", "")[0]; cold.Schedule[0].Solver != "slow" || warm.Schedule[0].Solver != "quick" {
		t.Errorf("before the history %s, and after it %s", cold.Text, warm.Text)
	}
	n.awaitTidy(11)
}

func TestWorkersAreShown(t *testing.T) {
	n := cluster(t)
	n.useGate()
	n.drop("a.cnf", easyUnsat)
	p := n.serve("--listen=0")
	p.awaitEvent("trouble", "satfolio worker")
	worker := n.worker("<w>", "--cores=3")
	testkit.Eventually(t, "status shows the job on the worker", func() bool {
		status := decode[overview.Status](n.site, "status")
		return len(status.Running) == 1 && status.Running[0].Worker == "<w>" && status.Cores == 3 && status.Workers[0].Running == 1 && len(status.Troubles) == 0
	})
	response, err := http.Get(p.address() + "/metrics")
	testkit.Must(t, err)
	defer response.Body.Close()
	metrics, _ := io.ReadAll(response.Body)
	if text, _ := n.output("status"); !strings.Contains(text, "on <w>") || !strings.Contains(string(metrics), `satfolio_worker_cores{worker="<w>"} 3`) {
		t.Errorf("%s\n%s", text, metrics)
	}
	t.Run("page", func(t *testing.T) {
		testkit.Need(t, "chromium")
		if page := n.render(p.address()); !strings.Contains(page, "<td>&lt;w&gt;</td><td>gated</td><td>3</td>") {
			t.Error(page[strings.Index(page, "<body"):])
		}
	})
	worker.stop()
	p.awaitEvent("worker_left", "")
}

func TestCancellingReachesTheWorker(t *testing.T) {
	onBothServers(t, func(n *server) {
		n.useGate()
		n.drop("a.cnf", oversized())
		n.serve()
		n.worker("w").awaitEvent("job_started", "")
		isRunning := func() bool { return strings.Contains(fmt.Sprint(n.children()), "gated.sh") }
		testkit.Eventually(n.T, "the solver runs", isRunning)
		testkit.Must(n.T, os.Remove(n.path("in/a.cnf")))
		n.await("a.cnf", results.Cancelled)
		testkit.Eventually(n.T, "the solver is gone", func() bool { return !isRunning() })
		n.awaitTidy(0)
	})
}

func TestCancellingLeavesTheQueueAlone(t *testing.T) {
	onBothServers(t, func(n *server) {
		n.dropUnsat(0, 5)
		p, js := n.serve(), n.client()
		testkit.Eventually(n.T, "all are queued", func() bool { return n.messages(js, "satfolio_jobs") == 5 })
		testkit.Must(n.T, os.Remove(n.path("in/002.cnf")))
		testkit.Eventually(n.T, "one is withdrawn", func() bool { return n.messages(js, "satfolio_jobs") == 4 })
		n.worker("w")
		testkit.Eventually(n.T, "the others are done", func() bool { return len(p.events("job_finished", `"unsat"`)) == 4 })
	})
}

func TestJobsGoToWorkersThatHaveTheirSolvers(t *testing.T) {
	n := cluster(t)
	n.configure("solvers = []\n[[folder]]\npath = 'special'\nsolvers = ['walk', 'mine']")
	testkit.Write(t, n.path("plain.toml"), []byte(`solvers = ["gophersat", "walk"]`))
	testkit.Write(t, n.path("special.toml"), []byte(`solvers = ["mine"]`+n.solver("mine", denier)))
	n.drop("special/a.cnf", easyUnsat)
	n.drop("b.cnf", easySat)
	p := n.serve()
	n.worker("plain", "--config=plain.toml")
	n.await("b.cnf", results.Sat)
	p.awaitEvent("trouble", "")
	testkit.Eventually(t, "status names the solvers", func() bool {
		return strings.Contains(fmt.Sprint(decode[overview.Status](n.site, "status").Troubles), "among mine, walk")
	})
	n.worker("special", "--config=special.toml")
	if r := n.await("special/a.cnf", results.Unsat); r.Worker != "special" {
		t.Errorf("%+v", r)
	}
}

func TestUrgentJobsOvertakeTheQueue(t *testing.T) {
	n := cluster(t)
	n.configure("[[folder]]\npath = 'urgent'\npriority = 10\n[[folder]]\npath = 'late'\npriority = 10\ndeadline = '200ms'")
	for i := range 100 {
		n.drop(fmt.Sprint(i, ".cnf"), hopeless(i))
	}
	n.serve()
	worker := n.worker("w")
	testkit.Eventually(t, "a second job joins the first", func() bool { return len(worker.events("job_started", "")) >= 2 })
	n.drop("urgent/a.cnf", easySat)
	n.drop("late/b.cnf", hopeless(100))
	n.await("urgent/a.cnf", results.Sat)
	if r, taken := n.await("late/b.cnf", results.Timeout), len(worker.events("job_started", "")); taken > 30 || !strings.Contains(r.Error, "deadline") {
		t.Errorf("the worker took %d jobs; %+v", taken, r)
	}
}

func TestABusyWorkerSharesWithAnIdleOne(t *testing.T) {
	onBothServers(t, func(n *server) {
		n.useGate()
		n.dropUnsat(0, 2)
		n.serve()
		first := n.worker("first")
		testkit.Eventually(n.T, "one worker has both jobs", func() bool { return len(first.events("job_started", "")) == 2 })
		n.worker("second").awaitEvent("job_started", "")
		n.openGate()
		if a, b := n.await("000.cnf", results.Unsat), n.await("001.cnf", results.Unsat); a.Worker == b.Worker || len(first.events("job_handed_back", "")) == 0 {
			n.Errorf("%+v and %+v", a, b)
		}
	})
}

func TestTheWatcherCanWorkToo(t *testing.T) {
	n := cluster(t)
	n.dropUnsat(0, 5)
	if p := n.once("--work", "--name=here", "--max-active=1"); n.expect("004.cnf", results.Unsat).Worker != "here" || len(p.events("job_started", "")) != 5 || len(p.events("trouble", "no watcher")) > 0 {
		t.Error("each job should start once, here, with no call for a watcher")
	}
}

func TestProofsAndSecondOpinionsComeFromWorkers(t *testing.T) {
	n := cluster(t)
	n.configure(`solvers = ["gophersat", "prover"]` + n.solver("prover", `head -c 3000000 /dev/zero >"$2"; `+denier, "{proof}"))
	checker := "--proof-checker=" + testkit.Script(t, n.path("check.sh"), `[ -s "$1" ]`) + " {proof}"
	n.worker("w", checker)
	n.drop("second.cnf", easyUnsat)
	n.once("--check-unsat=second")
	n.drop("proven.cnf", generate.Pigeonhole(4))
	n.once("--proof", "--proof-checker=only-on-workers {proof}")
	proof, _ := os.ReadFile(n.path("out/proven.cnf.drat"))
	if second, proven := n.expect("second.cnf", results.Unsat), n.expect("proven.cnf", results.Unsat); second.Verification != "second" || proven.Verification != "proof" || len(proof) != 3000000 {
		t.Errorf("%+v, and %+v with %d bytes", second, proven, len(proof))
	}
}

func TestWorkersCheckProofsAndSendCores(t *testing.T) {
	n := cluster(t)
	n.configure("[[folder]]\npath = 'proved'\ncheck-unsat = 'proof'\n[[folder]]\npath = 'kept'\nproof = true\nunsat-core = true")
	n.worker("w")
	n.drop("plain.cnf", padded)
	n.once()
	// The stored answer does not do for these.
	n.drop("proved/a.cnf", padded)
	n.drop("kept/a.cnf", padded)
	n.drop("kept/sat.cnf", easySat)
	n.once()
	plain, proved, kept := n.expect("plain.cnf", results.Unsat), n.expect("proved/a.cnf", results.Unsat), n.expect("kept/a.cnf", results.Unsat)
	if plain.Verified || proved.ConfirmedBy != results.BuiltinChecker || proved.Proof+proved.Core != "" || kept.Verification != results.ByProof || kept.Worker != "w" {
		t.Errorf("%+v\n%+v\n%+v", plain, proved, kept)
	}
	if out, code := n.output("check", "in/kept/a.cnf", "out/kept/a.cnf.drat"); code != 0 || n.read("out/kept/a.cnf.core") != paddedCore || kept.Core == "" {
		t.Errorf("the proof: %s; the core: %s", out, n.read("out/kept/a.cnf.core"))
	}
	n.checkAnswer("kept/sat.cnf", easySat, results.Sat)
	if schedule, _ := n.output("schedule"); !strings.Contains(schedule, "learned from 1 job") {
		t.Errorf("the jobs with proofs took the place of the one without:\n%s", schedule)
	}
	testkit.Eventually(t, "no proof is left behind", func() bool { return len(must(filepath.Glob(n.path("state*/proofs/*")))) == 0 })
	if again := n.once().events("job_finished", ""); len(again) > 0 {
		t.Errorf("done again: %+v", again)
	}
}

func TestAWorkerReloadsItsSolvers(t *testing.T) {
	n := cluster(t)
	worker := n.worker("w")
	worker.awaitEvent("trouble", "no watcher has set it up yet")
	n.configure(`solvers = ["mine"]` + n.solver("mine", denier))
	worker.signal(syscall.SIGHUP)
	worker.awaitEvent("reloaded", "mine")
	n.drop("a.cnf", easyUnsat)
	if n.once(); n.expect("a.cnf", results.Unsat).Solver != "mine" {
		t.Error("the old solvers are still in use")
	}
}
