package cnf

// A clause may have a variable twice: as a repeated literal, or with both signs, which
// makes it a tautology. Some programs then give false answers, and others miss a
// structure. So solvers and steps get a second copy without these repeats. It has the
// same models and proofs. Digests, checks and cores keep to the clauses as written.

import (
	"bufio"
	"errors"
	"slices"
)

// repeatFinder is told each variable of each clause while a formula is parsed.
type repeatFinder struct {
	open    []int32     // the variables of the clause being read
	later   variableSet // those of them after the first few
	clauses variableSet // the positions of those with a repeat
}

// Most clauses are so short that a search through them is quicker than a set.
const firstFew = 8

func (r *repeatFinder) literal(variable int32, position int) {
	if slices.Contains(r.open[:min(len(r.open), firstFew)], variable) || r.later.has(variable) {
		r.clauses.add(int32(position))
	} else if r.open = append(r.open, variable); len(r.open) > firstFew {
		r.later.add(variable)
	}
}

// clause is literal for each of a clause's, and then endClause.
func (r *repeatFinder) clause(literals []int32, position int) {
	var seen, twice uint64 // variables that differ in their last bits are no repeats
	for _, literal := range literals {
		bit := uint64(1) << (max(literal, -literal) & 63)
		seen, twice = seen|bit, twice|seen&bit
	}
	if twice != 0 {
		for _, literal := range literals {
			r.literal(max(literal, -literal), position)
		}
		r.endClause()
	}
}

func (r *repeatFinder) endClause() {
	for i := firstFew; i < len(r.open); i++ {
		r.later.remove(r.open[i])
	}
	r.open = r.open[:0]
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

// dropRepeats makes the second copy. Its header keeps a variable that only
// tautologies had, so that no program takes that number for a new one.
func (f *Formula) dropRepeats(positions variableSet, buffer []byte) error {
	first, err := f.reader()
	if err != nil {
		return err
	}
	second, err := newCleanCopy(nil)
	if err != nil {
		return err
	}
	free := &Formula{Variables: f.Variables, Numbering: f.Numbering}
	if free.Clauses, err = copyWithoutRepeats(second, first, positions, buffer); err == nil {
		err = second.seal(free, first.Variables)
	}
	if err != nil {
		second.file.Close()
		return err
	}
	f.repeatFree = free
	return nil
}

// copyWithoutRepeats parses only the clauses at the given positions. It returns how many clauses it wrote.
func copyWithoutRepeats(to *cleanCopy, from *CleanReader, positions variableSet, out []byte) (written int, err error) {
	var signs [2]variableSet
	var clause []int32
	for position := range from.Clauses {
		start := len(out)
		if out, err = appendLine(out, from.in); err != nil {
			return 0, err
		}
		if positions.has(int32(position)) {
			var isTautology bool
			clause, isTautology = distinctLiterals(clause[:0], out[start:], &signs)
			if out = out[:start]; isTautology {
				continue
			}
			out = AppendClause(out, clause, Numbering{})
		}
		if written++; len(out) >= chunkSize/2 {
			if err := to.write(out); err != nil {
				return 0, err
			}
			out = out[:0]
		}
	}
	return written, to.write(out)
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
func distinctLiterals(clause []int32, line []byte, signs *[2]variableSet) (_ []int32, isTautology bool) {
	var variable, negative int32
	for _, b := range line {
		switch {
		case b >= '0':
			variable = variable*10 + int32(b-'0')
		case b == '-':
			negative = 1
		case b == ' ':
			if !signs[negative].has(variable) {
				signs[negative].add(variable)
				clause, isTautology = append(clause, variable*(1-2*negative)), isTautology || signs[1-negative].has(variable)
			}
			variable, negative = 0, 0
		}
	}
	for _, literal := range clause {
		signs[uint32(literal)>>31].remove(max(literal, -literal))
	}
	return clause, isTautology
}
