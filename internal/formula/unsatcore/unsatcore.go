// Package unsatcore writes the clauses that a proof uses as a formula of their own.
//
// May import: internal/formula/cnf, internal/formula/proofs
package unsatcore

import (
	"bufio"
	"fmt"
	"io"
	"os"

	"satfolio/internal/formula/cnf"
	"satfolio/internal/formula/proofs"
)

// Write writes, as DIMACS, the clauses of a clean copy that are at these ascending positions.
func Write[L cnf.Literal](w io.Writer, clean io.Reader, positions []int, back cnf.Map[cnf.Dense, L]) error {
	in, err := cnf.NewCleanReader(clean)
	if err != nil {
		return err
	}
	out := bufio.NewWriterSize(w, 64<<10) // keeps its first error for Flush
	_, _ = fmt.Fprintf(out, "p cnf %d %d\n", max(in.Variables, back.Variables), len(positions))
	var original []L
	position := 0
	err = in.Each(func(clause []cnf.Dense) {
		if len(positions) > 0 && positions[0] == position {
			positions, original = positions[1:], back.AppendOriginals(original[:0], clause)
			_, _ = out.Write(cnf.AppendClause(out.AvailableBuffer(), original))
		}
		position++
	})
	if err != nil {
		return err
	}
	return out.Flush()
}

// Copy copies a core in a clean copy's numbering as one in the user's.
func Copy(w io.Writer, path cnf.File[cnf.Dense], back cnf.Numbering) error {
	core, err := os.Open(string(path))
	if err != nil {
		return err
	}
	defer core.Close()
	in := bufio.NewReaderSize(core, 64<<10)
	var variables, clauses int
	if _, err := fmt.Fscanf(in, "p cnf %d %d\n", &variables, &clauses); err != nil {
		return fmt.Errorf("the core has no header: %w", err)
	}
	if _, err := fmt.Fprintf(w, "p cnf %d %d\n", back.Variables, clauses); err != nil {
		return err
	}
	return proofs.Copy(w, proofs.NewReader[cnf.Dense](in), back, true) // a clause is written like a step that adds it
}
