// Package cnf reads DIMACS CNF as people really write it, keeps one clean copy
// for all solvers to read, and checks models against that copy.
//
// May import: internal/formula/packing
package cnf

import (
	"crypto/sha256"
	"encoding/hex"
	"errors"
	"fmt"
	"io"
	"os"
)

// Options bounds what Read accepts. A zero limit means the format's own.
type Options struct {
	Relaxed      bool  // accept fewer clauses than the header declares
	MaxBytes     int64 // of unpacked text
	MaxVariables int64
	MaxClauses   int64
	// Reserve, if set, is told after each chunk of text by how many bytes the
	// clean copy is to grow. Its error ends the read and is returned as it is.
	Reserve func(bytes int64) error
}

// Formula is a parsed formula. It holds memory until it is closed.
type Formula struct {
	Variables int // declared or used, whichever is more
	Clauses   int
	Numbering Numbering
	Features  []float64
	Warnings  []string
	SHA256    string // of the bytes as they were read
	Digest    string // of the formula, whatever its layout, comments or packing
	// Whole is true when the text vouches for its own end: it has exactly the
	// clauses that it declares. Otherwise more may be on its way.
	Whole bool
	// Headless is true when the text has no header, for which there is one warning.
	Headless bool

	clean      *memoryFile
	size       int64
	repeatFree *Formula // nil unless a clause has a variable twice
}

// Error says why input is not a formula that can be solved.
type Error struct {
	Line   int
	Cause  string
	SHA256 string // of the input, unless the read was cut short by a limit
	// CutOff is true when more bytes could still turn the input into a formula.
	CutOff bool
	// Limit is true when the input is refused for its size alone.
	Limit bool
}

func (e *Error) Error() string { return fmt.Sprintf("line %d: %s", e.Line, e.Cause) }

// Read parses a formula, plain or compressed. Bad input gives an *Error; any
// other error is the machine's.
func Read(r io.Reader, options Options) (*Formula, error) {
	raw := &source{reader: r, hash: sha256.New()}
	clean, err := newCleanCopy(options.Reserve)
	if err != nil {
		return nil, err
	}
	formula, err := parse(raw, clean, options)
	var bad *Error
	rejected := errors.As(err, &bad)
	if err == nil || rejected && !bad.Limit {
		_, _ = io.Copy(io.Discard, raw) // the hash covers every byte; raw keeps the error
		if rejected {
			bad.SHA256 = hex.EncodeToString(raw.hash.Sum(nil))
		}
	}
	if raw.err != nil {
		err = raw.err
	}
	if err != nil {
		clean.file.Close()
		return nil, err
	}
	formula.SHA256 = hex.EncodeToString(raw.hash.Sum(nil))
	return formula, nil
}

// Size is the clean copy's size in bytes.
func (f *Formula) Size() int64 { return f.size }

// Memory is the size of all the copies that the formula holds.
func (f *Formula) Memory() int64 {
	if f.HasRepeats() {
		return f.size + f.repeatFree.size
	}
	return f.size
}

// Descriptor is the number under which this process holds the clean copy.
func (f *Formula) Descriptor() int { return int(f.clean.file.Fd()) }

// Open returns the clean copy with an offset of its own. A shared offset would
// show the second solver an empty formula, which some call satisfiable.
func (f *Formula) Open() (*os.File, error) { return f.clean.open() }

// Close frees the copies.
func (f *Formula) Close() {
	if f.clean.Close(); f.HasRepeats() {
		f.repeatFree.Close()
	}
}
