package proc

import (
	"os"
	"os/exec"
	"slices"
	"strings"
	"syscall"
	"testing"

	"satfolio/internal/testkit"
)

// keepStarting is a child that spends most of its time in the start of a run.
func keepStarting(_ string, args []string) (code int, err error) {
	supervisor := NewSupervisor()
	start := func(seconds string) (*Tree, error) {
		return supervisor.Start(Command{Path: args[0], Args: []string{seconds}, Tag: supervisor.NewTag()})
	}
	lasting, err := start("900") // which brings the minder
	for err == nil {
		lasting.Usage()
		lasting.Resume()
		var brief *Tree
		if brief, err = start("600"); err == nil {
			brief.Kill()
		}
	}
	return 1, err
}

func TestARunThatIsJustStartingFollowsSIGSTOP(t *testing.T) {
	testkit.Slow(t)
	sleep, err := exec.LookPath("sleep")
	testkit.Must(t, err)
	starter := &exec.Cmd{Path: self, Args: []string{ChildPrefix + "starter", sleep}, Stderr: os.Stderr}
	testkit.Must(t, starter.Start())
	defer func() { _, _ = starter.Process.Kill(), starter.Wait() }()
	has := func(program, states string) bool {
		return slices.ContainsFunc(running(program), func(p testkit.Process) bool {
			return p.Parent == starter.Process.Pid && strings.IndexByte(states, p.State) >= 0
		})
	}
	testkit.Eventually(t, "the minder is there", func() bool { return has(minderName, "S") })
	for range 8 {
		testkit.Eventually(t, "its runs go on", func() bool { return has(sleep+" 900", "S") })
		testkit.Must(t, starter.Process.Signal(syscall.SIGSTOP))
		testkit.Eventually(t, "its runs stand still", func() bool { return has(sleep+" 900", "T") && !has(sleep+" 600", "RS") })
		testkit.Must(t, starter.Process.Signal(syscall.SIGCONT))
	}
}
