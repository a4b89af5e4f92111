package proc

import (
	"errors"
	"os"
	"runtime"
	"sync"
	"syscall"

	"golang.org/x/sys/unix"
)

// parents takes the starts of processes to threads that never end, because
// Pdeathsig fires when the parent thread does.
var parents = sync.OnceValue(func() chan<- func() {
	starts := make(chan func())
	for range min(runtime.GOMAXPROCS(0), 8) {
		go func() {
			runtime.LockOSThread()
			for start := range starts {
				start()
			}
		}()
	}
	return starts
})

// spawn starts the process. It is left unreaped when it ends, so that its id
// stays ours and its CPU clock stays readable.
func (t *Tree) spawn(program string, argv []string, attributes *syscall.ProcAttr) error {
	started := make(chan error, 1)
	parents() <- func() {
		var err error
		t.pid, err = syscall.ForkExec(program, argv, attributes)
		started <- err
	}
	if err := <-started; err != nil {
		return err
	}
	go func() {
		defer close(t.exited)
		ended := func(options int) bool {
			var info unix.Siginfo
			err := unix.Waitid(unix.P_PID, t.pid, &info, unix.WEXITED|unix.WNOWAIT|options, nil)
			return !errors.Is(err, unix.EINTR) && (err != nil || info.Signo != 0)
		}
		if pollUntil(t.pid, func() bool { return ended(unix.WNOHANG) }) {
			return
		}
		for !ended(0) {
		}
	}()
	return nil
}

// pollUntil waits for a process in the runtime's poller, and returns false on a kernel
// before 5.10. A blocking wait costs a thread, and keeps the runtime's monitor awake.
func pollUntil(pid int, ended func() bool) bool {
	fd, err := unix.PidfdOpen(pid, unix.PIDFD_NONBLOCK)
	if err != nil {
		return false
	}
	handle := os.NewFile(uintptr(fd), "pidfd")
	defer handle.Close()
	raw, err := handle.SyscallConn()
	return err == nil && raw.Read(func(uintptr) bool { return ended() }) == nil
}
