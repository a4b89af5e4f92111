package daemon

import (
	"os"
	"path/filepath"
	"strings"

	"golang.org/x/sys/unix"

	"satfolio/internal/disk"
	"satfolio/internal/folder/proofdir"
)

const (
	scratchPrefix = "satfolio-scratch-"
	// Earlier releases' folders have no lock. Only a stale proof shows that one is abandoned.
	unlockedScratchPrefix = "satfolio-state-"
)

// scratchState makes a state folder for one call, which holds a lock on it until it
// is removed. It also removes those that killed calls have left, with their proofs.
func scratchState() (folder string, remove func(), err error) {
	removeAbandonedScratch()
	if folder, err = os.MkdirTemp("", scratchPrefix); err != nil {
		return "", nil, err
	}
	lock, _ := lockFolder(folder) // where we cannot, no other call can
	return folder, func() { _ = os.RemoveAll(folder); lock.Close() }, nil
}

func lockFolder(path string) (folder *os.File, err error) {
	if folder, err = os.Open(path); err == nil {
		err = unix.Flock(int(folder.Fd()), unix.LOCK_EX|unix.LOCK_NB)
	}
	return folder, err
}

func removeAbandonedScratch() {
	entries, _ := os.ReadDir(os.TempDir())
	for _, entry := range entries {
		path := filepath.Join(os.TempDir(), entry.Name())
		if strings.HasPrefix(entry.Name(), scratchPrefix) && disk.IsOwnFolder(path) && isAbandoned(path) ||
			strings.HasPrefix(entry.Name(), unlockedScratchPrefix) && disk.IsOwnFolder(path) && proofdir.RemoveStale(path) {
			_ = os.RemoveAll(path)
		}
	}
}

func isAbandoned(scratch string) bool {
	if content, _ := os.ReadDir(scratch); len(content) == 0 {
		return false // its maker may be about to lock it
	}
	lock, err := lockFolder(scratch)
	lock.Close()
	return err == nil
}
