package main

// A signal gets no answer, so a daemon also takes requests to reload on a socket.

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"net"
	"os"
	"strconv"
	"sync"
	"syscall"
	"time"

	"github.com/spf13/cobra"
)

func reloadCommand() *cobra.Command {
	return &cobra.Command{
		Use:   "reload PID",
		Short: "Have a running daemon or worker read its settings again",
		Long: `Have the "satfolio run" or "satfolio worker" with this process id read its settings again,
as SIGHUP does, and wait for the outcome. If it keeps the old ones, say why and exit with 1.`,
		Example: `  satfolio reload 4711`,
		Args:    arguments(1, 1),
		RunE: func(command *cobra.Command, args []string) error {
			pid, err := strconv.Atoi(args[0])
			if err != nil {
				return fmt.Errorf("%q is not a process id; for the service, use `systemctl reload satfolio`", args[0])
			}
			return askToReload(command.Context(), pid)
		},
	}
}

type reloadAnswer struct{ Error string }

// reloadAddress is abstract, so it needs no folder and ends with its process.
// Anyone can use such an address, so each side checks who the other is.
func reloadAddress(pid int) *net.UnixAddr {
	return &net.UnixAddr{Net: "unix", Name: fmt.Sprint("@satfolio-reload-", pid)}
}

func peerOf(conn *net.UnixConn) (peer *syscall.Ucred, err error) {
	raw, err := conn.SyscallConn()
	if err != nil {
		return nil, err
	}
	failure := raw.Control(func(fd uintptr) {
		peer, err = syscall.GetsockoptUcred(int(fd), syscall.SOL_SOCKET, syscall.SO_PEERCRED)
	})
	return peer, errors.Join(failure, err)
}

func askToReload(ctx context.Context, pid int) error {
	conn, err := net.DialUnix("unix", nil, reloadAddress(pid))
	if err != nil {
		return fmt.Errorf("process %d is no satfolio daemon, or one from before an upgrade, which needs a restart", pid)
	}
	defer conn.Close()
	defer context.AfterFunc(ctx, func() { conn.Close() })()
	if peer, err := peerOf(conn); err != nil || int(peer.Pid) != pid {
		return fmt.Errorf("another process answers in place of %d; send that one SIGHUP instead", pid)
	}
	var answer reloadAnswer
	if err := json.NewDecoder(conn).Decode(&answer); err != nil {
		return fmt.Errorf("process %d gave no answer: %w", pid, err)
	}
	if answer.Error != "" {
		return errors.New("keeping the old settings: " + answer.Error)
	}
	return nil
}

// reloadRequests answers each request with the outcome of a reload that began after it.
type reloadRequests struct {
	mutex          sync.Mutex
	waiting, begun []*net.UnixConn
}

// listen turns requests into signals. If it cannot, SIGHUP still works.
func (r *reloadRequests) listen(signals chan<- os.Signal) (stop func()) {
	listener, err := net.ListenUnix("unix", reloadAddress(os.Getpid()))
	if err != nil {
		return func() {}
	}
	go func() {
		for {
			conn, err := listener.AcceptUnix()
			if errors.Is(err, net.ErrClosed) {
				return
			} else if err != nil {
				time.Sleep(time.Second) // out of descriptors, for now
				continue
			}
			if peer, err := peerOf(conn); err != nil || peer.Uid != 0 && int(peer.Uid) != os.Geteuid() {
				tell(conn, errors.New("only root and the daemon's own user may reload it"))
				continue
			}
			r.mutex.Lock()
			r.waiting = append(r.waiting, conn)
			r.mutex.Unlock()
			select {
			case signals <- syscall.SIGHUP:
			default: // a reload is due already
			}
		}
	}()
	return func() { listener.Close() }
}

func (r *reloadRequests) begin() {
	r.mutex.Lock()
	defer r.mutex.Unlock()
	r.begun, r.waiting = append(r.begun, r.waiting...), nil
}

func (r *reloadRequests) end(outcome error) {
	r.mutex.Lock()
	defer r.mutex.Unlock()
	for _, conn := range r.begun {
		go tell(conn, outcome)
	}
	r.begun = nil
}

func tell(conn *net.UnixConn, outcome error) {
	defer conn.Close()
	var answer reloadAnswer
	if outcome != nil {
		answer.Error = outcome.Error()
	}
	_ = printJSON(conn, answer) // the asker may have gone
}
