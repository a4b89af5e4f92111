package cnf

import (
	"bufio"
	"slices"
)

// Solvers allocate for every number up to the highest variable. So where few of
// the numbers are in use, the clean copy has them as 1, 2, 3 and so on. Models
// and proofs keep these dense numbers until they are written out.

// mostUnusedListed bounds the variables that a solution lists though no clause has them.
const mostUnusedListed = 1_000_000

// Numbering leads from a clean copy's variables back to the user's.
type Numbering struct {
	// Variables is how many the user's file declares or uses.
	Variables int
	// used holds, in order, the user's number for each variable. It is nil if the two agree.
	used []int32
}

// IsSparse reports whether the clean copy has other numbers than the user's file.
func (n Numbering) IsSparse() bool { return n.used != nil }

// original is the user's number for a variable. One that a proof brings in
// comes after all of the user's.
func (n Numbering) original(variable int) int {
	switch {
	case !n.IsSparse():
		return variable
	case variable > len(n.used):
		return n.Variables + variable - len(n.used)
	}
	return int(n.used[variable-1])
}

// Original is the user's literal for one of the clean copy.
func (n Numbering) Original(literal int) int {
	if literal < 0 {
		return -n.original(-literal)
	}
	return n.original(literal)
}

// CleanModel returns a model of the user's variables as one of the clean copy's.
func (n Numbering) CleanModel(original Model) (clean Model) {
	if !n.IsSparse() {
		return original
	}
	for i, variable := range n.used {
		if original.Value(int(variable)) {
			clean.Set(i + 1)
		}
	}
	return clean
}

// Literals visits a model in the user's numbering. Unused variables are false.
func (n Numbering) Literals(model Model, visit func(literal int)) {
	count, listsAll := n.Variables, true
	if n.IsSparse() {
		count, listsAll = len(n.used), n.Variables-len(n.used) <= mostUnusedListed
	}
	next := 1
	unusedBelow := func(end int) {
		for ; listsAll && next < end; next++ {
			visit(-next)
		}
		next = end + 1
	}
	for variable := 1; variable <= count; variable++ {
		literal := n.original(variable)
		if unusedBelow(literal); !model.Value(variable) {
			literal = -literal
		}
		visit(literal)
	}
	unusedBelow(n.Variables + 1)
}

// Renumbered returns a copy that has these rising variables as 1, 2, 3 and so on. It visits each new clause.
func (f *Formula) Renumbered(used []int32, visit func(clause []int32)) (*Formula, error) {
	dense, err := f.derive(func(in *CleanReader, out *bufio.Writer) (Header, error) {
		return Header{len(used), f.Clauses}, in.Each(func(clause []int32) {
			for i, literal := range clause {
				place, _ := slices.BinarySearch(used, max(literal, -literal))
				clause[i] = int32(place+1) * (literal>>31 | 1)
			}
			visit(clause)
			_, _ = out.Write(AppendClause(out.AvailableBuffer(), clause, Numbering{}))
		})
	})
	if err == nil {
		dense.Numbering.used = used
	}
	return dense, err
}
