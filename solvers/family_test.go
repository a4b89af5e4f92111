package solvers

import (
	"os"
	"strings"
	"testing"
	"time"

	"satfolio/internal/testkit"
	"satfolio/internal/testkit/generate"
)

// ownCgroup makes one below this process's, as systemd's delegation would.
func ownCgroup(t *testing.T) string {
	parent := currentCgroup()
	if parent == "" || !canStartInCgroup(parent) {
		t.Skip("needs a cgroup v2 that may be divided")
	}
	folder, err := os.MkdirTemp(parent, "satfolio-test-")
	testkit.Must(t, err)
	t.Cleanup(func() { testkit.Must(t, os.Remove(folder)) })
	return folder
}

func TestChildrenAreCountedStoppedAndKilled(t *testing.T) {
	const spin = `sh -c 'while :; do :; done' "$0"`
	for name, body := range map[string]string{
		"child":            spin + "; exit",
		"in another group": "timeout 600 " + spin + "; exit",
		"orphan":           "(setsid " + spin + " &); sleep 600",
		"short-lived":      `while :; do sh -c 'i=0; while [ $i -lt 999 ]; do i=$((i+1)); done'; done`,
	} {
		for _, mechanism := range []string{"tree", "cgroup"} {
			t.Run(name+"/"+mechanism, func(t *testing.T) {
				launcher, s := NewLauncher(), script(t, body)
				if launcher.cgroups = ""; mechanism == "cgroup" {
					launcher.cgroups = ownCgroup(t)
				}
				defer launcher.Close()
				p, err := launcher.Start(s, testkit.Formula(t, generate.Trivial(0).DIMACS()), RunOptions{})
				testkit.Must(t, err)
				defer p.Close()
				members := func() []testkit.Process {
					return testkit.Processes(func(p testkit.Process, _ []byte) bool { return strings.Contains(p.Command, s.Path) })
				}
				for range 2 {
					if o := p.Advance(t.Context(), 200*time.Millisecond); o.Status != Suspended || o.CPU < 100*time.Millisecond {
						t.Fatalf("%+v", o)
					}
					testkit.Eventually(t, "all are stopped", func() bool {
						for _, member := range members() {
							if member.State == 'R' {
								return false
							}
						}
						return true
					})
				}
				p.Close()
				testkit.Eventually(t, "all are gone", func() bool { return len(members()) == 0 })
			})
		}
	}
}

// The runs end at the very moment at which their children leave the session.
func TestChildrenThatAreJustEscapingAreKilled(t *testing.T) {
	launcher, s := NewLauncher(), script(t, `for i in 1 2 3 4; do (setsid sh -c 'sleep 600; :' "$0" &); done; sleep 600`)
	defer launcher.Close()
	formula := testkit.Formula(t, generate.Trivial(0).DIMACS())
	for i := range 150 {
		p, err := launcher.Start(s, formula, RunOptions{})
		testkit.Must(t, err)
		p.Advance(t.Context(), time.Duration(i%30)*100*time.Microsecond)
		p.Close()
	}
	testkit.Eventually(t, "all are gone", func() bool {
		return len(testkit.Processes(func(p testkit.Process, _ []byte) bool { return strings.Contains(p.Command, s.Path) })) == 0
	})
}
