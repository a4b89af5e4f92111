package main

import (
	"fmt"
	"os"
	"slices"
	"strings"
	"syscall"
	"testing"
	"time"

	"satfolio/internal/results"
	"satfolio/internal/testkit"
	"satfolio/internal/testkit/generate"
)

func TestEasyJobsOvertakeHopelessOnes(t *testing.T) {
	t.Parallel()
	s := newSite(t)
	p := s.serve("--timeout=600s")
	for i := range 6 {
		s.drop(fmt.Sprint("hard", i, ".cnf"), hopeless(i))
		p.awaitEvent("job_started", fmt.Sprint("hard", i))
	}
	for i := range 20 {
		s.drop(fmt.Sprint("easy", i, ".cnf"), generate.Trivial(i))
	}
	for i := range 20 {
		s.await(fmt.Sprint("easy", i, ".cnf"), results.Sat)
	}
	for i := range 6 {
		name := fmt.Sprint("hard", i, ".cnf")
		testkit.Must(t, os.Remove(s.path("in", name)))
		if r := s.await(name, results.Cancelled); r.CPUSeconds == 0 {
			t.Errorf("%s never ran", name)
		}
	}
	testkit.Eventually(t, "the cancelled jobs' runs are gone", func() bool { return len(s.children()) == 0 })
}

func TestSolversRaceButNeverExceedTheCores(t *testing.T) {
	t.Parallel()
	s := newSite(t)
	s.configure(`solvers = ["a", "b", "c", "d"]` + "\ncores = 3" + s.solver("a", spin) + s.solver("b", spin) + s.solver("c", spin) + s.solver("d", spin))
	p := s.serve()
	// With the daemon stopped, the states of its solvers are those of one moment.
	running := func() (count int) {
		for _, minder := range p.minders() { // which would stop the solvers before they are counted
			_ = syscall.Kill(minder.ID, syscall.SIGSTOP)
		}
		p.signal(syscall.SIGSTOP)
		defer p.signal(syscall.SIGCONT)
		time.Sleep(150 * time.Millisecond)
		for _, child := range s.children() {
			if strings.Contains(child.Command, ".sh") && child.State == 'R' {
				count++
			}
		}
		if count > 3 {
			t.Fatalf("%d solvers run on 3 cores", count)
		}
		return count
	}
	for _, jobs := range []int{1, 5} {
		for i := range jobs {
			s.drop(fmt.Sprint(jobs, i, ".cnf"), hopeless(10*jobs+i))
		}
		for range 4 {
			testkit.Eventually(t, "all cores are in use", func() bool { time.Sleep(50 * time.Millisecond); return running() == 3 })
		}
	}
}

func TestMaxActiveOneIsStrictlyInOrder(t *testing.T) {
	t.Parallel()
	s := newSite(t)
	s.configure("[[folder]]\npath = 'z'\npriority = 100")
	names := []string{"a-hard.cnf", "b.cnf", "b/c.cnf", "d-hard.cnf", "z/e.cnf"}
	for i, name := range slices.Backward(names) {
		s.drop(name, map[bool]generate.Formula{true: hopeless(i), false: generate.Trivial(i)}[strings.Contains(name, "hard")])
	}
	var order, want []string
	for line := range strings.Lines(s.once("--max-active=1", "--timeout=200ms").log()) {
		for _, name := range names {
			if strings.Contains(line, `"file":"`+name) && (strings.Contains(line, "job_started") || strings.Contains(line, "job_finished")) {
				order = append(order, name)
			}
		}
	}
	for _, name := range names {
		want = append(want, name, name)
	}
	if !slices.Equal(order, want) {
		t.Errorf("starts and finishes: %v", order)
	}
}

func TestFoldersHaveTheirOwnTerms(t *testing.T) {
	t.Parallel()
	s := newSite(t)
	s.configure(`cores = 1
[[folder]]
path = "short"
timeout = "100ms"
solvers = ["walk"]
[[folder]]
path = "due"
deadline = "300ms"
[[folder]]
path = "urgent"
priority = 30
timeout = "1.5s"
`)
	for i, name := range []string{"short/a.cnf", "due/a.cnf", "urgent/a.cnf", "plain.cnf"} {
		s.drop(name, hopeless(i))
	}
	s.serve()
	if r := s.await("due/a.cnf", results.Timeout); !strings.Contains(r.Error, "deadline of 300ms") {
		t.Errorf("%+v", r)
	}
	urgent := s.await("urgent/a.cnf", results.Timeout)
	testkit.Must(t, os.Remove(s.path("in/plain.cnf")))
	if plain := s.await("plain.cnf", results.Cancelled); plain.CPUSeconds > 0.6*urgent.CPUSeconds || plain.CPUSeconds == 0 {
		t.Errorf("the plain job had %g s beside the urgent one's %g s", plain.CPUSeconds, urgent.CPUSeconds)
	}
	if r := s.await("short/a.cnf", results.Timeout); shareOf(r.Slices, "walk") < 0.999 || r.CPUSeconds > 1 {
		t.Errorf("%+v", r)
	}
}

func TestAFormulaIsSolvedOnce(t *testing.T) {
	t.Parallel()
	s := newSite(t)
	formula := generate.Random(1, 3, 300, 1100)
	for i := range 6 {
		s.drop(fmt.Sprint(i, ".cnf"), formula)
	}
	if started := s.once().events("job_started", ""); len(started) != 1 {
		t.Errorf("%d jobs were started", len(started))
	}
	for i := range 6 {
		s.checkAnswer(fmt.Sprint(i, ".cnf"), formula, results.Sat)
	}
	// The same clauses, with a comment and more declared variables.
	testkit.Write(t, s.path("in/wider.cnf"), []byte("c x\n"+strings.Replace(string(formula.DIMACS()), "cnf 300", "cnf 400", 1)))
	s.once()
	if r := s.expect("wider.cnf", results.Sat); !r.Cached || !r.Verified || r.Variables != 400 || len(s.history()) != 1 {
		t.Errorf("%+v after %d observations", r, len(s.history()))
	}
}

func TestTimeoutIsRetriedOnlyWithAHigherLimit(t *testing.T) {
	t.Parallel()
	s := newSite(t)
	s.drop("a.cnf", hopeless(0))
	for _, c := range []struct {
		limit string
		jobs  int
	}{{"50ms", 1}, {"50ms", 0}, {"20ms", 0}, {"80ms", 1}} {
		if done := s.once("--timeout", c.limit).events("job_finished", ""); len(done) != c.jobs {
			t.Errorf("with %s: %+v", c.limit, done)
		}
	}
}

// hog holds so many MB in a grandchild, and then does what follows.
func hog(megabytes int, then string) string {
	return fmt.Sprintf(`( x=$(head -c %d000000 /dev/zero | tr '\0' x); %s ); exit`, megabytes, then)
}

func TestMemoryOutLeavesTheJobToTheOthers(t *testing.T) {
	t.Parallel()
	s := newSite(t)
	s.configure(`solvers = ["hog", "late"]` + s.solver("hog", hog(60, `touch "$0.full"; `+spin)) +
		s.solver("late", `until grep -q run_failed log1; do sleep 0.05; done; `+denier))
	s.drop("a.cnf", easyUnsat)
	s.once("--run-memory=30MB")
	if r := s.expect("a.cnf", results.Unsat); len(r.Warnings) != 1 || !strings.Contains(r.Warnings[0], "--run-memory") {
		t.Errorf("%+v", r)
	}
	s.drop("b.cnf", hopeless(0))
	s.once("--run-memory=30MB", "--solvers=hog")
	s.expect("b.cnf", results.Memout)
}

func TestJobsThatDoNotFitTogetherAllFinish(t *testing.T) {
	t.Parallel()
	s := newSite(t)
	// No run grows before all are admitted, and none ends before memory has been short.
	allAdmitted := `until [ "$(grep -c job_started log1)" = 5 ]; do sleep 0.02; done; `
	s.configure(`solvers = ["big"]` + s.solver("big", allAdmitted+hog(25, `until grep -q run_evicted log1; do sleep 0.02; done; `+denier)))
	s.dropUnsat(0, 5)
	p := s.once("--memory=110MB", "--timeout=60s")
	for i := range 5 {
		s.expect(fmt.Sprintf("%03d.cnf", i), results.Unsat)
	}
	if len(p.events("run_evicted", "")) == 0 {
		t.Error("memory was never short, so nothing was tested")
	}
}

func TestReloadKeepsJobsAndRefusesABadFile(t *testing.T) {
	t.Parallel()
	s := newSite(t)
	gated := s.solver("gated", `until [ -e open ]; do sleep 0.02; done; `+denier)
	s.configure(`solvers = ["gated"]` + "\n" + gated + "[[folder]]\npath = 'short'\ntimeout = '50ms'\nsolvers = ['walk']")
	s.drop("running.cnf", easyUnsat)
	s.drop("short/a.cnf", hopeless(0))
	p := s.serve()
	p.awaitEvent("job_started", "running.cnf")
	s.await("short/a.cnf", results.Timeout)

	s.configure("cores = 'many'")
	p.signal(syscall.SIGHUP)
	p.awaitEvent("reload_failed", "line 2: cores")
	s.configure(`solvers = ["fresh"]` + "\npolicy = 'parallel'" + s.solver("fresh", denier))
	p.signal(syscall.SIGHUP)
	if r := s.await("short/a.cnf", results.Unsat); r.Solver != "fresh" {
		t.Errorf("%+v", r)
	}
	testkit.Write(t, s.path("open"), nil)
	if r := s.await("running.cnf", results.Unsat); r.Solver != "gated" || len(p.events("job_started", "running.cnf")) != 1 {
		t.Errorf("%+v", r)
	}
}
