package main

import (
	"fmt"
	"os"
	"strings"
	"testing"

	"satfolio/internal/results"
	"satfolio/internal/testkit"
)

// tunable is a solver that counts to 80,000 before it answers, and far less with one of its options.
func (s *site) tunable() string {
	const body = `case $2 in --turbo=1) n=15000;; *) n=80000;; esac
while [ $n -gt 0 ]; do n=$((n-1)); done
` + denier
	return "solvers = ['mine']" + s.solver("mine", body) + "options = ['--plain', '--turbo=1']\n"
}

func TestIdleTimeGrowsThePortfolio(t *testing.T) {
	t.Parallel()
	s := newSite(t)
	s.configure(s.tunable())
	p := s.serve("--cores=1", "--idle-learning=20")
	for i := range 8 {
		name := fmt.Sprintf("%03d.cnf", i)
		s.dropUnsat(i, i+1)
		if s.await(name, results.Unsat).Solver == "mine" {
			p.awaitEvent("job_studied", name)
		}
	}
	p.awaitEvent("variant_promoted", `"solver":"mine--turbo=1","chosen_on":3,"confirmed_on"`)
	p.stop()
	if promoted := p.events("variant_promoted", ""); len(promoted) != 1 {
		t.Errorf("%+v", promoted)
	}

	// Another state folder gets it from the history, and needs no idle time for that.
	history, _ := s.output("export", "--format=learned")
	testkit.Write(t, s.path("history.jsonl"), []byte(history))
	s.output("import", "history.jsonl", "--state=elsewhere")
	s.dropUnsat(8, 9)
	s.once("--state=elsewhere", "--out=out2", "--idle-learning=0", "--cores=1")
	if text, _ := os.ReadFile(s.path("out2", "008.cnf.json")); !strings.Contains(string(text), `"solver":"mine--turbo=1"`) {
		t.Errorf("%s", text)
	}
	if list, _ := s.output("schedule"); !strings.Contains(list, "mine--turbo=1") || strings.Contains(list, "--plain") {
		t.Error(list)
	}
}

func TestLearnSaysWhatItFound(t *testing.T) {
	t.Parallel()
	s := newSite(t)
	s.configure(s.tunable())
	s.dropUnsat(0, 12)
	testkit.Write(t, s.path("in", "broken.cnf"), []byte("p cnf 1 1\nx 0\n"))
	out, code := s.output("learn", "in", "--for=10m", "--cores=1")
	var ratio float64
	_, gain, _ := strings.Cut(out, "kept back, this took ")
	if _, err := fmt.Sscan(gain, &ratio); err != nil || code != 0 || ratio > 0.7 || !strings.Contains(out, "New in the portfolio: mine--turbo=1") {
		t.Fatalf("exit code %d: %s", code, out)
	}
	s.drop("new.cnf", distinctUnsat(99))
	s.once("--cores=1", "--idle-learning=0")
	if r := s.expect("new.cnf", results.Unsat); r.Solver != "mine--turbo=1" || s.expect("000.cnf", results.Unsat).Cached {
		t.Errorf("%+v", r)
	}
	testkit.Must(t, os.Mkdir(s.path("empty"), 0o777))
	if _, code := s.output("learn", "empty"); code != 1 {
		t.Errorf("an empty folder gives exit code %d", code)
	}
}

func TestLearnEndsOnTime(t *testing.T) {
	t.Parallel()
	s := newSite(t)
	for i := range 40 {
		s.drop(fmt.Sprint(i, ".cnf"), hopeless(i))
	}
	if out, code := s.output("learn", "in", "--for=1s", "--timeout=1h"); code != 0 || !strings.Contains(out, "No variant") {
		t.Errorf("exit code %d: %s", code, out)
	}
}

func TestAVariantIsItsSolverForTrustAndSecondOpinions(t *testing.T) {
	t.Parallel()
	s := newSite(t)
	s.configure(s.tunable())
	s.drop("a.cnf", easyUnsat)
	s.once("--solvers=mine,mine--turbo=1", "--check-unsat=second")
	if r := s.expect("a.cnf", results.Unsat); r.Verified {
		t.Errorf("%+v", r)
	}
	s.drop("b.cnf", easySat)
	s.once("--solvers=mine--turbo=1")
	s.output("solve", "in/b.cnf", "--solvers=gophersat", "--cache=false")
	if p := s.once("--solvers=mine,gophersat"); len(p.events("solver_set_aside", `"solver":"mine"`)) != 1 {
		t.Error(p.log())
	}
}

func TestANamedPresetGetsNoVariants(t *testing.T) {
	t.Parallel()
	testkit.Need(t, "cadical")
	for names, want := range map[string]bool{"cadical": false, "": true} {
		s := newSite(t)
		s.once("--solvers=" + names)
		if status, _ := os.ReadFile(s.path("state", "status.json")); strings.Contains(string(status), "cadical--unsat") != want {
			t.Errorf("--solvers=%s: %s", names, status)
		}
	}
}

func TestPairedRunsFindAQuickerSolverWithoutIdleTime(t *testing.T) {
	t.Parallel()
	s := newSite(t)
	s.configure("solvers = ['slow', 'quick']" + s.solver("slow", countdown(200000)+denier) + s.solver("quick", countdown(45000)+denier))
	s.dropUnsat(0, 20)
	p := s.once("--cores=1", "--max-active=1", "--idle-learning=0")
	paired, jobs := 0.0, 0.0
	for _, e := range p.events("job_paired", "") {
		paired += e.CPU
	}
	for _, e := range p.events("job_finished", "") {
		jobs += e.CPU
	}
	if paired == 0 || paired > jobs || len(p.events("job_studied", "")) > 0 || p.lastSchedule()[0].Solver != "quick" {
		t.Errorf("%g s of pairs beside %g s of jobs, and the schedule is %v", paired, jobs, p.lastSchedule())
	}
}

func TestAVariantReachesWorkers(t *testing.T) {
	n := cluster(t)
	n.configure(n.tunable())
	n.dropUnsat(0, 9)
	n.output("learn", "in", "--cores=1")
	testkit.Must(t, os.RemoveAll(n.path("in")))
	n.dropUnsat(9, 13)
	n.worker("a")
	n.once("--max-active=1")
	if r := n.expect("012.cnf", results.Unsat); r.Solver != "mine--turbo=1" || r.Worker != "a" {
		t.Errorf("%+v", r)
	}
}
