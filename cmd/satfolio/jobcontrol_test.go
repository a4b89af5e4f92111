package main

import (
	"fmt"
	"os/exec"
	"slices"
	"strings"
	"syscall"
	"testing"

	"golang.org/x/sys/unix"

	"satfolio/internal/testkit"
)

// startJob starts a program as a shell would, in a process group of its own.
func (s *site) startJob(line ...string) *process {
	p := &process{site: s, Cmd: exec.Command(line[0], line[1:]...)}
	p.Dir, p.Env, p.SysProcAttr = s.folder, s.env, &syscall.SysProcAttr{Setpgid: true}
	testkit.Must(s, p.Start())
	s.Cleanup(p.kill)
	return p
}

// awaitStop returns the signal that a shell would name.
func (p *process) awaitStop() syscall.Signal {
	p.Helper()
	var status unix.WaitStatus
	testkit.Eventually(p.T, "it stops", func() bool {
		pid, _ := unix.Wait4(p.Process.Pid, &status, unix.WUNTRACED|unix.WNOHANG, nil)
		return pid > 0
	})
	return status.StopSignal()
}

func (p *process) minders() []testkit.Process {
	return testkit.Processes(func(other testkit.Process, _ []byte) bool {
		return other.Parent == p.Process.Pid && strings.Contains(other.Command, "minder")
	})
}

// solverStates has the letter from ps of each process of a run.
func (s *site) solverStates() (states string) {
	for _, child := range s.children() {
		if !strings.Contains(child.Command, "guard") {
			states += string(child.State)
		}
	}
	return states
}

func TestSolversStopAndContinueWithIt(t *testing.T) {
	t.Parallel()
	const escaping = `setsid sh -c 'while :; do :; done' & wait`
	for name, call := range map[string][]string{
		"stand-in": {"in/a.cnf", "--solvers=gophersat"},
		"solve":    {"solve", "in/a.cnf", "--solvers=mine"},
		"run":      {"run", "--solvers=gophersat,mine", "--cores=1"},
	} {
		t.Run(name, func(t *testing.T) {
			s := newSite(t)
			s.configure(s.solver("mine", escaping))
			s.drop("a.cnf", hopeless(0))
			p := s.startJob(append([]string{"satfolio"}, call...)...)
			isRunning := func() bool { return strings.Contains(s.solverStates(), "R") }
			hasMinder := func(states string) bool {
				return slices.ContainsFunc(p.minders(), func(m testkit.Process) bool { return strings.IndexByte(states, m.State) >= 0 })
			}
			stopAndContinue := func(stop syscall.Signal) (states string) {
				testkit.Eventually(t, "a solver runs", isRunning)
				testkit.Must(t, syscall.Kill(-p.Process.Pid, stop))
				if got := p.awaitStop(); got != stop {
					t.Errorf("%v stopped it as %v", stop, got)
				}
				testkit.Eventually(t, fmt.Sprint("the solvers follow ", stop), func() bool {
					states = s.solverStates()
					// The minder is for SIGSTOP alone.
					return !strings.ContainsAny(states, "RS") && (stop == syscall.SIGSTOP || !hasMinder("RS"))
				})
				testkit.Must(t, syscall.Kill(-p.Process.Pid, syscall.SIGCONT))
				return states
			}
			for _, stop := range []syscall.Signal{syscall.SIGTSTP, syscall.SIGTTIN, syscall.SIGTTOU, syscall.SIGTSTP, syscall.SIGSTOP} {
				if stop == syscall.SIGSTOP {
					testkit.Eventually(t, "the minder is there", func() bool { return hasMinder("S") })
				}
				// A stop between two runs finds no solver and shows nothing, so it is repeated.
				testkit.Eventually(t, fmt.Sprint(stop, " finds a solver"), func() bool { return stopAndContinue(stop) != "" })
			}
			testkit.Eventually(t, "a solver runs again", isRunning)
			p.stop()
		})
	}
}

func TestAnIgnoredStopSignalStaysIgnored(t *testing.T) {
	t.Parallel()
	s := newSite(t)
	s.drop("a.cnf", hopeless(0))
	p := s.startJob("sh", "-c", `trap "" TSTP; exec satfolio --cores=1 in/a.cnf`)
	testkit.Eventually(t, "a solver runs", func() bool { return len(s.children()) > 0 })
	p.signal(syscall.SIGTSTP)
	p.signal(syscall.SIGTTOU) // of two pending signals, the lower comes first
	if got := p.awaitStop(); got != syscall.SIGTTOU {
		t.Errorf("it was stopped by %v", got)
	}
}
