package disk

import (
	"os"
	"syscall"
)

// IsOwnFolder is false for a link, and for a folder that another user has made, as anyone may in /tmp.
func IsOwnFolder(path string) bool {
	var stat syscall.Stat_t
	return syscall.Lstat(path, &stat) == nil && stat.Mode&syscall.S_IFMT == syscall.S_IFDIR && int(stat.Uid) == os.Geteuid()
}
