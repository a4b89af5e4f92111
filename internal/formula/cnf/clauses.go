package cnf

import (
	"bufio"
	"fmt"
	"io"
	"strconv"
	"strings"
)

// Clauses is a formula in memory, for code that examines or rewrites it. As in the
// user's file, clauses and literals may repeat, and a clause may be empty or a tautology.
type Clauses struct {
	Variables int
	literals  []Dense
	ends      []int
}

// ReadClauses loads a clean copy.
func ReadClauses(clean io.Reader) (*Clauses, error) {
	in, err := NewCleanReader(clean)
	if err != nil {
		return nil, err
	}
	all := &Clauses{Variables: in.Variables, literals: make([]Dense, 0, 3*in.Clauses), ends: make([]int, 0, in.Clauses)}
	return all, in.Each(func(clause []Dense) { all.Add(clause...) })
}

// Load returns the clauses of the clean copy.
func (f *Formula) Load() (*Clauses, error) {
	return ReadClauses(io.NewSectionReader(f.clean, 0, f.size))
}

// Len is the number of clauses.
func (c *Clauses) Len() int { return len(c.ends) }

// Literals is the sum of the clauses' lengths.
func (c *Clauses) Literals() int { return len(c.literals) }

// At returns a clause, whose literals the caller may reorder.
func (c *Clauses) At(i int) []Dense {
	start := 0
	if i > 0 {
		start = c.ends[i-1]
	}
	return c.literals[start:c.ends[i]:c.ends[i]]
}

// Add appends a clause over variables that the formula has.
func (c *Clauses) Add(clause ...Dense) {
	c.literals = append(c.literals, clause...)
	c.ends = append(c.ends, len(c.literals))
}

// NewVariable returns one above all others.
func (c *Clauses) NewVariable() Dense {
	c.Variables++
	return Dense(c.Variables)
}

// Write writes the formula as DIMACS.
func (c *Clauses) Write(w io.Writer) error {
	out := bufio.NewWriterSize(w, chunkSize) // keeps its first error for Flush
	_, _ = fmt.Fprintf(out, "p cnf %d %d\n", c.Variables, c.Len())
	for i := range c.Len() {
		_, _ = out.Write(AppendClause(out.AvailableBuffer(), c.At(i)))
	}
	return out.Flush()
}

// QuoteClause spells the start of a clause for a message.
func QuoteClause[L ~int32](literals []L) string {
	const mostShown = 20
	text := strings.Trim(fmt.Sprint(literals[:min(len(literals), mostShown)]), "[]")
	if len(literals) > mostShown {
		text += " ..."
	}
	return strconv.Quote(strings.TrimSpace(text + " 0"))
}

// AppendClause appends a clause's line.
func AppendClause[L Literal](out []byte, clause []L) []byte {
	for _, literal := range clause {
		out = append(strconv.AppendInt(out, int64(literal), 10), ' ')
	}
	return append(out, "0\n"...)
}
