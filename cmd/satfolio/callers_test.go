package main

import (
	"bytes"
	"fmt"
	"os/exec"
	"runtime"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/spf13/pflag"
	"golang.org/x/sys/unix"

	"satfolio/configs"
	"satfolio/internal/api"
	"satfolio/internal/testkit"
	"satfolio/internal/testkit/generate"
)

// call runs any program in the site.
func (s *site) call(input []byte, line ...string) (stdout string, command *exec.Cmd) {
	command = exec.Command(line[0], line[1:]...)
	command.Dir, command.Env, command.Stdin = s.folder, s.env, bytes.NewReader(input)
	text, _ := command.Output()
	return string(text), command
}

func TestCBMCUsesItAsItsSolver(t *testing.T) {
	if _, err := exec.LookPath("cbmc"); err != nil {
		t.Skip("needs the program cbmc, which Debian 12 does not package")
	}
	s := newSite(t)
	for claim, want := range map[string]string{"x * 3u != 21u": "x=7u", "x * 2u != 21u": "VERIFICATION SUCCESSFUL"} {
		testkit.Write(t, s.path("p.c"), []byte("unsigned any(void); int main(void) { unsigned x = any(); __CPROVER_assert("+claim+`, "claim"); }`))
		out, _ := s.call(nil, "cbmc", "p.c", "--trace", "--verbosity", "8", "--external-sat-solver", "satfolio")
		if !strings.Contains(out, want) || !strings.Contains(out, "Solver returned code") {
			t.Errorf("%s: want %q in\n%s", claim, want, out)
		}
	}
}

// The callers' parsers are held to the strictest of them: values come in order with
// single spaces between them, name every variable, and end in one 0.
func TestOtherToolsCalls(t *testing.T) {
	wide := generate.Formula{Variables: 200, Clauses: [][]int{{1, 2}, {-1}, {150}, {-150, 77}}}
	for tool, line := range map[string][]string{
		"CBMC":     {"satfolio", "f.cnf"},
		"SageMath": {"satfolio", "-q", "f.cnf"},
		"CNFgen":   {"satfolio", "-q"},
	} {
		t.Run(tool, func(t *testing.T) {
			s := newSite(t)
			solve := func(f generate.Formula) string {
				testkit.Write(t, s.path("f.cnf"), f.DIMACS())
				out, _ := s.call(f.DIMACS(), line...)
				return out
			}
			if out := solve(easyUnsat); out != "s UNSATISFIABLE\n" {
				t.Errorf("got %q", out)
			}
			rest, sat := strings.CutPrefix(solve(wide), "s SATISFIABLE\nv ")
			values := strings.Split(strings.ReplaceAll(rest, "\nv ", " "), " ")
			if !sat || len(values) != wide.Variables+1 || values[wide.Variables] != "0\n" {
				t.Fatalf("got %q", rest)
			}
			for i, value := range values[:wide.Variables] {
				if strings.TrimPrefix(value, "-") != strconv.Itoa(i+1) {
					t.Fatalf("value %d is %q", i+1, value)
				}
			}
			if !wide.SatisfiedBy(func(v int) bool { return values[v-1][0] != '-' }) {
				t.Errorf("%q is no model", rest)
			}
		})
	}
}

// workBetweenTicks uses a part of one core just after each tick of a kernel with 250 a second.
// The kernel charges that time to whoever has the core at the next tick.
func workBetweenTicks(t *testing.T) (core int) {
	const tick = 4 * time.Millisecond
	var allowed, only unix.CPUSet
	testkit.Must(t, unix.SchedGetaffinity(0, &allowed))
	for !allowed.IsSet(core) {
		core++
	}
	only.Set(core)
	go func() {
		runtime.LockOSThread() // so that the thread ends with it
		for _ = unix.SchedSetaffinity(0, &only); t.Context().Err() == nil; {
			var now unix.Timespec
			_ = unix.ClockGettime(unix.CLOCK_MONOTONIC, &now)
			_ = unix.Nanosleep(new(unix.NsecToTimespec(int64(tick+tick/10-time.Duration(now.Nano())%tick))), nil)
			for began := time.Now(); time.Since(began) < tick/3; {
			}
		}
	}()
	return core
}

func TestInheritedCPULimitBoundsTheWholeJob(t *testing.T) {
	t.Parallel()
	const burn = "while :; do :; done"
	for name, configure := range map[string]func(*site) string{
		"two solvers": func(*site) string { return "" },
		"a wrapper on a busy core": func(s *site) string {
			testkit.Need(s, "taskset")
			return `solvers = ["mine"]` + s.solver("mine", fmt.Sprintf("taskset -c %d sh -c '%s'; exit", workBetweenTicks(s.T), burn))
		},
		"the checker": func(s *site) string {
			checker := testkit.Script(t, s.path("check.sh"), burn)
			return "solvers = ['mine']\nproof = true\nproof-checker = ['" + checker + "', '{proof}']" +
				s.solver("mine", `echo 0 > "$2"; echo s UNSATISFIABLE`, "{proof}")
		},
	} {
		t.Run(name, func(t *testing.T) {
			s := newSite(t)
			s.configure(configure(s))
			out, command := s.call(hopeless(0).DIMACS(), "sh", "-c", "ulimit -t 2; exec satfolio")
			ended := command.ProcessState
			if !strings.HasSuffix(out, "\ns UNKNOWN\n") || !strings.Contains(out, "of CPU time") || ended.ExitCode() != 0 {
				t.Errorf("%v, with %q", ended, out)
			}
			if used := ended.UserTime() + ended.SystemTime(); used > 3*time.Second {
				t.Errorf("it used %v", used)
			}
		})
	}
}

func TestOnlyAChosenTimeoutBindsAStandIn(t *testing.T) {
	for _, c := range []struct {
		call       solveCall
		file, flag string
		want       time.Duration
	}{
		{solveCall{}, "", "--seed=1", 300 * time.Second},
		{solveCall{unlimited: true}, "", "--seed=1", api.NoLimit},
		{solveCall{unlimited: true}, "timeout = 300", "--seed=1", 300 * time.Second},
		{solveCall{unlimited: true}, "\xff\xfet\x00i\x00m\x00e\x00o\x00u\x00t\x00=\x007\x00", "--seed=1", 7 * time.Second}, // UTF-16
		{solveCall{unlimited: true}, "", "--timeout=5s", 5 * time.Second},
		{solveCall{unlimited: true}, "", "--policy=og", 300 * time.Second},
		{solveCall{seconds: 1000}, "", "--cores=2000", 2_000_000 * time.Second},
	} {
		flags := pflag.NewFlagSet("", pflag.ContinueOnError)
		addSolveSettings(flags)
		testkit.Must(t, flags.Parse([]string{c.flag, "--config", testkit.Write(t, t.TempDir()+"/s.toml", []byte(c.file))}))
		settings, err := configs.Load(flags)
		testkit.Must(t, err)
		_, release, err := c.call.limit(t.Context(), settings)
		testkit.Must(t, err)
		if release(); settings.Timeout != c.want {
			t.Errorf("%+v: the limit is %v", c, settings.Timeout)
		}
	}
}
