package main

import (
	"os/exec"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"syscall"
	"testing"

	"satfolio/internal/testkit"
)

// underUnit gives the site the variables of a shipped unit, and returns its lines of one key.
func (s *site) underUnit(name string) (values func(key string) []string) {
	values = func(key string) (all []string) {
		for _, line := range regexp.MustCompile(`(?m)^`+key+`=(.*)`).FindAllStringSubmatch(unitFile(s.T, name), -1) {
			all = append(all, strings.Fields(strings.ReplaceAll(line[1], "%n", name))...)
		}
		return all
	}
	s.env = append(s.env, values("Environment")...)
	return values
}

// mounting has the site's processes start in a mount namespace, after a script.
func (s *site) mounting(script string) {
	s.wrapper = []string{"unshare", "--map-root-user", "--mount", "sh", "-ec", script + `; exec "$@"`, "sh"}
	if err := exec.Command("unshare", "--map-root-user", "--mount", "true").Run(); err != nil {
		s.Skipf("needs a mount namespace: %v", err)
	}
}

func TestOnlyAMistakeKeepsAUnitFromRestarting(t *testing.T) {
	t.Parallel()
	for unit, args := range map[string][]string{"satfolio.service": {"run"}, "satfolio-worker.service": {"worker", "--nats=" + silentAddress(t)}} {
		s := newSite(t)
		final := s.underUnit(unit)("RestartPreventExitStatus")
		restarts := func(p *process) bool {
			_ = p.Wait()
			return !p.ProcessState.Success() && !slices.Contains(final, strconv.Itoa(p.ProcessState.ExitCode()))
		}
		p := s.start(args...)
		p.awaitEvent("ready", "")
		if p.signal(syscall.SIGABRT); !restarts(p) {
			t.Errorf("%s stays down after a crash", unit)
		}

		receive := s.notified()
		s.configure("nonsense = 1")
		if p := s.start(args...); restarts(p) || p.ProcessState.ExitCode() != 1 {
			t.Errorf("%s with bad settings: %v", unit, p.ProcessState)
		}
		if status := receive(); !strings.HasPrefix(status, `STATUS=s.toml, line 3: unknown key "nonsense"`) {
			t.Errorf("%s: %s", unit, status)
		}
	}
}

func TestAFullDiskHasItsOwnExitCodeOnlyUnderTheUnit(t *testing.T) {
	t.Parallel()
	s := newSite(t)
	testkit.Write(t, s.path("state", "filler"), nil)
	s.mounting("mount -t tmpfs -o size=4k tmpfs state; echo >state/filler")
	s.fails("satfolio.db", "run")
	s.underUnit("satfolio.service")
	if p := s.start("run"); p.Wait() == nil || p.ProcessState.ExitCode() != exitTryAgain {
		t.Error(p.ProcessState)
	}
}
