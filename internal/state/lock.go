package state

import (
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"
	"sync"

	"golang.org/x/sys/unix"
)

const (
	lockName = "daemon.lock"
	// loneStrikes is what a crash counts against the only job in progress, if the
	// daemon had finished no other. One that gets work done is more likely killed from outside.
	loneStrikes = 20
	// finishedOne is listed like a job once the daemon has finished one.
	finishedOne = 1
)

// Lock is a daemon's claim on a state folder. Its file also lists the jobs in
// progress, so the next daemon knows which were there at a crash. That takes
// one unflushed write a job, which is enough to outlast a process.
type Lock struct {
	file    *os.File
	store   *Store
	mutex   sync.Mutex
	slots   []uint64 // 0 is free
	strikes map[uint64]int
}

// Lock claims the store's folder, and counts a strike against every job that
// the last daemon left in progress.
func (s *Store) Lock() (*Lock, error) {
	folder := filepath.Dir(s.path)
	file, err := os.OpenFile(filepath.Join(folder, lockName), os.O_RDWR|os.O_CREATE, 0o666)
	if err != nil {
		return nil, err
	}
	l := &Lock{file: file, store: s, strikes: map[uint64]int{}}
	// Unlike flock, this lock is not shared by a child between fork and exec, so
	// it is free the moment a killed daemon is gone.
	claim := unix.Flock_t{Type: unix.F_WRLCK}
	if err = unix.FcntlFlock(file.Fd(), unix.F_SETLK, &claim); errors.Is(err, unix.EAGAIN) || errors.Is(err, unix.EACCES) {
		_ = unix.FcntlFlock(file.Fd(), unix.F_GETLK, &claim)
		err = fmt.Errorf("another satfolio daemon (process %d) is already running on the state folder %s; stop it, or give this one another --state", claim.Pid, folder)
	}
	if err == nil {
		err = l.countStrikes()
	}
	if err != nil {
		file.Close()
		return nil, err
	}
	return l, nil
}

func (l *Lock) countStrikes() error {
	left, err := io.ReadAll(l.file)
	if err != nil {
		return err
	}
	var present []int64
	for ; len(left) >= 8; left = left[8:] {
		if job := int64(binary.LittleEndian.Uint64(left)); job != 0 {
			present = append(present, job)
		}
	}
	strikes := 1
	if len(present) == 1 {
		strikes = loneStrikes
	}
	var changes []change
	for _, job := range slices.DeleteFunc(present, func(job int64) bool { return job == finishedOne }) {
		changes = append(changes, do(`INSERT INTO strikes VALUES (?, ?) ON CONFLICT DO UPDATE SET strikes = strikes + excluded.strikes`, job, strikes))
	}
	if err := l.store.apply(changes...); err != nil {
		return err
	}
	var job int64
	var crashes int
	err = l.store.each(`SELECT job, strikes FROM strikes`, nil, []any{&job, &crashes}, func() error {
		l.strikes[uint64(job)] = crashes
		return nil
	})
	return errors.Join(err, l.file.Truncate(0))
}

// Strikes grows each time a daemon dies with this job in progress.
func (l *Lock) Strikes(job uint64) int {
	l.mutex.Lock()
	defer l.mutex.Unlock()
	return l.strikes[job]
}

// Acquit forgets the strikes against a job that has come to an end.
func (l *Lock) Acquit(job uint64) {
	l.Enter(finishedOne)
	if l.Strikes(job) > 0 && l.store.apply(do(`DELETE FROM strikes WHERE job = ?`, int64(job))) == nil {
		l.mutex.Lock()
		defer l.mutex.Unlock()
		delete(l.strikes, job)
	}
}

// Enter marks a job as in progress until Leave.
func (l *Lock) Enter(job uint64) { l.replace(0, job) }

// Leave undoes Enter, if there was one.
func (l *Lock) Leave(job uint64) { l.replace(job, 0) }

func (l *Lock) replace(old, job uint64) {
	l.mutex.Lock()
	defer l.mutex.Unlock()
	slot := slices.Index(l.slots, old)
	if slot < 0 && job == 0 || job != 0 && slices.Contains(l.slots, job) {
		return
	} else if slot < 0 {
		slot, l.slots = len(l.slots), append(l.slots, 0)
	}
	l.slots[slot] = job
	_, _ = l.file.WriteAt(binary.LittleEndian.AppendUint64(nil, job), int64(8*slot)) // a full disk must not stop the job
}

// Close gives the folder up after an orderly stop.
func (l *Lock) Close() {
	_ = l.file.Truncate(0)
	l.file.Close()
}

// DaemonIn returns the process id of the daemon that holds a state folder, or 0.
// The daemon itself must not ask: closing the file would give up its lock.
func DaemonIn(folder string) int {
	file, err := os.Open(filepath.Join(folder, lockName))
	if err != nil {
		return 0
	}
	defer file.Close()
	claim := unix.Flock_t{Type: unix.F_RDLCK}
	if unix.FcntlFlock(file.Fd(), unix.F_GETLK, &claim) != nil || claim.Type == unix.F_UNLCK {
		return 0
	}
	return max(1, int(claim.Pid)) // it has no id in another namespace
}
