package main

import (
	"fmt"
	"os/exec"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"syscall"
	"testing"

	"satfolio/internal/results"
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

// unshared has the site's processes start in namespaces of their own, after a script.
func (s *site) unshared(script string, flags ...string) {
	s.wrapper = slices.Concat([]string{"unshare"}, flags, []string{"sh", "-ec", script + "\n" + `exec "$@"`, "sh"})
	if out, err := exec.Command("unshare", append(flags, "true")...).CombinedOutput(); err != nil {
		s.Skipf("needs user namespaces: %v %s", err, out)
	}
}

func (s *site) mounting(script string) { s.unshared(script, "--map-root-user", "--mount") }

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

// cadical calls access(2) on its input, which sets the caller's capabilities aside.
func TestOwnProgramsReadTheirInputWhenTheDaemonHasACapability(t *testing.T) {
	t.Parallel()
	testkit.Need(t, "cadical")
	for name, script := range map[string]string{
		"room for a copy":     "",
		"no temporary folder": "export TMPDIR=/dev/null",
		"no room":             "mkdir tmp; mount -t tmpfs -o size=4k tmpfs tmp; echo >tmp/filler; export TMPDIR=$PWD/tmp",
	} {
		t.Run(name, func(t *testing.T) {
			s := newSite(t)
			s.unshared(script, "--map-user=1000", "--map-group=1000", "--keep-caps", "--mount")
			checker := testkit.Script(t, s.path("checker"), `cadical -q "$1" </dev/null | grep -q UNSAT && echo s VERIFIED`)
			s.configure(fmt.Sprintf(`solvers = ["own"]
proof = true
proof-checker = [%q, "{cnf}", "{proof}"]
[[solver]]
name = "own"
command = ["cadical", "-q", "--sat", "{cnf}", "{proof}"]`, checker))
			s.drop("a.cnf", easyUnsat)
			s.once()
			if r := s.expect("a.cnf", results.Unsat); !r.Verified {
				t.Errorf("%+v", r)
			}
		})
	}
}
