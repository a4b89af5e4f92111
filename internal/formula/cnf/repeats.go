package cnf

// A clause may have a variable twice: as a repeated literal, or with both signs, which
// makes it a tautology. Some programs then give false answers, and others miss a
// structure. So solvers and steps get a second copy without these repeats. It has the
// same models and proofs. Digests, checks and cores keep to the clauses as written.

import (
	"bufio"
	"errors"

	"satfolio/internal/formula/bitset"
)

// HasRepeats reports whether some clause has a variable twice.
func (f *Formula) HasRepeats() bool { return f.repeatFree != nil }

// WithoutRepeats is the formula as solvers and steps get it. It is closed with f.
func (f *Formula) WithoutRepeats() *Formula {
	if f.HasRepeats() {
		return f.repeatFree
	}
	return f
}

// DropRepeats makes the second copy, and parses only the clauses at the given positions. Its
// header keeps a variable that only tautologies had, so that no program takes that number for a new one.
func (f *Formula) DropRepeats(positions bitset.Set[int32]) (err error) {
	f.repeatFree, err = f.derive(func(in *CleanReader, out *bufio.Writer) (Header, error) {
		var signs [2]bitset.Set[Dense]
		var clause []Dense
		header := in.Header
		for position := range int32(in.Clauses) {
			line, err := appendLine(out.AvailableBuffer(), in.in)
			if err != nil {
				return header, err
			}
			if positions.Has(position) {
				var isTautology bool
				if clause, isTautology = distinctLiterals(clause[:0], line, &signs); isTautology {
					header.Clauses--
					continue
				}
				line = AppendClause(line[:0], clause)
			}
			_, _ = out.Write(line)
		}
		return header, nil
	})
	return err
}

func appendLine(out []byte, in *bufio.Reader) ([]byte, error) {
	for {
		part, err := in.ReadSlice('\n')
		if out = append(out, part...); !errors.Is(err, bufio.ErrBufferFull) {
			return out, err
		}
	}
}

// distinctLiterals appends those of a clean copy's line. The sets, by sign, are empty between calls.
func distinctLiterals(clause []Dense, line []byte, signs *[2]bitset.Set[Dense]) (_ []Dense, isTautology bool) {
	var variable, negative Dense
	for _, b := range line {
		switch {
		case b >= '0':
			variable = variable*10 + Dense(b-'0')
		case b == '-':
			negative = 1
		case b == ' ':
			if !signs[negative].Has(variable) {
				signs[negative].Add(variable)
				clause, isTautology = append(clause, variable*(1-2*negative)), isTautology || signs[1-negative].Has(variable)
			}
			variable, negative = 0, 0
		}
	}
	for _, literal := range clause {
		signs[literal.Index()&1].Remove(literal.Variable())
	}
	return clause, isTautology
}
