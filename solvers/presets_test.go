package solvers

import (
	"bytes"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"satfolio/internal/testkit"
	"satfolio/internal/testkit/generate"
	"satfolio/solvers/internal/proc"
)

func find(t *testing.T, name string, own ...Custom) *Solver {
	t.Helper()
	found, err := Find([]string{name}, own)
	testkit.Must(t, err)
	return found[0]
}

func start(t *testing.T, s *Solver, f generate.Formula, options RunOptions) *Process {
	t.Helper()
	launcher := NewLauncher()
	t.Cleanup(launcher.Close)
	p, err := launcher.Start(s, testkit.Formula(t, f.DIMACS()), options)
	testkit.Must(t, err)
	t.Cleanup(p.Close)
	return p
}

func finish(t *testing.T, s *Solver, f generate.Formula, options RunOptions) Outcome {
	t.Helper()
	return start(t, s, f, options).Advance(t.Context(), time.Minute)
}

func checkAnswers(t *testing.T, s *Solver) {
	t.Helper()
	for i, c := range []struct {
		formula generate.Formula
		want    Status
	}{
		{generate.Formula{}, Satisfiable},
		{generate.Formula{Variables: 9, Clauses: [][]int{{2, 2, -2}, {-4}}}, Satisfiable},
		{generate.Random(1, 3, 20_000, 30_000), Satisfiable}, // a model longer than a pipe holds
		{generate.Formula{Clauses: [][]int{{}}}, Unsatisfiable},
		{generate.Pigeonhole(4), Unsatisfiable},
	} {
		for _, options := range []RunOptions{{Default: true}, {Seed: 1}, {Seed: MaxSeed}} {
			if s.Incomplete && c.want == Unsatisfiable {
				continue
			}
			if o := finish(t, s, c.formula, options); o.Status != c.want || c.want == Satisfiable && !c.formula.SatisfiedBy(o.Model.Value) {
				t.Errorf("formula %d with %+v: status %d, %v", i, options, o.Status, o.Err)
			}
		}
	}
}

func TestRealSolvers(t *testing.T) {
	for _, preset := range presets {
		t.Run(preset.name, func(t *testing.T) {
			if preset.name != "gophersat" {
				testkit.Slow(t)
			}
			if strings.HasPrefix(preset.install, "apt-get") {
				testkit.Need(t, preset.program)
			} else if preset.program != "" {
				testkit.Optional(t, preset.program)
			}
			s := find(t, preset.name)
			checkAnswers(t, s)

			models := map[string]bool{}
			for seed := 1; seed <= 4; seed++ {
				models[string(finish(t, s, generate.Random(3, 3, 200, 790), RunOptions{Seed: seed * 7919}).Model)] = true
			}
			if len(models) < 2 && preset.name != "gini" { // which has no seed
				t.Error("four seeds gave one model, so they may not change the search")
			}

			p := start(t, s, generate.Pigeonhole(14), RunOptions{Default: true})
			for range 3 {
				o := p.Advance(t.Context(), 20*time.Millisecond)
				if o.Status != Suspended || o.CPU+o.Blocked < 19*time.Millisecond || o.Memory == 0 {
					t.Fatalf("slice ended as %+v", o)
				}
			}
		})
	}
}

// The fakes refuse what the real programs refuse, and hand the solving to a built-in solver.
func fakeOnPath(t *testing.T, name, checks string) (calls func() string) {
	t.Helper()
	testkit.Need(t, "bash")
	folder := t.TempDir()
	binary, err := os.Executable()
	testkit.Must(t, err)
	testkit.Script(t, filepath.Join(folder, name), `echo "$@" >>"`+folder+`/calls"
`+checks+`
bash -c 'exec -a `+proc.ChildPrefix+`gophersat "$0"' "`+binary+`" <"$input"
code=$?
[ -n "$quiet_exit" ] || exit $code`)
	t.Setenv("PATH", folder+":"+os.Getenv("PATH"))
	return func() string {
		text, _ := os.ReadFile(filepath.Join(folder, "calls"))
		return string(text)
	}
}

func TestKissatPreset(t *testing.T) {
	testkit.Slow(t)
	calls := fakeOnPath(t, "kissat", `input=/dev/stdin
for arg; do case $arg in
	-q | --randecinit=0) ;;
	--seed=*) [ "${arg#*=}" -ge 0 ] && [ "${arg#*=}" -le 2147483647 ] || exit 1 ;;
	-*) exit 1 ;;
	*) input=$arg ;;
esac; done`)
	checkAnswers(t, find(t, "kissat"))
	lines := strings.Split(calls(), "\n")
	if strings.Contains(lines[0], "--") || !strings.Contains(lines[1], "--seed=1 --randecinit=0") {
		t.Errorf("a first run and a restart were called as %q", lines[:2])
	}
}

func TestGiniPreset(t *testing.T) {
	testkit.Slow(t)
	fakeOnPath(t, "gini", `input=/dev/stdin quiet_exit=1 limit=30s model=
while [ $# -gt 0 ]; do case $1 in
	-satcomp) quiet_exit= ;;
	-model) model=1 ;;
	-timeout) shift; limit=$1 ;;
	*.cnf) input=$1 ;;
	*) exit 1 ;;
esac; shift; done
echo "c [gini] s SATISFIABLE or not, we shall see" >&2
case $limit in *[0-9][0-9][0-9]h) ;; *) echo "s UNKNOWN"; exit 0 ;; esac
[ -n "$model" ] || { echo "s SATISFIABLE"; exit 10; }`)
	s := find(t, "gini")
	checkAnswers(t, s)
	if s.Seeded {
		t.Error("gini has no seed")
	}
}

func TestFind(t *testing.T) {
	folder := t.TempDir()
	testkit.Script(t, filepath.Join(folder, "z3"), "")
	testkit.Script(t, filepath.Join(folder, "clasp"), "")
	t.Setenv("PATH", folder)
	found, err := Find(nil, []Custom{{Name: "mine", Command: []string{"z3", "{cnf}"}}})
	testkit.Must(t, err)
	var names []string
	for _, s := range found {
		names = append(names, s.Name)
	}
	if !slices.Equal(names, []string{"walk", "clasp", "gophersat", "mine"}) || found[len(found)-1].Seeded {
		t.Errorf("found %v", names)
	}
	for name, want := range map[string]string{"cadical": "apt-get install cadical", "nonesuch": `no solver is called "nonesuch"`} {
		if _, err := Find([]string{name}, nil); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: %v", name, err)
		}
	}
}

func TestVersionFollowsCommandAndProgram(t *testing.T) {
	script := testkit.Write(t, filepath.Join(t.TempDir(), "solve.sh"), []byte("one"))
	log := testkit.Write(t, script+".log", nil)
	look := func(args ...string) *Solver {
		return find(t, "s", Custom{Name: "s", Command: append([]string{"sh", script, log}, args...)})
	}
	before := look()
	testkit.Write(t, log, []byte("output"))
	if look().Version != before.Version || before.Changed() || look("--fast").Version == before.Version {
		t.Error("the version does not follow the command alone")
	}
	testkit.Write(t, script, bytes.Repeat([]byte("two"), 2))
	if look().Version == before.Version || !before.Changed() {
		t.Error("the version does not follow the script")
	}
}
