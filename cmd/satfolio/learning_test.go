package main

import (
	"fmt"
	"strings"
	"testing"

	"satfolio/internal/results"
	"satfolio/internal/testkit"
	"satfolio/internal/testkit/generate"
)

const (
	spin = `while :; do :; done`
	// honest solves with the built-in solvers, in a state folder of its own.
	honest = `exec env -u SATFOLIO_CONFIG satfolio solve "$1" --state "$0.state" --policy single:gophersat --cores 1 --cache=false`
	// denier is right, and quick, on unsatisfiable formulas only.
	denier = `echo s UNSATISFIABLE; exit 20`
)

func distinctUnsat(number int) generate.Formula {
	return generate.Formula{Variables: number + 1, Clauses: [][]int{{number + 1}, {-number - 1}}}
}

func TestWhatIsLearnedSurvivesChanges(t *testing.T) {
	t.Parallel()
	s := newSite(t)
	tables := s.solver("slow", spin) + s.solver("good", denier)
	s.configure("idle-learning = 0\n" + `solvers = ["slow", "good"]` + tables)
	for i := range 20 {
		s.drop(fmt.Sprint(i, ".cnf"), distinctUnsat(i))
	}
	first := s.once("--max-active=1", "--cores=1")
	if cold := first.events("schedule_updated", "")[0].Schedule; shareOf(cold, "slow") == 0 || shareOf(cold, "good") == 0 {
		t.Errorf("not every solver has a turn in %v", cold)
	}
	if warm := s.once().lastSchedule(); warm[0].Solver != "good" || warm.String() != first.lastSchedule().String() {
		t.Errorf("after a restart: %v", warm)
	}
	if wider := s.once("--solvers=slow,good,walk").lastSchedule(); wider[0].Solver != "good" || shareOf(wider, "walk") == 0 {
		t.Errorf("with one more solver: %v", wider)
	}

	// The two trade places.
	testkit.Script(t, s.path("slow.sh"), denier)
	testkit.Script(t, s.path("good.sh"), spin)
	for i := 20; i < 26; i++ {
		s.drop(fmt.Sprint(i, ".cnf"), distinctUnsat(i))
	}
	if changed := s.once("--max-active=1", "--cores=1").lastSchedule(); changed[0].Solver != "slow" {
		t.Errorf("after the programs changed: %v", changed)
	}
}

func TestTheConsoleTellsOfANewLeadOnce(t *testing.T) {
	t.Parallel()
	s := newSite(t)
	s.configure(`solvers = ["slow", "good"]` + s.solver("slow", spin) + s.solver("good", denier))
	p, jobs := s.start("run", "--log-format=console", "--idle-learning=0", "--cores=1"), 0
	testkit.Eventually(t, "the new lead is logged", func() bool {
		s.drop(fmt.Sprint(jobs, ".cnf"), distinctUnsat(jobs))
		s.await(fmt.Sprint(jobs, ".cnf"), results.Unsat)
		jobs++
		return strings.Contains(p.log(), "new schedule: good now")
	})
	if p.stop(); jobs < 10 || strings.Count(p.log(), "new schedule") != 1 {
		t.Errorf("after %d jobs", jobs)
	}
}

func TestSolveFeedsARunningDaemon(t *testing.T) {
	t.Parallel()
	s := newSite(t)
	s.configure(`solvers = ["slow", "good"]` + s.solver("slow", spin) + s.solver("good", denier))
	p := s.serve()
	for i := range 10 {
		testkit.Write(t, s.path("one.cnf"), distinctUnsat(i).DIMACS())
		if out, code := s.output("solve", "one.cnf"); code != 20 || out != "s UNSATISFIABLE\n" {
			t.Fatalf("exit code %d, %q", code, out)
		}
	}
	testkit.Eventually(t, "the daemon has learned", func() bool { return p.lastSchedule()[0].Solver == "good" })
	s.drop("seen.cnf", distinctUnsat(3))
	if r := s.await("seen.cnf", results.Unsat); !r.Cached || r.Verified {
		t.Errorf("%+v", r)
	}
}

func TestABadRunEndsThatRunOnly(t *testing.T) {
	t.Parallel()
	s := newSite(t)
	bad := s.solver("liar", `printf 's SATISFIABLE\nv -1 -2 0\n'; exit 10`) + s.solver("crash", `kill -SEGV $$`) + s.solver("noise", `head -c 9999 /dev/urandom`)
	s.configure(`solvers = ["liar", "crash", "noise", "late"]` + bad + s.solver("late", "sleep 0.5; "+honest))
	s.drop("a.cnf", easySat)
	s.once()
	s.checkAnswer("a.cnf", easySat, results.Sat)
	if r := s.expect("a.cnf", results.Sat); r.Solver != "late" || len(r.Warnings) != 3 {
		t.Errorf("%+v", r)
	}
	s.drop("b.cnf", easyUnsat)
	s.once("--solvers=crash,noise")
	if r := s.expect("b.cnf", results.Error); !strings.Contains(r.Error, "crash: it died of signal 11") {
		t.Error(r.Error)
	}
}

func TestPoliciesForComparison(t *testing.T) {
	t.Parallel()
	for policy, want := range map[string][2]float64{"parallel": {0.3, 0.7}, "single:walk": {0.999, 1.001}} {
		s := newSite(t)
		s.drop("a.cnf", hopeless(0))
		s.once("--policy", policy, "--timeout=600ms", "--cores=1")
		r := s.expect("a.cnf", results.Timeout)
		if share := shareOf(r.Slices, "walk"); share < want[0] || share > want[1] || r.CPUSeconds < 0.599 || !r.Slices[0].Restart {
			t.Errorf("%s: %v", policy, r.Slices)
		}
	}
}

func (s *site) dropUnsat(from, to int) {
	for i := from; i < to; i++ {
		s.drop(fmt.Sprintf("%03d.cnf", i), distinctUnsat(i))
	}
}

func TestRestartsAreLearnedLive(t *testing.T) {
	t.Parallel()
	s := newSite(t)
	s.configure(`solvers = ["lucky"]` + s.solver("lucky", `[ $(($2 % 4)) = 0 ] || `+spin+"\n"+denier, "{seed}"))
	s.dropUnsat(0, 70)
	p := s.once("--max-active=1", "--cores=1", "--timeout=700ms") // some fifteen jobs use it up, before a restart is tried
	for i := 50; i < 70; i++ {
		s.expect(fmt.Sprintf("%03d.cnf", i), results.Unsat)
	}
	if learned := p.lastSchedule(); len(learned) < 6 || !learned[5].Restart || !strings.Contains(learned[:6].String(), "lucky↻") {
		t.Errorf("learned %v", learned)
	}
}

func TestOGLearnsLiveUnderEveryFeedback(t *testing.T) {
	t.Parallel()
	for _, c := range [][2]string{{"og", "full"}, {"og", "priced"}, {"og-unit", "partial"}, {"og-unit", "opaque"}} {
		s := newSite(t)
		s.configure(`solvers = ["slow", "good"]` + s.solver("slow", spin) + s.solver("good", denier))
		s.dropUnsat(0, 12)
		// The short history shows that it is the saved state that survives.
		flags := []string{"--policy", c[0], "--feedback", c[1], "--timeout=300ms", "--max-active=1", "--history=2", "--keep-jobs=2"}
		p := s.once(flags...)
		if after := s.once(flags...).lastSchedule(); after.String() != p.lastSchedule().String() {
			t.Errorf("%v: %v became %v at a restart", c, p.lastSchedule(), after)
		}
		if studied := len(p.events("job_studied", "")); c[1] == "full" && (studied != 12 || p.lastSchedule()[0].Solver != "good") || c[0] == "og-unit" && studied > 0 {
			t.Errorf("%v: %d jobs were studied, and the schedule is %v", c, studied, p.lastSchedule())
		}
	}
}

// countdown takes a few microseconds a step, as nothing is learned from a job that is over at once.
func countdown(steps int) string {
	return fmt.Sprintf("n=%d; while [ $n -gt 0 ]; do n=$((n-1)); done; ", steps)
}

func TestIdleLearningKeepsToItsBudget(t *testing.T) {
	t.Parallel()
	for _, ratio := range []float64{0, 0.5} {
		s := newSite(t)
		s.configure(`solvers = ["good", "a", "b", "c"]` + s.solver("good", countdown(5000)+denier) + s.solver("a", spin) + s.solver("b", spin) + s.solver("c", spin))
		p := s.serve("--idle-learning", fmt.Sprint(ratio), "--cores=1", "--timeout=2s")
		for i := range 60 {
			s.dropUnsat(i, i+1)
			s.await(fmt.Sprintf("%03d.cnf", i), results.Unsat)
		}
		if ratio > 0 {
			p.awaitEvent("job_studied", `"idle":true`)
		}
		p.stop()
		spent := map[string]float64{}
		for _, name := range []string{"job_finished", "job_studied"} {
			for _, e := range p.events(name, "") {
				spent[name] += e.CPU
			}
		}
		// A slice can overshoot by a few milliseconds, which the next job's share pays back.
		if spent["job_studied"] > ratio*(spent["job_finished"]+0.4) {
			t.Errorf("ratio %g: %v", ratio, spent)
		}
	}
}
