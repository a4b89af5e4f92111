package disk

import (
	"cmp"
	"errors"
	"fmt"
	"os"
	"sync/atomic"
	"syscall"
)

// refusal is the latest of any Writing.
var refusal atomic.Pointer[syscall.Errno]

// Writing is a time in which another process writes a proof, and may ignore errors as
// cadical does. Free space does not show a quota, so it takes a write of our own to know.
type Writing struct{ before *syscall.Errno }

// BeginWriting marks the start of that time.
func BeginWriting() Writing { return Writing{refusal.Load()} }

// Check fails if a part of the proof may have been lost. Another proof's refusal counts
// too: that one is then removed, and this one would go on after a gap.
func (w Writing) Check(proof string) error {
	if info, err := os.Stat(proof); err != nil || !info.Mode().IsRegular() {
		return nil //nolint:nilerr // nothing is on a disk
	}
	var cause syscall.Errno
	if errors.As(probe(proof+".probe"), &cause) && (cause == syscall.EDQUOT || cause == syscall.ENOSPC) {
		refusal.Store(&cause)
	}
	if latest := refusal.Load(); latest != w.before {
		return fmt.Errorf("its proof could not be written whole: %w", *latest)
	}
	return nil
}

func probe(path string) error {
	const block = 4096 // less may fit in an inode
	return cmp.Or(os.WriteFile(path, make([]byte, block), 0o600), os.Remove(path))
}
