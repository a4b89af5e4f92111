// Package dimacs reads DIMACS CNF as people really write it, and makes a clean copy of it.
//
// May import: internal/formula/cnf, internal/formula/packing, internal/formula/statistics
package dimacs

import (
	"cmp"
	"crypto/sha256"
	"encoding/hex"
	"errors"
	"fmt"
	"hash"
	"io"
	"math"
	"os"

	"satfolio/internal/formula/cnf"
)

// Options bounds what Read accepts. A zero limit means the format's own.
type Options struct {
	Relaxed      bool  // accept fewer clauses than the header declares
	MaxBytes     int64 // of unpacked text
	MaxVariables int64
	MaxClauses   int64
	// Reserve, if set, is told after each chunk of text by how many bytes the clean copy, and
	// a very long clause, are to grow. Its error ends the read and is returned as it is.
	Reserve func(bytes int64) error
}

func (o Options) withDefaults() Options {
	bound := func(limit *int64, most int64) {
		if *limit <= 0 || *limit > most {
			*limit = most
		}
	}
	bound(&o.MaxBytes, math.MaxInt64)
	bound(&o.MaxVariables, 1<<30-1)
	bound(&o.MaxClauses, math.MaxInt32)
	return o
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
func Read(r io.Reader, options Options) (*cnf.Formula, error) {
	raw := &source{reader: r, hash: sha256.New()}
	formula, err := parse(raw, options)
	var bad *Error
	rejected := errors.As(err, &bad)
	if err == nil || rejected && !bad.Limit {
		_, _ = io.Copy(io.Discard, raw) // the hash covers every byte; raw keeps the error
		if rejected {
			bad.SHA256 = hex.EncodeToString(raw.hash.Sum(nil))
		}
	}
	if err == nil && raw.err != nil {
		formula.Close()
	}
	if err = cmp.Or(raw.err, err); err != nil {
		return nil, err
	}
	formula.SHA256 = hex.EncodeToString(raw.hash.Sum(nil))
	return formula, nil
}

// source hashes the input, and remembers a failure to read it so that a bad
// disk is not reported as a damaged archive.
type source struct {
	reader io.Reader
	hash   hash.Hash
	err    error
}

func (s *source) Read(p []byte) (int, error) {
	n, err := s.reader.Read(p)
	s.hash.Write(p[:n])
	if err != nil && !errors.Is(err, io.EOF) {
		s.err = err
	}
	return n, err
}

// ReadFile is Read of the file at a path.
func ReadFile(path string, options Options) (*cnf.Formula, error) {
	file, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	defer file.Close()
	return Read(file, options)
}
