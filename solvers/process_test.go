package solvers

import (
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"satfolio/internal/testkit"
	"satfolio/internal/testkit/generate"
	"satfolio/solvers/internal/proc"
)

func script(t *testing.T, body string, args ...string) *Solver {
	t.Helper()
	path := testkit.Script(t, filepath.Join(t.TempDir(), "solver"), body)
	return find(t, "fake", Custom{Name: "fake", Command: append([]string{path}, args...)})
}

func TestWhatASolverSaysIsChecked(t *testing.T) {
	formula := generate.Formula{Variables: 3, Clauses: [][]int{{1, 2}, {-1}}}
	for _, c := range []struct {
		body  string
		want  Status
		cause string
	}{
		{`printf 'c hello\nv -1\r\nv 2\ns SATISFIABLE'`, Satisfiable, ""},
		{`echo s UNSATISFIABLE; exit 20`, Unsatisfiable, ""},
		{`printf '\033[1;32ms SATISFIABLE\033[0m\n\033[2mv -1 \033[1m2\033(B\033[m 0\n'`, Satisfiable, ""},
		{`printf 's \033[31mUNSATISFIABLE\033[0m'; exit 20`, Unsatisfiable, ""},
		{`printf '\033[2mc s UNSATISFIABLE\n'`, Failed, "no answer"},
		{`printf 's mc 4\ns SATISFIABLE\ns\ns UNSAT cores 0\nv -1 2 0\ns mc 4\n'`, Satisfiable, ""},
		{`printf 's UNSATISFIABLE\ns mc 0\ns UNSAT\n'`, Unsatisfiable, ""},
		{`printf 's SATISFIABLE\nv -1 2 3 0\ns SATISFIABLE\nv -1 2 -3 0\n'`, Satisfiable, ""},
		{`echo s mc 4`, Failed, `"s mc 4"`},
		{`printf 's UNSATISFIABLE\ns mc 4\n\033[32ms SATISFIABLE\nv -1 2 0\ns UNSATISFIABLE\n'`, Failed, "both"},
		{`printf 's UNKNOWN\ns UNSATISFIABLE\n'`, Unsatisfiable, ""},
		{`printf 's UNSATISFIABLE\ns UNKNOWN\n'`, Failed, "then UNKNOWN"},
		{`printf 's SATISFIABLE\nv -1 2 0\ns UNKNOWN\n'`, Satisfiable, ""},
		{`printf 's SATISFIABLE\nv -1\ns UNKNOWN\n'`, Failed, "then UNKNOWN"},
		{`echo s UNKNOWN`, GaveUp, "gave up"},
		{`printf 's SATISFIABLE\nv 1 2 0\n'`, Wrong, "does not satisfy clause 2"},
		{`printf 's SATISFIABLE\nv -1 2 -2 0\n'`, Failed, "both true and false"},
		{`printf 's SATISFIABLE\nv -1 2 99999999999999999999 0\n'`, Failed, "no literal"},
		{`printf 's SATISFIABLE\nv -1 two 0\n'`, Failed, "no literal"},
		{`echo s SATISFIABLE; exit 10`, Failed, "no model"},
		{`printf 's SATISFIABLE\ns UNSATISFIABLE\n'`, Failed, "both"},
		{`echo s UNSATISFIABLE; exit 10`, Failed, "exit code 10"},
		{`echo s UNSATISFIABLE; kill -SEGV $$`, Failed, "signal 11"},
		{`echo c s UNSATISFIABLE; echo s UNSATISFIABLE >&2; exit 20`, Failed, "no answer"},
		{`echo parse error in line 3`, Failed, `"parse error in line 3"`},
		{`exec yes c`, Failed, "--max-output"},
		{`exec yes >&2`, Failed, "--max-output"},
		{`trap '' PIPE; while :; do printf 'v 2 2 2 2 2 2 2 2 2 2 2 2 2 2 2'; done 2>/dev/null`, Failed, "--max-output"},
	} {
		o := finish(t, script(t, c.body), formula, RunOptions{MaxOutput: 100_000})
		if o.Status != c.want || (o.Err == nil) != (c.cause == "") || o.Err != nil && !strings.Contains(o.Err.Error(), c.cause) {
			t.Errorf("%s: status %d, %v", c.body, o.Status, o.Err)
		}
	}
}

func TestOwnSolverGetsACleanCopyAndItsSeed(t *testing.T) {
	s := script(t, `case $2 in *.cnf) ;; *) exit 1 ;; esac
[ "$1" = '--seed=7;$(x)' ] && [ "$(tail -n 2 "$2")" = "$(printf 'p cnf 1 1\n1 0')" ] && cmp - "$2" && ! echo x >>"$2" && printf 's SATISFIABLE\nv 1 0\n'`, "--seed={seed};$(x)", "{cnf}")
	if o := finish(t, s, generate.Formula{Variables: 5, Clauses: [][]int{{1}}}, RunOptions{Seed: 7, Default: true}); o.Status != Satisfiable {
		t.Error(o.Err)
	}
}

func TestSuspendedRunUsesNoCPU(t *testing.T) {
	p := start(t, find(t, "walk"), generate.Pigeonhole(9), RunOptions{})
	o := p.Advance(t.Context(), 30*time.Millisecond)
	testkit.Eventually(t, "the run is stopped", func() bool {
		return len(testkit.Processes(func(p testkit.Process, _ []byte) bool {
			return p.Parent == os.Getpid() && p.State == 'T' && strings.HasPrefix(p.Command, proc.ChildPrefix+"walk")
		})) == 1
	})
	before := p.tree.CPU()
	time.Sleep(50 * time.Millisecond)
	if after := p.tree.CPU(); after != before || o.CPU > after {
		t.Errorf("the clock went from %v to %v, and the slice reported %v", before, after, o.CPU)
	}
}

func TestASliceCountsTheTimeOfChildren(t *testing.T) {
	testkit.Slow(t)
	const spin = `sh -c 'while :; do :; done'`
	for _, body := range []string{
		spin + "; exit",
		"timeout 600 " + spin + "; exit",
		"(setsid " + spin + " &); sleep 600",
		`while :; do sh -c 'i=0; while [ $i -lt 999 ]; do i=$((i+1)); done'; done`,
	} {
		p := start(t, script(t, body), generate.Trivial(0), RunOptions{})
		for range 2 {
			if o := p.Advance(t.Context(), 200*time.Millisecond); o.Status != Suspended || o.CPU < 100*time.Millisecond {
				t.Fatalf("%s: %+v", body, o)
			}
		}
	}
}
