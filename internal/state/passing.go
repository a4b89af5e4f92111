package state

import (
	"errors"
	"slices"
	"syscall"

	codes "modernc.org/sqlite/lib"
)

// MayPass reports whether an error is one of the machine, such as a full disk,
// which can end without a change to the settings or the store.
func MayPass(err error) bool {
	var errno syscall.Errno
	return errors.As(err, &errno) && slices.Contains([]syscall.Errno{syscall.ENOSPC, syscall.EDQUOT, syscall.EIO, syscall.ENOMEM, syscall.ENFILE, syscall.ESTALE}, errno) ||
		slices.Contains([]int{codes.SQLITE_FULL, codes.SQLITE_IOERR, codes.SQLITE_BUSY, codes.SQLITE_NOMEM}, code(err))
}
