package disk

import (
	"fmt"
	"path/filepath"
	"syscall"

	"golang.org/x/sys/unix"
)

// mostReserve is kept from uploads, for the store and the results. A small disk keeps a twentieth.
const mostReserve = 256 << 20

// CheckUpload fails with ENOSPC unless a file can take so many more bytes and leave the reserve.
func CheckUpload(path string, bytes int64) error {
	var stat unix.Statfs_t
	if unix.Statfs(filepath.Dir(path), &stat) != nil || stat.Blocks == 0 {
		return nil //nolint:nilerr // the write itself will tell
	}
	block := int64(stat.Bsize) //nolint:unconvert // Bsize is smaller on some machines
	free, reserve := int64(stat.Bavail)*block, min(mostReserve, int64(stat.Blocks)*block/20)
	if bytes > free-reserve {
		return fmt.Errorf("%w: %s are free, and %s are kept for results", syscall.ENOSPC, spell(free), spell(reserve))
	}
	return nil
}
