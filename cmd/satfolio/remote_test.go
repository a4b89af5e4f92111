package main

// Calls with --server, against a real daemon. Those against a faulty server are in internal/api/client.

import (
	"bytes"
	"compress/gzip"
	"encoding/json"
	"fmt"
	"os"
	"os/exec"
	"strconv"
	"strings"
	"sync"
	"syscall"
	"testing"

	"satfolio/internal/joblist"
	"satfolio/internal/results"
	"satfolio/internal/testkit"
	"satfolio/internal/testkit/generate"
)

// shell returns all that a command line prints, and its exit code.
func (s *site) shell(line string, env ...string) string {
	command := exec.Command("bash", "-c", line+`; echo "exit $?"`)
	command.Dir, command.Env = s.folder, append(env, s.env...)
	text, _ := command.CombinedOutput()
	return string(text)
}

func (s *site) listed(args ...string) (jobs []joblist.Job) {
	s.Helper()
	text, _ := s.output(append([]string{"jobs", "--json"}, args...)...)
	testkit.Must(s, json.Unmarshal([]byte(text), &jobs))
	return jobs
}

func (s *site) awaitListed(status results.Status, count int) {
	s.Helper()
	testkit.Eventually(s, fmt.Sprint(count, " jobs are ", status), func() bool { return len(s.listed("--status", string(status))) == count })
}

func TestACallGivesTheSameWithAServer(t *testing.T) {
	t.Parallel()
	s := newSite(t)
	s.configure("solvers = ['gophersat']\ncores = 1\ncache = false\nidle-learning = 0\n")
	var packed bytes.Buffer
	packer := gzip.NewWriter(&packed)
	_, _ = packer.Write([]byte("p cnf 2 2\n-1 0\n1 2 0\n"))
	testkit.Must(t, packer.Close())
	for name, text := range map[string]string{
		"sat.cnf": "p cnf 4 3\n1 0\n-2 0\n2 3 0\n", "packed.gz": packed.String(), "odd\xff\x1b[2J &?.cnf": "c no header\r\n1 1 0\r\n",
		"unsat.cnf": "p cnf 3 5\n1 2 0 -1 2 0 3 0 1 -2 0 -1 -2 0\n", "hard.cnf": string(hopeless(0).DIMACS()),
		"sparse.cnf":       "p cnf 2000000 2\n-7 0\n7 1999999 0\n",
		"sparse-unsat.cnf": "p cnf 90000 5\n5 0\n7 80000 0 -7 80000 0 7 -80000 0 -7 -80000 0\n",
		"none.cnf":         "p cnf 0 0\n", "cut.cnf": "p cnf 1 2\n1 0\n", "bad.cnf": "p cnf 1 1\ny 0\n", "empty.cnf": "",
	} {
		testkit.Write(t, s.path(name), []byte(text))
	}
	s.serve("--state", "served")
	for _, c := range []struct{ line, holds string }{
		{"satfolio -q sat.cnf", "v 1 -2 3 -4 0\nexit 10"},
		{"satfolio solve -q -n sat.cnf", "exit 10"},
		{"cat packed.gz | satfolio -q", "v -1 2 0"},
		{"(echo skipped; cat sat.cnf) > two; (read; satfolio -q -) < two", "exit 10"},
		{"satfolio -q odd* --json | sed 's/\"job\":\"[^\"]*\",\\?//g' | grep -o '\"\\(file\\|sha256\\|warnings\\|model\\)\":[^,]*'", `"model":[1]`},
		{"satfolio -q sparse.cnf", "v -7 1999999 0"},
		{"satfolio -q none.cnf", "exit 10"},
		{"satfolio -q unsat.cnf p.drat.gz --core c.cnf; cat c.cnf; zcat p.drat.gz; satfolio check unsat.cnf p.drat.gz; rm c.cnf p.drat.gz", "s VERIFIED"},
		{"satfolio -q sparse-unsat.cnf - --core -", "-7 -80000 0\n"},
		{"mkfifo f; satfolio -q sparse-unsat.cnf f > said & satfolio check sparse-unsat.cnf f; wait; cat said; rm f", "s VERIFIED"},
		{"satfolio -q sat.cnf p.drat; ls p.drat", "No such file"},
		{"satfolio -q unsat.cnf unsat.cnf -f", "would overwrite"},
		{"satfolio -q unsat.cnf --check-unsat proof --json | grep -o '\"verification\":\"[a-z]*'", "proof"},
		{"satfolio -q hard.cnf --timeout 50ms", "c no answer within 50ms of CPU time\ns UNKNOWN\nexit 0"},
		{"satfolio -q hard.cnf -t 0.1", "c no answer by the deadline of 100ms\ns UNKNOWN\nexit 0"},
		{"satfolio -q cut.cnf", "exit 1\n"},
		{"satfolio -q cut.cnf --relaxed", "exit 10"},
		{"satfolio -q bad.cnf", "bad.cnf: line 2"},
		{"satfolio -q empty.cnf", "empty file"},
		{"satfolio -q .", "is a directory"},
	} {
		local, remote := s.shell(c.line), s.shell(c.line, "SATFOLIO_SERVER=served")
		if local != remote || !strings.Contains(remote, c.holds) {
			t.Errorf("%s must have %q. Here it gives\n%s\nand with a server\n%s", c.line, c.holds, local, remote)
		}
	}
	if jobs := s.listed("--server", "served"); len(jobs) < 15 {
		t.Errorf("the daemon has had only %d jobs", len(jobs))
	}
	if said := s.shell("satfolio -q sat.cnf --server served --cores 1 --seed 3 --timeout 1m"); !strings.Contains(said, "in place of --cores, --seed;") || !strings.HasSuffix(said, "exit 10\n") {
		t.Errorf("flags that the server cannot use: %s", said)
	}
	s.fails("nosuch", "sat.cnf", "--server", "served", "--solvers", "nosuch")
	s.fails("cannot reach the server in", "sat.cnf", "--server", "in", "-t", "0.3")
}

func TestASignalCancelsTheCallsJob(t *testing.T) {
	t.Parallel()
	s := newSite(t)
	s.serve()
	testkit.Write(t, s.path("hard.cnf"), hopeless(0).DIMACS())
	for i, signal := range []syscall.Signal{syscall.SIGINT, syscall.SIGTERM, syscall.SIGHUP} {
		call := s.start("hard.cnf", "--server", "state")
		s.awaitListed("running", 1)
		call.signal(signal)
		if err := call.Wait(); err != nil || len(s.listed("--status", "cancelled")) != i+1 || len(s.listed()) != i+1 {
			t.Fatalf("after %v: %v, with the jobs %+v", signal, err, s.listed())
		}
	}
}

// gated is a solver that says UNSAT once the file "open" exists, and until then keeps its core.
func (s *site) gated() string {
	return s.solver("gated", fmt.Sprintf("until [ -e %q ]; do :; done; echo s UNSATISFIABLE", s.path("open")))
}

func TestCallsOutliveARestartAndAFullQueue(t *testing.T) {
	t.Parallel()
	s := newSite(t)
	s.configure("solvers = ['gated']\ncores = 1\nmax-queue = 1\n" + s.gated())
	daemon := s.serve()
	var calls []*process
	for i := range 2 {
		calls = append(calls, s.start(testkit.Write(t, s.path(fmt.Sprint(i, ".cnf")), hopeless(i).DIMACS()), "--server", "state"))
		s.awaitListed("running", 1)
	}
	calls[1].awaitEvent("server_busy", "")
	daemon.kill()
	calls[0].awaitEvent("server_lost", "")
	s.serve().stop()
	testkit.Write(t, s.path("open"), nil)
	s.serve()
	for _, call := range calls {
		if _ = call.Wait(); call.ProcessState.ExitCode() != 20 {
			t.Errorf("exit code %d: %s", call.ProcessState.ExitCode(), call.log())
		}
	}
	if jobs := s.listed("--all"); len(jobs) != 2 {
		t.Errorf("two calls made the jobs %+v", jobs)
	}
}

func TestASolverThatIsSatfolioDoesNotCallTheDaemon(t *testing.T) {
	t.Parallel()
	s := newSite(t)
	s.configure("solvers = ['nested']\n" + s.solver("nested", `[ -z "$SATFOLIO_TOKEN" ] && exec satfolio -q "$1" --config /dev/null --state `+s.path("own")+` --solvers gophersat`))
	s.env = append(s.env, "SATFOLIO_SERVER="+s.path("state"), "SATFOLIO_TOKEN=secret")
	s.serve()
	testkit.Write(t, s.path("sat.cnf"), easySat.DIMACS())
	if _, code := s.output("sat.cnf"); code != 10 || len(s.listed()) != 1 {
		t.Errorf("exit code %d, with the jobs %+v", code, s.listed())
	}
}

// `go run ./tools/measure crowd` does this with 200 calls.
func TestManyCallsShareTheDaemonsCores(t *testing.T) {
	t.Parallel()
	const calls = 24
	s := newSite(t)
	// Each run notes how many are not suspended. It looks twice, since they may take turns while it counts.
	s.configure("solvers = ['counting']\nidle-learning = 0\n" + s.solver("counting", fmt.Sprintf(`cd %q; touch run.$$
working() { for run; do read -r _ _ state _ < /proc/${run#run.}/stat && case $state in R|S) echo $run;; esac; done 2>/dev/null; }
working $(working run.*) | wc -l >> counts
exec satfolio -q "$1" --config /dev/null --state /dev/null/none --solvers gophersat --cores 1`, s.folder)))
	s.serve()
	var all sync.WaitGroup
	for i := range calls {
		f := generate.Random(uint64(i), 3, 12, 55)
		name := testkit.Write(t, s.path(fmt.Sprint(i, ".cnf")), f.DIMACS())
		all.Go(func() {
			text, code := s.output("-q", name, "--server", "state")
			isTrue := func(variable int) bool {
				return !strings.Contains(strings.ReplaceAll(text, "\n", " "), fmt.Sprintf(" -%d ", variable))
			}
			if want := f.BruteForce(); want && (code != 10 || !f.SatisfiedBy(isTrue)) || !want && code != 20 {
				t.Errorf("%s: exit code %d with %q", name, code, text)
			}
		})
	}
	all.Wait()
	counts, err := os.ReadFile(s.path("counts"))
	testkit.Must(t, err)
	if len(strings.Fields(string(counts))) < calls {
		t.Errorf("too few runs: %q", counts)
	}
	for _, word := range strings.Fields(string(counts)) {
		if working, _ := strconv.Atoi(word); working < 1 || working > 2 {
			t.Errorf("%s solvers were at work on two cores", word)
		}
	}
}
