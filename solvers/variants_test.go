package solvers

import (
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"satfolio/internal/testkit"
	"satfolio/internal/testkit/generate"
)

func TestOnlyTheOptionsOfTheInstalledVersionAreTried(t *testing.T) {
	folder := t.TempDir()
	t.Setenv("PATH", folder+":"+os.Getenv("PATH"))
	testkit.Script(t, filepath.Join(folder, "cadical"), `printf '  -P<rounds> x\n  --elim=bool y\n  --walkrounds=0..9\n  --no-phase\n --unsatisfied'`)
	var names []string
	for _, variant := range find(t, "cadical").Variants(true) {
		names = append(names, variant.Name)
	}
	if !slices.Equal(names, []string{"cadical-P1", "cadical--elim=0"}) {
		t.Errorf("%v", names)
	}
	if _, err := Find([]string{"cadical--walk=0"}, nil); err == nil || !strings.Contains(err.Error(), "does not have") {
		t.Errorf("a variant that it lacks: %v", err)
	}
	if members, err := FindMembers([]string{"symmetry+cadical--elim=0"}, nil, nil); err != nil || len(members) != 1 || members[0].Base.Base.Name != "cadical" {
		t.Errorf("behind a step: %v, %v", members, err)
	}
}

func TestAnOwnSolversOptionsGoLast(t *testing.T) {
	own := Custom{Name: "mine", Command: []string{"true", "{cnf}"}, Options: []string{"--level 2", "fast+/"}}
	variants := find(t, "mine", own).Variants(true)
	if got := variants[0].arguments("F", "", RunOptions{}); variants[0].Name != "mine--level_2" || variants[1].Name != "mine-fast_" || !slices.Equal(got, []string{"F", "--level", "2"}) {
		t.Errorf("%s runs with %q, and the next is %s", variants[0].Name, got, variants[1].Name)
	}
	if variants[0].Version == variants[1].Version || !variants[0].SharesProgram(variants[1]) {
		t.Error("variants must be one program in two versions")
	}
}

func TestEveryRealVariantAnswersAndProves(t *testing.T) {
	testkit.Slow(t)
	for _, preset := range presets {
		if preset.options == nil {
			continue
		}
		t.Run(preset.name, func(t *testing.T) {
			if strings.HasPrefix(preset.install, "apt-get") {
				testkit.Need(t, preset.program)
			}
			testkit.Optional(t, preset.program)
			variants := find(t, preset.name).Variants(true)
			if len(variants) < len(preset.options)*3/4 {
				t.Errorf("it has only %d of %d options", len(variants), len(preset.options))
			}
			for _, s := range variants {
				options := RunOptions{Seed: 5}
				if o := finish(t, s, generate.Random(1, 3, 100, 380), options); o.Status != Satisfiable {
					t.Errorf("%s: status %d, %v", s.Name, o.Status, o.Err)
				}
				if s.Proves() {
					options.Proof = filepath.Join(t.TempDir(), "proof")
				}
				if o := finish(t, s, generate.Pigeonhole(6), options); o.Status != Unsatisfiable {
					t.Errorf("%s: status %d, %v", s.Name, o.Status, o.Err)
				} else if s.Proves() && finish(t, BuiltinChecker(""), generate.Pigeonhole(6), options).Status != Unsatisfiable {
					t.Errorf("the proof of %s is not accepted", s.Name)
				}
			}
		})
	}
}
