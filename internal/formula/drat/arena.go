package drat

// The arena is mapped, and grows by remapping. On Go's heap each growth would copy
// it, and so more than double the peak of memory.

import (
	"errors"
	"fmt"
	"math"
	"unsafe"

	"golang.org/x/sys/unix"
)

const wordBytes = 4

var errTooLarge = errors.New("the clauses of formula and proof exceed the checker's limit of 16 GiB")

// reserve makes room for so many more words. Slices of the arena do not outlast it.
func (c *clauses) reserve(more int) (err error) {
	const leastBytes = 1 << 16
	needed := len(c.arena) + more
	if needed <= cap(c.arena) {
		return nil
	} else if needed > math.MaxUint32 {
		return errTooLarge
	}
	mapped, size := c.mapped, max(leastBytes, wordBytes*min(needed+needed/2, math.MaxUint32))
	if mapped == nil {
		mapped, err = unix.Mmap(-1, 0, size, unix.PROT_READ|unix.PROT_WRITE, unix.MAP_PRIVATE|unix.MAP_ANONYMOUS)
	} else {
		mapped, err = unix.Mremap(mapped, size, unix.MREMAP_MAYMOVE)
	}
	if err != nil {
		return fmt.Errorf("making room for the proof: %w", err)
	}
	c.mapped, c.arena = mapped, unsafe.Slice((*word)(unsafe.Pointer(&mapped[0])), size/wordBytes)[:max(len(c.arena), int(first))]
	return nil
}

func (c *clauses) release() { _ = unix.Munmap(c.mapped) }
