package cnf

import (
	"bytes"
	"errors"
	"fmt"
	"os"

	"golang.org/x/sys/unix"
)

// memoryFile is an in-memory file, which other processes can open. Since ulimit -f
// covers those too, one that outgrows it moves to the heap and is read through pipes.
type memoryFile struct {
	file *os.File // nil once it is on the heap
	heap []byte
}

func newMemoryFile() (*memoryFile, error) {
	fd, err := unix.MemfdCreate("formula.cnf", unix.MFD_CLOEXEC|unix.MFD_ALLOW_SEALING)
	if err != nil {
		return nil, fmt.Errorf("making room for the formula: %w", err)
	}
	return &memoryFile{file: os.NewFile(uintptr(fd), "formula.cnf")}, nil
}

func (m *memoryFile) WriteAt(p []byte, offset int64) (int, error) {
	if m.file != nil {
		if n, err := m.file.WriteAt(p, offset); !errors.Is(err, unix.EFBIG) {
			return n, err
		} else if err := m.moveToHeap(); err != nil {
			return 0, err
		}
	}
	m.heap = append(m.heap, make([]byte, max(0, int(offset)+len(p)-len(m.heap)))...)
	return copy(m.heap[offset:], p), nil
}

func (m *memoryFile) moveToHeap() error {
	heap, err := os.ReadFile(m.path())
	if err == nil {
		m.file.Close()
		m.file, m.heap = nil, heap
	}
	return err
}

func (m *memoryFile) ReadAt(p []byte, offset int64) (int, error) {
	if m.file == nil {
		return bytes.NewReader(m.heap).ReadAt(p, offset)
	}
	return m.file.ReadAt(p, offset)
}

func (m *memoryFile) seal() (err error) {
	if m.file != nil {
		_, err = unix.FcntlInt(m.file.Fd(), unix.F_ADD_SEALS, unix.F_SEAL_WRITE|unix.F_SEAL_SHRINK|unix.F_SEAL_GROW|unix.F_SEAL_SEAL)
	}
	return err
}

func (m *memoryFile) path() string { return fmt.Sprintf("/proc/self/fd/%d", int(m.file.Fd())) }

func (m *memoryFile) open() (*os.File, error) {
	if m.file != nil {
		return os.Open(m.path())
	}
	reader, writer, err := os.Pipe()
	if err == nil {
		go func() {
			_, _ = writer.Write(m.heap) // fails only once all readers are gone
			writer.Close()
		}()
	}
	return reader, err
}

// Close leaves the heap to the garbage collector, as a pipe may still be fed from it.
func (m *memoryFile) Close() error {
	if m.file == nil {
		return nil
	}
	return m.file.Close()
}

// IsPiped is true if the clean copy is larger than ulimit -f allows. Open then returns
// a pipe, which can be read only once, and there is no Descriptor.
func (f *Formula) IsPiped() bool { return f.clean.file == nil }
