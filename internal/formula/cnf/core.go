package cnf

import (
	"bufio"
	"fmt"
	"io"
	"strconv"
	"strings"
)

// WriteCore writes, as DIMACS, the clauses of a clean copy that are at these ascending positions.
func WriteCore(w io.Writer, clean io.Reader, positions []int, numbering Numbering) error {
	in, err := NewCleanReader(clean)
	if err != nil {
		return err
	}
	out := bufio.NewWriterSize(w, chunkSize) // keeps its first error for Flush
	_, _ = fmt.Fprintf(out, "p cnf %d %d\n", max(in.Variables, numbering.Variables), len(positions))
	position := 0
	err = in.Each(func(clause []int32) {
		if len(positions) > 0 && positions[0] == position {
			positions = positions[1:]
			_, _ = out.Write(appendTextStep(out.AvailableBuffer(), &ProofStep{Literals: clause}, numbering))
		}
		position++
	})
	if err != nil {
		return err
	}
	return out.Flush()
}

// CopyCore copies a core in a clean copy's numbering as one in the user's.
func CopyCore(w io.Writer, core io.Reader, numbering Numbering) error {
	in := bufio.NewReaderSize(core, chunkSize)
	var variables, clauses int
	if _, err := fmt.Fscanf(in, "p cnf %d %d\n", &variables, &clauses); err != nil {
		return fmt.Errorf("the core has no header: %w", err)
	}
	if _, err := fmt.Fprintf(w, "p cnf %d %d\n", numbering.Variables, clauses); err != nil {
		return err
	}
	return CopyProof(w, in, numbering, true) // a clause is written like a step that adds it
}

// QuoteClause spells the start of a clause for a message.
func QuoteClause(literals []int32) string {
	const mostShown = 20
	text := strings.Trim(fmt.Sprint(literals[:min(len(literals), mostShown)]), "[]")
	if len(literals) > mostShown {
		text += " ..."
	}
	return strconv.Quote(strings.TrimSpace(text + " 0"))
}
