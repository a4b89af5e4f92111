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

// Repeats finds the clauses that have a variable twice.
type Repeats struct {
	positions bitset.Set[int32]
	seen      bitset.Set[int32] // by Index, and empty between calls
	distinct  []Dense
}

// Note looks at the clause at a position.
func (r *Repeats) Note(clause []Dense, position int) {
	var seen, twice uint64 // variables that differ in their last bits are no repeats
	for _, literal := range clause {
		bit := uint64(1) << (literal.Variable() & 63)
		seen, twice = seen|bit, twice|seen&bit
	}
	if twice != 0 && (r.reduce(clause) || len(r.distinct) < len(clause)) {
		r.positions.Add(int32(position))
	}
}

// reduce puts each of a clause's literals in distinct, once.
func (r *Repeats) reduce(clause []Dense) (isTautology bool) {
	r.distinct = r.distinct[:0]
	for _, literal := range clause {
		if index := literal.Index(); !r.seen.Has(index) {
			r.seen.Add(index)
			r.distinct, isTautology = append(r.distinct, literal), isTautology || r.seen.Has(index^1)
		}
	}
	for _, literal := range r.distinct {
		r.seen.Remove(literal.Index())
	}
	return isTautology
}

// HasRepeats reports whether some clause has a variable twice.
func (f *Formula) HasRepeats() bool { return f.repeatFree != nil }

// WithoutRepeats is the formula as solvers and steps get it. It is closed with f.
func (f *Formula) WithoutRepeats() *Formula {
	if f.HasRepeats() {
		return f.repeatFree
	}
	return f
}

// DropRepeats makes the second copy if it is needed, and parses only the clauses that were noted.
// Its header keeps a variable that only tautologies had, so that no program takes that number for a new one.
func (f *Formula) DropRepeats(r *Repeats) (err error) {
	if r.positions == nil {
		return nil
	}
	f.repeatFree, err = f.derive(func(in *CleanReader, out *bufio.Writer) (Header, error) {
		var clause []Dense
		header := in.Header
		for position := range int32(in.Clauses) {
			line, err := appendLine(out.AvailableBuffer(), in.in)
			if err != nil {
				return header, err
			}
			if r.positions.Has(position) {
				if clause = appendLiterals(clause[:0], line); r.reduce(clause) {
					header.Clauses--
					continue
				}
				line = AppendClause(line[:0], r.distinct)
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

func appendLiterals(clause []Dense, line []byte) []Dense {
	variable, sign := Dense(0), Dense(1)
	for _, b := range line {
		switch {
		case b >= '0':
			variable = variable*10 + Dense(b-'0')
		case b == '-':
			sign = -1
		case b == ' ':
			clause, variable, sign = append(clause, sign*variable), 0, 1
		}
	}
	return clause
}
