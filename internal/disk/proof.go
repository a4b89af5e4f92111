// Package disk keeps a growing proof or upload from filling its disk, and notices the other
// limits on a file: a quota, and ulimit -f.
//
// A proof may take as much as it leaves free. So the largest one ends first, and
// there is always room left for the smaller ones, the store and the results.
//
// May import: nothing of ours.
package disk

import (
	"fmt"
	"math"
	"os"
	"path/filepath"

	"golang.org/x/sys/unix"
)

// ProofRoom returns how many more bytes a proof may take, or the limit that it has
// passed. most is --max-proof, and 0 if that is not set.
func ProofRoom(path string, most int64) (int64, error) {
	room, size := int64(math.MaxInt64), int64(0)
	info, err := os.Stat(path)
	if err == nil {
		size = info.Size()
	}
	if most > 0 {
		if room = most - size; room < 0 {
			return 0, fmt.Errorf("its proof passed the limit of %s (--max-proof)", spell(most))
		}
	}
	// The kernel ends the file there, and the solver may not notice.
	if err == nil && info.Mode().IsRegular() && size >= largestFile() {
		return 0, fmt.Errorf("its proof reached %s", SizeLimit())
	}
	if free, total := roomBeside(path); total > 0 && (err != nil || info.Mode().IsRegular()) {
		if size > free {
			return 0, fmt.Errorf("its proof of %s would fill the disk, which has %s left (a proof may take as much as it leaves free)", spell(size), spell(free))
		}
		room = min(room, (free-size)/2)
	}
	return room, nil
}

// roomBeside returns the bytes of a file's disk. The total is 0 if that is not known: some file systems keep no count.
func roomBeside(path string) (free, total int64) {
	var stat unix.Statfs_t
	_ = unix.Statfs(filepath.Dir(path), &stat)
	block := int64(stat.Bsize) //nolint:unconvert // Bsize is smaller on some machines
	return int64(stat.Bavail) * block, int64(stat.Blocks) * block
}

func spell(bytes int64) string {
	if bytes < 10<<20 {
		return fmt.Sprintf("%d KiB", bytes>>10)
	}
	return fmt.Sprintf("%d MiB", bytes>>20)
}

// Proof is a file that refuses to grow past the limits of ProofRoom.
type Proof struct {
	File *os.File
	Most int64
}

func (p Proof) Write(bytes []byte) (int, error) {
	if _, err := ProofRoom(p.File.Name(), p.Most); err != nil {
		return 0, err
	}
	n, err := p.File.Write(bytes)
	return n, Explain(err)
}
