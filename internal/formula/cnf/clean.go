package cnf

import (
	"bufio"
	"cmp"
	"crypto/sha256"
	"encoding/hex"
	"errors"
	"fmt"
	"io"
	"strings"
)

// The clean copy is a sealed in-memory file: a blank comment, a true header,
// and one clause a line. The counts are known only at the end, so the comment
// pads the header to a fixed width.
const headerWidth = 40

const chunkSize = 64 << 10

// Header has a clean copy's counts. Its variables are only those up to the
// highest in use, so that solvers allocate for no more.
type Header struct{ Variables, Clauses int }

// New makes a formula of the lines that it is given, in their own numbers.
func New(write func(lines io.Writer) (Header, error)) (*Formula, error) {
	file, err := newMemoryFile()
	if err != nil {
		return nil, err
	}
	lines, digest := io.NewOffsetWriter(file, headerWidth), sha256.New()
	header, err := write(io.MultiWriter(digest, lines))
	if err == nil {
		err = seal(file, header)
	}
	if err != nil {
		file.Close()
		return nil, err
	}
	written, _ := lines.Seek(0, io.SeekCurrent) // which cannot fail
	return &Formula{
		Variables: header.Variables, Clauses: header.Clauses, Numbering: Numbering{Variables: header.Variables},
		Digest: hex.EncodeToString(digest.Sum(nil)), clean: file, size: headerWidth + written,
	}, nil
}

func seal(file *memoryFile, header Header) error {
	line := fmt.Sprintf("\np cnf %d %d\n", header.Variables, header.Clauses)
	if _, err := file.WriteAt([]byte("c"+strings.Repeat(" ", headerWidth-1-len(line))+line), 0); err != nil {
		return err
	}
	if err := file.seal(); err != nil {
		return fmt.Errorf("sealing the formula: %w", err)
	}
	return nil
}

// derive makes another copy of the same user's file. Its writer keeps the first error by itself.
func (f *Formula) derive(write func(*CleanReader, *bufio.Writer) (Header, error)) (*Formula, error) {
	in, err := f.Reader()
	if err != nil {
		return nil, err
	}
	derived, err := New(func(lines io.Writer) (Header, error) {
		out := bufio.NewWriterSize(lines, in.in.Size())
		header, err := write(in, out)
		return header, cmp.Or(err, out.Flush())
	})
	if err == nil {
		derived.Variables, derived.Numbering = f.Variables, f.Numbering
	}
	return derived, err
}

// CleanReader reads a clean copy back. It shares no code with the parser.
type CleanReader struct {
	Header
	in *bufio.Reader
}

// NewCleanReader reads the header of a clean copy.
func NewCleanReader(r io.Reader) (*CleanReader, error) { return newCleanReader(r, 16<<10) }

// Reader reads the clean copy from its start.
func (f *Formula) Reader() (*CleanReader, error) {
	return newCleanReader(io.NewSectionReader(f.clean, 0, f.size), int(min(f.size, chunkSize)))
}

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
func (c *CleanReader) Each(visit func(clause []Dense)) error {
	var clause []Dense
	value, sign, seen := Dense(0), Dense(1), 0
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
				value = value*10 + Dense(b-'0')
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
