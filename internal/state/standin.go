package state

// A caller who waits for one answer can do without the store, and must not wait long for it.

import (
	"context"
	"database/sql"
	"fmt"
	"path/filepath"
	"slices"
	"time"

	"golang.org/x/sys/unix"
)

// Patience is how long such a caller waits for a lock.
const Patience = 3 * time.Second

// Borrow is Open, but gives up when the context ends. The store is
// left alone after its first failure, which every later call returns.
func Borrow(ctx context.Context, folder string) (*Store, error) {
	s, err := unlessDone(ctx, func() (*Store, error) {
		if isOnNetwork(folder) {
			return nil, fmt.Errorf("%s is on a network disk, where the store is not safe; name a local folder with --state", folder)
		}
		return openWaiting(folder, Patience)
	})
	if err != nil && ctx.Err() != nil {
		return nil, fmt.Errorf("%s is locked, or its disk does not answer", filepath.Join(folder, FileName))
	} else if err == nil {
		s.borrowed = true
	}
	return s, err
}

// networkDisks do not share mapped memory between machines, which SQLite's log needs. Calls
// from two machines would damage the store there, or die of a signal as they read it.
var networkDisks = []uint32{unix.NFS_SUPER_MAGIC, unix.CIFS_SUPER_MAGIC, unix.SMB2_SUPER_MAGIC, unix.AFS_SUPER_MAGIC, unix.CEPH_SUPER_MAGIC, lustreMagic}

const lustreMagic = 0x0bd00bd0

// isOnNetwork judges a folder that is yet to be made by the one above it.
func isOnNetwork(folder string) bool {
	var disk unix.Statfs_t
	if err := unix.Statfs(folder, &disk); err != nil {
		return filepath.Dir(folder) != folder && isOnNetwork(filepath.Dir(folder))
	}
	return slices.Contains(networkDisks, uint32(disk.Type))
}

// unlessDone stops waiting for a call that may block for good, as on a network disk.
func unlessDone(ctx context.Context, call func() (*Store, error)) (*Store, error) {
	var s *Store
	done := make(chan error)
	go func() {
		var err error
		s, err = call()
		select {
		case done <- err:
		case <-ctx.Done():
			if err == nil {
				s.Close()
			}
		}
	}()
	select {
	case err := <-done:
		return s, err
	case <-ctx.Done():
		return nil, ctx.Err()
	}
}

// StandIn returns a store in memory for one that cannot be used. It starts with that
// one's list of what is set aside, if that can be read before the context ends.
func StandIn(ctx context.Context, folder string) (*Store, error) {
	s, err := unlessDone(ctx, func() (*Store, error) { return inMemory(salvage(folder)) })
	if err != nil {
		return inMemory(nil)
	}
	return s, nil
}

// salvage takes no lock and writes nothing.
func salvage(folder string) []Distrust {
	path, _ := filepath.Abs(filepath.Join(folder, FileName))
	s := &Store{path: path}
	db, err := sql.Open("sqlite", s.address()+"mode=ro&immutable=1")
	if err != nil {
		return nil
	}
	defer db.Close()
	s.reader = db
	all, _ := s.Distrusted()
	return all
}

func inMemory(distrusted []Distrust) (*Store, error) {
	db, err := sql.Open("sqlite", ":memory:")
	if err != nil {
		return nil, err
	}
	db.SetMaxOpenConns(1) // each connection would have a store of its own
	s := &Store{path: "the store in memory", writer: db, reader: db}
	err = s.migrate()
	for i := 0; i < len(distrusted) && err == nil; i++ {
		err = s.Distrust(distrusted[i])
	}
	if err != nil {
		s.Close()
		return nil, err
	}
	return s, nil
}
