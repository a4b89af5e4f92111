package inbox

import (
	"encoding/binary"
	"hash/fnv"

	"golang.org/x/sys/unix"
)

// Stamp changes whenever a file's content may have.
type Stamp uint64

const (
	// Gone is the stamp of a file that is no longer there.
	Gone    Stamp = 0
	skipped Stamp = 1
)

func stampOf(stat *unix.Stat_t) Stamp {
	var fields []byte
	for _, field := range []int64{int64(stat.Ino), stat.Size, stat.Mtim.Nano(), stat.Ctim.Nano()} {
		fields = binary.LittleEndian.AppendUint64(fields, uint64(field))
	}
	hash := fnv.New64a()
	hash.Write(fields)
	return Stamp(max(hash.Sum64(), 2))
}
