package main

import (
	"fmt"
	"os"
	"testing"

	"satfolio/internal/results"
)

func TestReloadTellsItsOutcome(t *testing.T) {
	t.Parallel()
	for _, args := range [][]string{{"run"}, {"worker", "--nats=nats://" + silentAddress(t)}} {
		s := newSite(t)
		p := s.start(args...)
		p.awaitEvent("ready", "")
		pid := fmt.Sprint(p.Process.Pid)

		s.configure(`solvers = ["gophersat"]` + "\ncores = 3")
		if _, code := s.output("reload", pid); code != 0 || len(p.events("reloaded", `"cores":3`)) != 1 {
			t.Fatalf("%v: exit code %d, or the reload was not over", args, code)
		}
		s.configure(`solvers = ["walk"]` + "\ncores = 1\nnonsense = 1")
		s.fails(`keeping the old settings: s.toml, line 3: unknown key "nonsense"`, "reload", pid)
		s.configure(`solvers = ["absent"]`)
		s.fails(`no solver is called "absent"`, "reload", pid)
		if args[0] == "run" {
			s.drop("a.cnf", easyUnsat)
			s.await("a.cnf", results.Unsat)
		}
		p.stop()
	}
}

func TestReloadNeedsADaemon(t *testing.T) {
	t.Parallel()
	s := newSite(t)
	s.fails("is no satfolio daemon", "reload", fmt.Sprint(os.Getpid()))
	s.fails("is not a process id", "reload", "satfolio")
}
