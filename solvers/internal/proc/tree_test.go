package proc

import (
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"satfolio/internal/testkit"
)

func init() { ServeChild(keepStarting) }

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
				if name != "orphan" {
					testkit.Slow(t)
				}
				supervisor, path := NewSupervisor(), testkit.Script(t, filepath.Join(t.TempDir(), "solver"), body)
				if supervisor.cgroups = ""; mechanism == "cgroup" {
					supervisor.cgroups = ownCgroup(t)
				}
				defer supervisor.Close()
				tree := startScript(t, supervisor, path)
				for range 2 {
					// The script itself uses next to none, so this is its children's.
					before := tree.CPU()
					tree.Resume()
					testkit.Eventually(t, "their time is counted", func() bool { return tree.Usage().CPU-before >= 100*time.Millisecond })
					tree.Suspend()
					if tree.HasExited() {
						t.Fatal("the script has ended")
					}
					testkit.Eventually(t, "all are stopped", func() bool {
						for _, member := range running(path) {
							if member.State == 'R' {
								return false
							}
						}
						return true
					})
				}
				tree.Kill()
				testkit.Eventually(t, "all are gone", func() bool { return len(running(path)) == 0 })
			})
		}
	}
}

// The runs end at the very moment at which their children leave the session.
func TestChildrenThatAreJustEscapingAreKilled(t *testing.T) {
	testkit.Slow(t)
	path := testkit.Script(t, filepath.Join(t.TempDir(), "solver"), `for i in 1 2 3 4; do (setsid sh -c 'sleep 600; :' "$0" &); done; sleep 600`)
	supervisor := NewSupervisor()
	defer supervisor.Close()
	for i := range 150 {
		tree := startScript(t, supervisor, path)
		time.Sleep(time.Duration(i%30) * 100 * time.Microsecond)
		tree.Suspend()
		tree.Kill()
	}
	testkit.Eventually(t, "all are gone", func() bool { return len(running(path)) == 0 })
}

func TestTheHelperRemovesWhatIsLeft(t *testing.T) {
	path := testkit.Script(t, filepath.Join(t.TempDir(), "solver"), `(setsid sh -c 'sleep 600; :' "$0" escaped &); sleep 600`)
	supervisor := NewSupervisor()
	defer startScript(t, supervisor, path).Kill()
	folder, err := supervisor.TempFolder()
	testkit.Must(t, err)
	testkit.Write(t, filepath.Join(folder, "input"), nil)
	testkit.Eventually(t, "a child has escaped", func() bool { return len(running(path+" escaped")) > 0 })
	supervisor.Close()
	testkit.Eventually(t, "all are gone", func() bool { return len(running(path)) == 0 })
	if _, err := os.Stat(folder); err == nil {
		t.Errorf("%s is still there", folder)
	}
}

func startScript(t *testing.T, s *Supervisor, path string) *Tree {
	t.Helper()
	tree, err := s.Start(Command{Path: path, Env: os.Environ(), Files: []uintptr{0, 1, 2}, MayFork: true, Tag: s.NewTag()})
	testkit.Must(t, err)
	return tree
}

func running(path string) []testkit.Process {
	return testkit.Processes(func(p testkit.Process, _ []byte) bool { return strings.Contains(p.Command, path) })
}
