package proc

import (
	"os"
	"os/signal"
	"runtime"
	"sync"
	"syscall"
	"unsafe"

	"golang.org/x/sys/unix"
)

// Each tree has a session of its own, which a terminal's Ctrl-Z does not reach. So this
// process catches the signal, stops the trees, and only then lets the signal stop it.

// motion is held for reading to start, stop, continue or kill a tree, and for writing while all stand still.
var motion sync.RWMutex

var followJobControl = sync.OnceFunc(func() {
	var stops []os.Signal
	for _, stop := range []syscall.Signal{syscall.SIGTSTP, syscall.SIGTTIN, syscall.SIGTTOU} {
		if swapAction(stop, nil) == (action{}) { // neither ignored by the caller nor handled by the program
			stops = append(stops, stop)
		}
	}
	if len(stops) == 0 {
		return
	}
	caught := make(chan os.Signal, 1)
	signal.Notify(caught, stops...)
	go func() {
		for stop := range caught {
			standStill(func() {
				restore := stopBy(stop.(syscall.Signal))
				// Continuing cancels the stop signals that came before, and a write to the terminal raises many.
				signal.Stop(caught)
				if len(caught) > 0 {
					<-caught
				}
				signal.Notify(caught, stops...)
				restore()
			})
		}
	}()
})

// standStill stops the trees that are running for the time of a call.
func standStill(meanwhile func()) {
	motion.Lock()
	defer motion.Unlock()
	trees := live.all()
	signalRunning := func(signal syscall.Signal) {
		for _, tree := range trees {
			if !tree.suspended {
				tree.signal(signal)
			}
		}
	}
	signalRunning(syscall.SIGSTOP)
	meanwhile()
	signalRunning(syscall.SIGCONT)
}

// stopBy gives a signal its default effect, and returns once this process is continued.
// Unlike SIGSTOP, that tells the shell the true cause, and spares a job that no shell could continue.
func stopBy(stop syscall.Signal) (restoreHandler func()) {
	runtime.LockOSThread()
	defer runtime.UnlockOSThread()
	// The signal waits behind a mask. If another of its kind stops us first, continuing discards it.
	var only, mask unix.Sigset_t
	only.Val[0] = 1 << (stop - 1)
	_ = unix.PthreadSigmask(unix.SIG_BLOCK, &only, &mask)
	_ = unix.Tgkill(os.Getpid(), unix.Gettid(), stop)
	handler := swapAction(stop, &action{})
	_ = unix.PthreadSigmask(unix.SIG_SETMASK, &mask, nil)
	return func() { swapAction(stop, &handler) }
}

// action has room for any machine's struct sigaction. All zeros is the default.
type action [8]uint64

// swapAction is needed because os/signal cannot give a stop signal its default back.
func swapAction(signal syscall.Signal, next *action) (previous action) {
	const maskBytes = 8
	_, _, _ = unix.RawSyscall6(unix.SYS_RT_SIGACTION, uintptr(signal), uintptr(unsafe.Pointer(next)), uintptr(unsafe.Pointer(&previous)), maskBytes, 0, 0)
	return previous
}
