package prepare

import (
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"satfolio/internal/testkit"
	"satfolio/solvers"
)

const formula = "p cnf 4 2\n1 2 0\n-1 3 4 0\n"

type fixture struct {
	*testing.T
	crew    *Crew
	members map[string]*solvers.Solver
	folder  string
}

// newFixture has a step that runs a script, with the arguments given, in front of both built-in solvers.
func newFixture(t *testing.T, script string, args ...string) *fixture {
	t.Helper()
	f := &fixture{T: t, members: map[string]*solvers.Solver{}, folder: t.TempDir()}
	program := testkit.Script(t, filepath.Join(f.folder, "step"), `echo ran >>"$0.log"; `+script)
	all, err := solvers.FindMembers([]string{"gophersat", "own+gophersat", "own+walk"}, nil, []solvers.Custom{{Name: "own", Command: append([]string{program}, args...)}})
	testkit.Must(t, err)
	for _, member := range all {
		f.members[member.Name] = member
	}
	launcher := solvers.NewLauncher()
	t.Cleanup(launcher.Close)
	f.crew = NewCrew(launcher, testkit.Formula(t, []byte(formula)), all)
	t.Cleanup(f.crew.Close)
	return f
}

// finish returns a member's last outcome, with the change that its step reported.
func (f *fixture) finish(member string, options solvers.RunOptions) solvers.Outcome {
	run, err := f.crew.Start(f.members[member], options)
	testkit.Must(f, err)
	defer run.Close()
	outcome := run.Advance(f.Context(), 10*time.Second)
	if change := outcome.Change; outcome.Status == solvers.Prepared {
		outcome = run.Advance(f.Context(), 10*time.Second)
		outcome.Change = change
	}
	return outcome
}

func TestWhatAStepWritesDecidesItsMember(t *testing.T) {
	for name, c := range map[string]struct {
		script string
		args   []string
		want   solvers.Status
		says   string
	}{
		"to standard output":  {`echo p cnf 4 3; tail -n +3; echo -2 0`, nil, solvers.Satisfiable, ""},
		"renamed into place":  {`echo chatter; (echo p cnf 4 3; tail -n +3 "$1"; echo -2 0) >"$2.x"; mv "$2.x" "$2"`, []string{"{cnf}", "{out}"}, solvers.Satisfiable, ""},
		"sparse new variable": {`printf 'p cnf 900000 3\n1 0\n-1 4 0\n900000 0\n'`, nil, solvers.Satisfiable, ""},
		"the empty clause":    {`printf 'p cnf 0 1\n0\n'`, nil, solvers.Unsatisfiable, ""},
		"nothing":             {`true`, nil, solvers.Redundant, ""},
		"no file":             {`true`, []string{"{out}"}, solvers.Redundant, ""},
		"the same clauses":    {`printf 'p cnf 4 2\n4 3 -1 0\n2 1 0\n'`, nil, solvers.Redundant, ""},
		"a broken promise":    {`printf 'p cnf 2 2\n-1 0\n-2 0\n'`, nil, solvers.Wrong, "does not satisfy clause 1"},
		"a crash":             {`echo -2 0; echo why >&2; exit 3`, nil, solvers.Failed, `the step own failed: it ended with exit code 3, saying "why"`},
		"half a formula":      {`printf 'p cnf 4 3\n1 0\n'`, nil, solvers.Failed, "what it wrote is no formula: line 2"},
		"without end":         {`exec yes 1 0`, nil, solvers.OutOfMemory, "the step own failed"},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			o := newFixture(t, c.script, c.args...).finish("own+gophersat", solvers.RunOptions{MaxMemory: 100 << 20})
			if o.Status != c.want || c.says != "" && !strings.Contains(o.Err.Error(), c.says) || c.want == solvers.Satisfiable && (o.Change == 0 || len(o.Model) > 1) {
				t.Errorf("%+v", o)
			}
		})
	}
}

func TestAStepRunsOnceForAllItsMembers(t *testing.T) {
	f := newFixture(t, `echo p cnf 4 3; tail -n +3; echo -2 0`)
	for _, member := range []string{"own+gophersat", "own+walk", "own+walk"} {
		if o := f.finish(member, solvers.RunOptions{Seed: 1}); o.Status != solvers.Satisfiable || o.Change != 0.25 || o.Model.Value(2) {
			t.Errorf("%s: %+v", member, o)
		}
	}
	if log, _ := os.ReadFile(filepath.Join(f.folder, "step.log")); string(log) != "ran\n" {
		t.Errorf("the step's log is %q", log)
	}
}

func TestAMemberWithoutARivalSolvesTheUnchangedFormula(t *testing.T) {
	if o := newFixture(t, `true`).finish("own+walk", solvers.RunOptions{Seed: 1}); o.Status != solvers.Satisfiable {
		t.Errorf("%+v", o)
	}
}

func TestTheStepsProofComesBeforeTheSolvers(t *testing.T) {
	f := newFixture(t, `printf '7 0' >"$1"; printf 'p cnf 2 4\n1 2 0\n-1 2 0\n1 -2 0\n-1 -2 0\n'`, "{proof}")
	proof := filepath.Join(t.TempDir(), "proof")
	o := f.finish("own+gophersat", solvers.RunOptions{Default: true, Proof: proof})
	f.crew.Close()
	text, _ := os.ReadFile(proof)
	if left, _ := os.ReadDir(filepath.Dir(proof)); o.Status != solvers.Unsatisfiable || !strings.HasPrefix(string(text), "7 0\n") || !strings.Contains(string(text), "\n0\n") || len(left) != 1 {
		t.Errorf("%+v with the proof %q, and the files %v", o, text, left)
	}
}
