package cnf

import (
	"math/bits"
	"slices"
	"strconv"
)

// Solvers allocate for every number up to the highest variable. So where few of
// the numbers are in use, the clean copy has them as 1, 2, 3 and so on. Models
// and proofs keep these dense numbers until they are written out.

const (
	// A formula is sparse if it uses at most one in sparseShare of its
	// variables, and leaves at least sparseUnused of them out.
	sparseShare, sparseUnused = 4, 10_000
	// mostUnusedListed bounds the variables that a solution lists though no clause has them.
	mostUnusedListed = 1_000_000
)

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

// variableSet is a bit set in pages, so that a few high numbers cost little.
type variableSet []*[pageWords]uint64

const pageWords, pageSize = 64, 64 * 64

func (s *variableSet) add(variable int32) {
	page := int(variable / pageSize)
	if page >= len(*s) {
		*s = append(*s, make(variableSet, page+1-len(*s))...)
	}
	if (*s)[page] == nil {
		(*s)[page] = new([pageWords]uint64)
	}
	(*s)[page][variable%pageSize/64] |= 1 << (variable % 64)
}

func (s variableSet) has(variable int32) bool {
	v := uint32(variable)
	return int(v/pageSize) < len(s) && s[v/pageSize] != nil && s[v/pageSize][v%pageSize/64]&(1<<(v%64)) != 0
}

// remove is for a variable that was added.
func (s variableSet) remove(variable int32) {
	v := uint32(variable)
	s[v/pageSize][v%pageSize/64] &^= 1 << (v % 64)
}

func (s variableSet) each(visit func(variable int32)) {
	for number, page := range s {
		for i := 0; page != nil && i < pageWords; i++ {
			for word := page[i]; word != 0; word &= word - 1 {
				visit(int32(number*pageSize + 64*i + bits.TrailingZeros64(word)))
			}
		}
	}
}

// renumberIfSparse replaces a sparse formula's clean copy with a dense one.
func (f *Formula) renumberIfSparse(stats *statistics) error {
	f.Numbering = Numbering{Variables: f.Variables}
	count := 0
	stats.eachVariable(func(int32) { count++ })
	if f.Variables < sparseShare*count || f.Variables-count < sparseUnused {
		return nil
	}
	used := make([]int32, 0, count)
	stats.eachVariable(func(variable int32) { used = append(used, variable) })
	sparse := f.clean
	clauses, err := f.reader()
	if err != nil {
		return err
	}
	dense, err := newCleanCopy(nil) // it is no larger than the copy that it replaces
	if err != nil {
		return err
	}
	if stats, err = writeDense(dense, clauses, used); err == nil {
		err = dense.seal(f, count)
	}
	if err != nil {
		dense.file.Close()
		return err
	}
	f.Numbering.used, f.Features = used, stats.features()
	return sparse.Close()
}

func writeDense(dense *cleanCopy, clauses *CleanReader, used []int32) (*statistics, error) {
	var stats statistics
	var out []byte
	var failure error
	flush := func() {
		if failure == nil {
			failure = dense.write(out)
		}
		out = out[:0]
	}
	err := clauses.Each(func(clause []int32) {
		for _, literal := range clause {
			place, _ := slices.BinarySearch(used, max(literal, -literal))
			if stats.literal(int32(place+1), literal < 0); literal < 0 {
				out = append(out, '-')
			}
			out = append(strconv.AppendInt(out, int64(place+1), 10), ' ')
		}
		stats.endClause()
		if out = append(out, "0\n"...); len(out) >= chunkSize {
			flush()
		}
	})
	if flush(); err != nil {
		return nil, err
	}
	return &stats, failure
}
