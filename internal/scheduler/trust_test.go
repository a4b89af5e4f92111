package scheduler

import (
	"path/filepath"
	"testing"

	"satfolio/internal/results"
	"satfolio/internal/state"
	"satfolio/internal/testkit"
	"satfolio/internal/testkit/generate"
	"satfolio/solvers"
)

func TestBuiltInPartsFallOneByOne(t *testing.T) {
	var parts []*solvers.Solver
	for _, a := range append(solvers.Survey(nil), solvers.SurveySteps(nil)...) {
		if a.Solver != nil && a.Solver.Path == "" {
			parts = append(parts, a.Solver)
		}
	}
	for _, part := range parts {
		if left := Trusted(state.Blame(nil, "why", wordOf(part)), parts); len(left) != len(parts)-1 {
			t.Errorf("%s leaves %v", part.Name, Names(left))
		}
	}
}

func TestAModeStandsAndFallsWithItsSolver(t *testing.T) {
	folder := t.TempDir()
	testkit.Script(t, filepath.Join(folder, "cadical"), "exit 0")
	t.Setenv("PATH", folder)
	members, err := solvers.FindMembers([]string{"cadical", "cadical-sat", "gauss+cadical-sat"}, nil, nil)
	testkit.Must(t, err)
	for _, liar := range members[:2] {
		all := state.Blame(nil, "why", wordOf(liar))
		if left := Trusted(all, members); len(left) > 0 {
			t.Errorf("%s leaves %v", liar.Name, Names(left))
		}
		for _, mode := range members[1:] {
			if !state.Distrusts(append(all, Implied(all)...), mode.Name, mode.Version) {
				t.Errorf("%s leaves what a release stored for %s", liar.Name, mode.Name)
			}
		}
	}
}

func TestADamagedModelConvictsNobody(t *testing.T) {
	s, db := start(t)
	text := generate.Pigeonhole(3).DIMACS()
	digest := testkit.Formula(t, text).Digest
	testkit.Must(t, db.Commit([]state.Entry{{Digest: digest, Result: &results.Result{Status: results.Sat, Model: []byte{255, 255}}}}))
	reports, _ := submit(s, text)
	testkit.Must(t, db.Commit([]state.Entry{(<-reports).Entry}))
	if known, err := db.Answer(digest); err != nil || known.Status != results.Unsat || !known.Trusted {
		t.Errorf("%+v, %v", known, err)
	}
}
