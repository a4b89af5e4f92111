package proc

import (
	"errors"
	"os"
	"strconv"
	"syscall"
	"time"

	"golang.org/x/sys/unix"
)

// Tree is a process with all that it starts. It is for one goroutine at a time.
type Tree struct {
	pid         int
	descendants *descendants // nil for a program that does not fork
	exited      chan struct{}
	suspended   bool
	counted     time.Duration // its CPU time, as far as slices have it
	offered     bool
}

// HasExited reports whether the first process has ended.
func (t *Tree) HasExited() bool {
	select {
	case <-t.exited:
		return true
	default:
		return false
	}
}

// offerToOOMKiller has the kernel take a tree that has lasted a while rather than the daemon.
func (t *Tree) offerToOOMKiller() {
	if !t.offered && t.counted >= 100*time.Millisecond {
		t.offered = true
		_ = os.WriteFile("/proc/"+strconv.Itoa(t.pid)+"/oom_score_adj", []byte("1000"), 0)
	}
}

func (t *Tree) signal(signal syscall.Signal) {
	_ = syscall.Kill(-t.pid, signal) // the unreaped leader keeps the group's id ours
	if t.descendants != nil {
		t.descendants.signal(signal)
	}
}

// Resume continues a tree that is suspended.
func (t *Tree) Resume() {
	motion.RLock()
	defer motion.RUnlock()
	if t.suspended {
		t.suspended = false
		t.signal(syscall.SIGCONT)
	}
}

// Suspend returns once the process has stopped. The wait is bounded because a
// process in a disk wait, or a parent in vfork, cannot stop until that is over.
func (t *Tree) Suspend() {
	motion.RLock()
	t.suspended = true
	t.signal(syscall.SIGSTOP)
	motion.RUnlock()
	pause := unix.NsecToTimespec(20_000)
	for deadline := time.Now().Add(100 * time.Millisecond); time.Now().Before(deadline); _ = unix.Nanosleep(&pause, nil) {
		var info unix.Siginfo
		if unix.Waitid(unix.P_PID, t.pid, &info, unix.WSTOPPED|unix.WEXITED|unix.WNOWAIT|unix.WNOHANG, nil) == nil && info.Signo != 0 {
			return
		}
	}
}

// Kill ends every process, and returns how the first one ended. Call it once.
func (t *Tree) Kill() syscall.WaitStatus {
	motion.RLock()
	if t.descendants != nil {
		t.descendants.release()
	}
	_ = syscall.Kill(-t.pid, syscall.SIGKILL)
	live.remove(t)
	motion.RUnlock()
	return t.reap()
}

func (t *Tree) reap() (exit syscall.WaitStatus) {
	<-t.exited
	for {
		if _, err := syscall.Wait4(t.pid, &exit, 0, nil); !errors.Is(err, syscall.EINTR) {
			return exit
		}
	}
}
