// Package cnf says what a formula is: its literals in each numbering (literal.go), one clean copy
// that all solvers read and that models are checked against, and clauses in memory. Package dimacs reads it.
//
// May import: internal/formula/bitset
package cnf

import "os"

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
