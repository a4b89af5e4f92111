package cnf

import (
	"bufio"
	"crypto/sha256"
	"encoding/hex"
	"errors"
	"fmt"
	"hash"
	"io"
	"strings"
)

// The clean copy is a sealed in-memory file: a blank comment, a true header,
// and one clause a line. The counts are known only at the end, so the comment
// pads the header to a fixed width.
const headerWidth = 40

type cleanCopy struct {
	file    *memoryFile
	size    int64
	digest  hash.Hash
	reserve func(int64) error
}

func newCleanCopy(reserve func(int64) error) (*cleanCopy, error) {
	file, err := newMemoryFile()
	if err != nil {
		return nil, err
	}
	return &cleanCopy{file: file, size: headerWidth, digest: sha256.New(), reserve: reserve}, nil
}

func (c *cleanCopy) write(clauses []byte) error {
	if c.reserve != nil {
		if err := c.reserve(int64(len(clauses))); err != nil {
			return err
		}
	}
	c.digest.Write(clauses)
	n, err := c.file.WriteAt(clauses, c.size)
	c.size += int64(n)
	return err
}

// seal finishes the copy and hands it to f. The header counts only the
// variables in use, so that solvers allocate for no more.
func (c *cleanCopy) seal(f *Formula, used int) error {
	header := fmt.Sprintf("\np cnf %d %d\n", used, f.Clauses)
	if _, err := c.file.WriteAt([]byte("c"+strings.Repeat(" ", headerWidth-1-len(header))+header), 0); err != nil {
		return err
	}
	if err := c.file.seal(); err != nil {
		return fmt.Errorf("sealing the formula: %w", err)
	}
	f.clean, f.size, f.Digest = c.file, c.size, hex.EncodeToString(c.digest.Sum(nil))
	return nil
}

// CleanReader reads a clean copy back. It shares no code with the parser.
type CleanReader struct {
	Variables, Clauses int
	in                 *bufio.Reader
}

// NewCleanReader reads the header of a clean copy.
func NewCleanReader(r io.Reader) (*CleanReader, error) { return newCleanReader(r, 16<<10) }

func newCleanReader(r io.Reader, buffer int) (*CleanReader, error) {
	c := &CleanReader{in: bufio.NewReaderSize(r, buffer)}
	header := make([]byte, headerWidth)
	if _, err := io.ReadFull(c.in, header); err != nil {
		return nil, fmt.Errorf("not a clean copy: %w", err)
	}
	if _, err := fmt.Sscanf(strings.TrimLeft(string(header), "c \n"), "p cnf %d %d", &c.Variables, &c.Clauses); err != nil {
		return nil, fmt.Errorf("not a clean copy: %w", err)
	}
	return c, nil
}

// Each calls visit with every clause in order. The slice is reused.
func (c *CleanReader) Each(visit func(clause []int32)) error {
	var clause []int32
	value, sign, seen := int32(0), int32(1), 0
	for {
		if _, err := c.in.Peek(1); errors.Is(err, io.EOF) {
			break
		} else if err != nil {
			return err
		}
		chunk, _ := c.in.Peek(c.in.Buffered())
		for _, b := range chunk {
			switch {
			case b >= '0':
				value = value*10 + int32(b-'0')
			case b == '-':
				sign = -1
			case b == ' ':
				clause = append(clause, sign*value)
				value, sign = 0, 1
			default:
				visit(clause)
				clause = clause[:0]
				seen++
			}
		}
		_, _ = c.in.Discard(len(chunk)) // buffered, so it cannot fail
	}
	if seen != c.Clauses {
		return fmt.Errorf("the clean copy has %d clauses, not %d", seen, c.Clauses)
	}
	return nil
}
