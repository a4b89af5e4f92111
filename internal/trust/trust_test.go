package trust

import (
	"path/filepath"
	"testing"

	"satfolio/internal/state"
	"satfolio/internal/testkit"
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
		if left := Trusted(state.Blame(nil, "why", WordOf(part)), parts); len(left) != len(parts)-1 {
			t.Errorf("%s leaves %d of %d", part.Name, len(left), len(parts))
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
		all := state.Blame(nil, "why", WordOf(liar))
		if left := Trusted(all, members); len(left) > 0 {
			t.Errorf("%s leaves %s", liar.Name, left[0].Name)
		}
		for _, mode := range members[1:] {
			if !state.Distrusts(append(all, Implied(all)...), mode.Name, mode.Version) {
				t.Errorf("%s leaves what a release stored for %s", liar.Name, mode.Name)
			}
		}
	}
}
