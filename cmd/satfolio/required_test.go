package main

// With --require-proof, an UNSAT that is not proved is no answer.

import (
	"os"
	"strings"
	"syscall"
	"testing"

	"satfolio/internal/results"
	"satfolio/internal/testkit"
	"satfolio/internal/testkit/generate"
)

// withheld checks a result that has nothing of an answer.
func (s *site) withheld(name, why string) {
	s.Helper()
	r := s.expect(name, results.Timeout)
	_, noSolution := os.Stat(s.path("out", name+".sol"))
	if noSolution == nil || r.Solver+r.Proof+r.Core+r.Verification != "" || r.Verified ||
		!strings.HasPrefix(r.Error, "unproved: ") || !strings.Contains(strings.Join(r.Warnings, " "), why) {
		s.Errorf("%s: want no answer, and a warning with %q; got %+v", name, why, r)
	}
}

func TestAFolderFollowsWhetherAProofIsRequired(t *testing.T) {
	t.Parallel()
	s := newSite(t)
	s.configure(`solvers = ["quick"]` + s.solver("quick", denier))
	s.drop("a.cnf", easyUnsat)
	s.once("--check-unsat=proof")
	s.unproved("a.cnf", "no solver in use writes a proof")

	s.drop("copy.cnf", easyUnsat) // which the store could answer
	s.once("--require-proof")
	s.withheld("a.cnf", "no solver in use writes a proof")
	s.withheld("copy.cnf", "no solver in use writes a proof")
	if done := s.once("--require-proof").events("job_finished", ""); len(done) != 0 {
		t.Errorf("tried again on the same terms: %v", done)
	}
	s.once()
	s.expect("a.cnf", results.Unsat)

	testkit.Must(t, os.Remove(s.path("in/copy.cnf")))
	s.once("--require-proof", "--solvers=quick,gophersat")
	s.proved("a.cnf")
	s.drop("later.cnf", easyUnsat)
	if s.once("--require-proof"); !s.expect("later.cnf", results.Unsat).Cached {
		t.Error("a proved answer of the store did not do")
	}
	s.expectNoProofsLeft()
}

func TestACallWithoutTheRequiredProofIsUnknown(t *testing.T) {
	t.Parallel()
	s := newSite(t)
	s.configure("solvers = []\ncache = false\nidle-learning = 0" + s.solver("quick", denier) + s.solver("other", "true; "+denier) +
		s.solver("cutter", `echo 1 2 >"$2"; `+denier, "{proof}") + s.solver("slow", `rm -f "$2"; mkfifo "$2"; `+denier, "{proof}"))
	testkit.Write(t, s.path("a.cnf"), generate.Pigeonhole(4).DIMACS())
	testkit.Write(t, s.path("sat.cnf"), easySat.DIMACS())
	s.serve("--state=served")
	const unknown = " says unsat, but a proof is required and none was accepted\ns UNKNOWN\nexit 0\n"
	for line, want := range map[string]string{
		"a.cnf --solvers=gophersat":                            "s UNSATISFIABLE\nexit 20\n",
		"sat.cnf --solvers=gophersat -n":                       "s SATISFIABLE\nexit 10\n",
		"a.cnf --solvers=quick --core=-":                       "c unproved: quick" + unknown,
		"a.cnf --solvers=quick,other --check-unsat=second":     unknown,
		"a.cnf --solvers=cutter":                               "c unproved: cutter" + unknown,
		"a.cnf /dev/stdout --solvers=slow --deadline=500ms -n": "c unproved: slow" + unknown, // its check does not end
	} {
		for _, server := range []string{"''", "served"} {
			if got := s.shell("satfolio -q --require-proof --server " + server + " " + line); !strings.HasSuffix(got, want) || strings.Count(got, "\n") != strings.Count(want, "\n") {
				t.Errorf("%s on %s: got %q, want %q", line, server, got, want)
			}
		}
	}
	s.expectNoProofsLeft()
}

func TestACallWithoutALimitSaysThatItLacksOnlyAProof(t *testing.T) {
	t.Parallel()
	s := newSite(t)
	s.configure("solvers = ['quick', 'sleeper', 'circuit+sleeper']\npolicy = 'parallel'" + s.solver("quick", denier) + s.solver("sleeper", "exec sleep 600", "{proof}"))
	testkit.Write(t, s.path("a.cnf"), simulated.DIMACS())
	s.serve("--state=served")
	calls := map[*process]int{
		s.start("a.cnf", "-q", "--check-unsat=proof"):             20,
		s.start("a.cnf", "-q", "--require-proof"):                 0,
		s.start("a.cnf", "p.drat"):                                0,
		s.start("a.cnf", "--require-proof", "--server", "served"): 0,
	}
	for p, code := range calls {
		p.awaitEvent("proof_endless", "Ctrl-C stops the search")
		p.signal(syscall.SIGINT)
		if _ = p.Wait(); p.ProcessState.ExitCode() != code || len(p.events("proof_endless", "")) != 1 {
			t.Errorf("%v: exit code %d, want %d", p.Args, p.ProcessState.ExitCode(), code)
		}
	}
	if got := s.shell("satfolio a.cnf -q -t 1.2 --require-proof"); !strings.HasPrefix(got, "c unproved: ") {
		t.Errorf("with a limit: %s", got)
	}
	s.expectNoProofsLeft()
}

func TestWorkersHoldToARequiredProof(t *testing.T) {
	n := cluster(t)
	n.configure("solvers = ['quick', 'gophersat']\nrequire-proof = true\n[[folder]]\npath = 'word'\nsolvers = ['cutter']" +
		n.solver("quick", denier) + n.solver("cutter", `echo 1 2 >"$2"; `+denier, "{proof}"))
	n.worker("w")
	n.drop("a.cnf", easyUnsat)
	n.drop("word/a.cnf", generate.Pigeonhole(4))
	if n.once(); n.expect("a.cnf", results.Unsat).Verification != results.ByProof {
		t.Error("the worker checked no proof")
	}
	n.withheld("word/a.cnf", "ends in the middle")
}
