package answer

import (
	"bufio"
	"io"
	"strconv"

	"satfolio/internal/formula/cnf"
)

// Write writes the competition's s line and, for a satisfiable formula,
// v lines in the original's numbering.
func Write[C, O cnf.Literal](w io.Writer, satisfiable bool, model cnf.Model[C], back cnf.Map[C, O]) error {
	if !satisfiable {
		_, err := io.WriteString(w, "s UNSATISFIABLE\n")
		return err
	}
	const lineWidth = 72
	out := bufio.NewWriter(w) // keeps its first error for Flush
	_, _ = out.WriteString("s SATISFIABLE\n")
	line := []byte("v")
	back.Literals(model, func(literal O) {
		if line = strconv.AppendInt(append(line, ' '), int64(literal), 10); len(line) >= lineWidth {
			_, _ = out.Write(append(line, '\n'))
			line = line[:1]
		}
	})
	_, _ = out.Write(append(line, " 0\n"...))
	return out.Flush()
}
