// Package unsatcore writes the clauses that a proof uses as a formula of their own.
//
// May import: internal/formula/cnf, internal/formula/proofs
package unsatcore

import (
	"bufio"
	"fmt"
	"io"

	"satfolio/internal/formula/cnf"
	"satfolio/internal/formula/proofs"
)

// Write writes, as DIMACS, the clauses of a clean copy that are at these ascending positions.
func Write(w io.Writer, clean io.Reader, positions []int, numbering cnf.Numbering) error {
	in, err := cnf.NewCleanReader(clean)
	if err != nil {
		return err
	}
	out := bufio.NewWriterSize(w, 64<<10) // keeps its first error for Flush
	_, _ = fmt.Fprintf(out, "p cnf %d %d\n", max(in.Variables, numbering.Variables), len(positions))
	position := 0
	err = in.Each(func(clause []int32) {
		if len(positions) > 0 && positions[0] == position {
			positions = positions[1:]
			_, _ = out.Write(cnf.AppendClause(out.AvailableBuffer(), clause, numbering))
		}
		position++
	})
	if err != nil {
		return err
	}
	return out.Flush()
}

// Copy copies a core in a clean copy's numbering as one in the user's.
func Copy(w io.Writer, core io.Reader, numbering cnf.Numbering) error {
	in := bufio.NewReaderSize(core, 64<<10)
	var variables, clauses int
	if _, err := fmt.Fscanf(in, "p cnf %d %d\n", &variables, &clauses); err != nil {
		return fmt.Errorf("the core has no header: %w", err)
	}
	if _, err := fmt.Fprintf(w, "p cnf %d %d\n", numbering.Variables, clauses); err != nil {
		return err
	}
	return proofs.Copy(w, in, numbering, true) // a clause is written like a step that adds it
}
