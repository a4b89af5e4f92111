// Package proofdir is the part of the state folder where proofs lie until they are results.
//
// May import: nothing of ours.
package proofdir

import (
	"crypto/rand"
	"errors"
	"fmt"
	"maps"
	mathrand "math/rand/v2"
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"sync"
	"syscall"
	"time"

	"github.com/prometheus/procfs"
	"golang.org/x/sys/unix"
)

// A process that writes proofs locks one byte of this file for life, and its proofs' names
// say which. Its id would not do: a state folder may be shared by containers or machines.
const proofLockName = "proofs.lock"

var (
	ownByte = 1 + mathrand.Int64N(1<<62)

	proofLocksMutex sync.Mutex
	proofLocks      = map[string]*os.File{} // by path
)

func proofFolder(state string) string { return filepath.Join(state, "proofs") }

// NewFile names a file for a proof that is not yet a result.
func NewFile(state string) (string, error) {
	folder, err := filepath.Abs(proofFolder(state))
	if err == nil {
		err = os.MkdirAll(folder, 0o777)
	}
	if err != nil {
		return "", err
	}
	return filepath.Join(folder, fmt.Sprintf("%s-%s.drat", claimProofs(filepath.Dir(folder)), rand.Text())), nil
}

// claimProofs returns the beginning of this process's proofs' names. Earlier
// releases go by the process id in front, as we do where nothing can be locked.
func claimProofs(state string) string {
	proofLocksMutex.Lock()
	defer proofLocksMutex.Unlock()
	maps.DeleteFunc(proofLocks, func(path string, lock *os.File) bool {
		held, _ := lock.Stat()
		if now, _ := os.Stat(path); os.SameFile(held, now) {
			return false
		}
		lock.Close() // its folder has been removed or replaced
		return true
	})
	path := filepath.Join(state, proofLockName)
	if proofLocks[path] == nil {
		lock, err := os.OpenFile(path, os.O_RDONLY|os.O_CREATE, 0o666)
		if err != nil || unix.FcntlFlock(lock.Fd(), unix.F_OFD_SETLK, &unix.Flock_t{Type: unix.F_RDLCK, Start: ownByte, Len: 1}) != nil {
			lock.Close()
			return strconv.Itoa(os.Getpid())
		}
		proofLocks[path] = lock
	}
	return fmt.Sprint(os.Getpid(), "-", ownByte)
}

// RemoveStale clears away the unfinished proofs of processes that are gone, and reports whether there were any.
func RemoveStale(state string) (found bool) {
	entries, _ := os.ReadDir(proofFolder(state))
	for _, entry := range entries {
		if isStale(state, entry) {
			found = os.Remove(filepath.Join(proofFolder(state), entry.Name())) == nil || found
		}
	}
	return found
}

func isStale(state string, proof os.DirEntry) bool {
	parts := strings.Split(proof.Name(), "-")
	pid, err := strconv.Atoi(parts[0])
	if err != nil || len(parts) < 2 {
		return false
	}
	if at, err := strconv.ParseInt(parts[1], 10, 64); err == nil && len(parts) > 2 {
		if locked, err := isLocked(filepath.Join(state, proofLockName), at); err == nil {
			return !locked
		}
	}
	info, err := proof.Info()
	return err == nil && !mayHaveWritten(pid, info.ModTime())
}

func isLocked(path string, at int64) (bool, error) {
	file, err := os.Open(path)
	if err != nil {
		return false, err
	}
	defer file.Close()
	claim := unix.Flock_t{Type: unix.F_WRLCK, Start: at, Len: 1}
	err = unix.FcntlFlock(file.Fd(), unix.F_OFD_GETLK, &claim)
	return claim.Type != unix.F_UNLCK, err
}

// mayHaveWritten is false if a process has ended, or is a later one with the same id.
func mayHaveWritten(pid int, when time.Time) bool {
	const slack = 2 * time.Second // for coarse clocks
	process, _ := procfs.NewProc(pid)
	if process.PID == pid {
		if stat, err := process.Stat(); err == nil {
			started, _ := stat.StartTime()
			return stat.State != "Z" && int64(started) <= when.Add(slack).Unix()
		}
	}
	return !errors.Is(syscall.Kill(pid, 0), syscall.ESRCH) // /proc may hide other users
}
