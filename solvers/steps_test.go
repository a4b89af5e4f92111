package solvers

import (
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"satfolio/internal/testkit"
)

func TestFindMembers(t *testing.T) {
	folder := t.TempDir()
	for _, program := range []string{"minisat", "cadical", "sbva"} {
		testkit.Script(t, filepath.Join(folder, program), "")
	}
	t.Setenv("PATH", folder)
	own, steps := []Custom{{Name: "c++", Command: []string{"minisat"}}}, []Custom{{Name: "mine", Command: []string{"sbva"}}}
	find := func(names ...string) (found []string, provers string) {
		members, err := FindMembers(names, own, steps)
		if err != nil {
			return []string{err.Error()}, ""
		}
		for _, m := range members {
			if found = append(found, m.Name); m.Proves() {
				provers += m.Name + " "
			}
		}
		return found, provers
	}
	for names, want := range map[string]string{
		"cadical":                "cadical",
		"mine+walk":              "mine+walk",
		"mine+c++ c++ sbva+walk": "c++ sbva+walk mine+c++",
		"none+walk":              `no step is called "none"`,
		"mine+none":              `no solver is called "none"`,
		"satsuma+walk":           "step satsuma was not found: build",
	} {
		if got, _ := find(strings.Fields(names)...); !strings.HasPrefix(strings.Join(got, " "), want) || len(got) > len(strings.Fields(names)) {
			t.Errorf("%s: got %q", names, got)
		}
	}
	if all, provers := find(); !slices.Contains(all, "mine+cadical") || slices.Contains(all, "mine+minisat") || provers != "cadical cadical-sat gophersat gauss+cadical circuit+cadical sbva+cadical " {
		t.Errorf("by default: %q, of which %q prove", all, provers)
	}
}
