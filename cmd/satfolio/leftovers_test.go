package main

import (
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"satfolio/internal/testkit"
)

func TestTheNextCallRemovesOnlyAKilledCallsProof(t *testing.T) {
	t.Parallel()
	for name, c := range map[string]struct{ state, proofs string }{
		"in the state folder": {"state", "state/proofs/*.drat"},
		"without one":         {"s.toml/state", "tmp/*/proofs/*.drat"},
	} {
		t.Run(name, func(t *testing.T) {
			s := newSite(t)
			s.env = append(s.env, "SATFOLIO_STATE="+c.state, "TMPDIR="+filepath.Dir(testkit.Write(t, s.path("tmp/other"), nil)))
			s.configure(`solvers = ["slow"]` + s.solver("slow", `echo 1 2 0 >"$2"; sleep 600`, "{proof}"))
			s.drop("a.cnf", easyUnsat)
			s.drop("b.cnf", easySat)
			proofs := func() []string { return must(filepath.Glob(s.path(c.proofs))) }
			s.start("in/a.cnf", "live.drat")
			testkit.Eventually(t, "one call writes its proof", func() bool { return len(proofs()) == 1 })
			// In another container or on another machine, its id is not one of a live process.
			folder, live := filepath.Split(proofs()[0])
			live = fmt.Sprint(folder, endedProcess(t), live[strings.Index(live, "-"):])
			testkit.Must(t, os.Rename(proofs()[0], live))
			killed := s.start("in/a.cnf", "killed.drat")
			testkit.Eventually(t, "another writes its own", func() bool { return len(proofs()) == 2 })
			killed.kill()
			if _, code := s.output("in/b.cnf", "--solvers=gophersat"); code != 10 || !slices.Equal(proofs(), []string{live}) {
				t.Errorf("exit code %d, and there is %v in place of %s", code, proofs(), live)
			}
		})
	}
}

func endedProcess(t *testing.T) int {
	command := exec.Command("true")
	testkit.Must(t, command.Run())
	return command.Process.Pid
}

func TestEarlierReleasesProofsAreRemovedOnceTheirWriterIsGone(t *testing.T) {
	t.Parallel()
	s := newSite(t)
	s.env = append(s.env, "TMPDIR="+s.path("tmp"))
	s.drop("a.cnf", easySat)
	plant := func(state string, pid int, ending string) string {
		return testkit.Write(t, s.path(state, "proofs", fmt.Sprint(pid, "-ABCDEFGHIJKLMNOPQRSTUVWXYZ", ending)), []byte("1 0\n"))
	}
	ended, reusedID := endedProcess(t), plant("state", os.Getpid(), ".drat.core")
	testkit.Must(t, os.Chtimes(reusedID, time.Time{}, time.Now().Add(-24*time.Hour)))
	plant("tmp/satfolio-state-1", ended, ".drat")
	stays := map[string]bool{
		plant("state", ended, ".drat"): false, plant("state", ended, ".drat.step"): false, reusedID: false, s.path("tmp/satfolio-state-1"): false,
		plant("state", os.Getpid(), ".drat"): true, plant("tmp/satfolio-state-2", os.Getpid(), ".drat"): true,
		testkit.Write(t, s.path("state/proofs/my-notes"), nil): true,
	}
	s.output("solve", "in/a.cnf")
	s.output("solve", "in/a.cnf", "--state=s.toml/state")
	for path, want := range stays {
		if _, err := os.Stat(path); (err == nil) != want {
			t.Errorf("%s: should it stay? %v, but %v", path, want, err)
		}
	}
}
