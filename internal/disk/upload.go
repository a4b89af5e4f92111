package disk

import (
	"fmt"
	"os"
	"syscall"
)

// mostReserve is kept from uploads, for the store and the results. A small disk keeps a twentieth.
const mostReserve = 256 << 20

// Upload is a file that refuses to grow into the reserve.
type Upload struct {
	File *os.File
	// unchecked is how much more may be written before the next look at the disk.
	unchecked int
}

func (u *Upload) Write(bytes []byte) (int, error) {
	const checkEvery = 1 << 20
	if u.unchecked -= len(bytes); u.unchecked < 0 {
		if err := CheckUpload(u.File.Name(), int64(len(bytes))); err != nil {
			return 0, err
		}
		u.unchecked = checkEvery
	}
	return u.File.Write(bytes)
}

// CheckUpload fails with ENOSPC unless a file can take so many more bytes and leave the reserve.
func CheckUpload(path string, bytes int64) error {
	free, total := roomBeside(path)
	if reserve := min(mostReserve, total/20); total > 0 && bytes > free-reserve {
		return fmt.Errorf("%w: %s are free, and %s are kept for results", syscall.ENOSPC, spell(free), spell(reserve))
	}
	return nil
}
