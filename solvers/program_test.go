package solvers

import (
	"os"
	"path/filepath"
	"testing"

	"satfolio/internal/testkit"
)

func TestWhichMembersShareAProgram(t *testing.T) {
	folder := t.TempDir()
	at := func(name string) string { return filepath.Join(folder, name) }
	script := func(name, body string) string { return testkit.Script(t, at(name), body) }
	one, other := script("one", "read x; echo 1"), script("other", "read x; echo 2")
	testkit.Must(t, os.Symlink(one, at("link")))
	anything := script("anything", `exec "$@"`)
	groups := [][][]string{
		{
			{one}, {one, "--fast", "true"}, {at("link")}, {script("copy", "read x; echo 1")}, {"sh", "-e", one}, {"env", "A=1", "timeout", "5", one},
			{script("wrapper", "# comment\nexec "+one+` --slow "$@"`)}, {"sh", "-c", one + ` "$0"`, "{cnf}"}, {anything, one},
		},
		{{other}, {"sh", other}, {"env", other}, {anything, other}},
		{{script("chooser", "[ -e x ] && exit 20; exec "+one)}},
		{{"sh", "-c", "read x; echo 3"}},
		{{"sh", "-c", "read x; echo 4"}},
		{{script("loop", "exec "+at("loop"))}},
	}
	group := map[*Solver]int{}
	for i, commands := range groups {
		for _, command := range commands {
			found, err := Find([]string{"mine"}, []Custom{{Name: "mine", Command: command}})
			testkit.Must(t, err)
			group[found[0]] = i
		}
	}
	builtIn, err := Find([]string{"walk", "gophersat"}, nil)
	testkit.Must(t, err)
	group[builtIn[0]], group[builtIn[1]] = -1, -2
	for a := range group {
		for b := range group {
			if got := a.SharesProgram(b); got != (group[a] == group[b]) {
				t.Errorf("%s %q and %s %q: %t", a.Path, a.recipe.args, b.Path, b.recipe.args, got)
			}
		}
	}
	steps := []Custom{{Name: "s", Command: []string{one}}, {Name: "t", Command: []string{at("link")}}}
	pairs, err := FindMembers([]string{"gauss+gophersat", "s+walk", "t+gophersat"}, nil, steps)
	testkit.Must(t, err)
	if pairs[0].SharesProgram(pairs[1]) || !pairs[1].SharesProgram(pairs[2]) || !builtIn[1].SharesProgram(pairs[0]) {
		t.Error("pairs are not compared by both their parts")
	}
}
