package rewritten

import (
	"math/bits"

	"satfolio/internal/formula/cnf"
	"satfolio/internal/formula/hashing"
)

// Change returns the share of the original's variables that the step has put in
// new clauses. It is 0 only if there is no new clause, and 1 if the empty clause is new.
func (f *Formula) Change() (float64, error) {
	before, err := f.original.WithoutRepeats().Reader()
	if err != nil {
		return 0, err
	}
	after, err := f.Copy.WithoutRepeats().Reader()
	if err != nil {
		return 0, err
	}
	known := make(hashing.Table[uint64], 2<<bits.Len(uint(f.original.Clauses)))
	slot := func(hash uint64) *uint64 { return known.Find(hash, func(entry uint64) bool { return entry == hash }) }
	const used, touched = 1, 2
	marks := make([]byte, before.Variables+1)
	err = before.Each(func(clause []cnf.Dense) {
		hash := hashOf(clause)
		*slot(hash) = hash
		for _, literal := range clause {
			marks[literal.Variable()] = used
		}
	})
	if err != nil {
		return 0, err
	}
	isChanged, isRefuted := false, false
	err = after.Each(func(clause []cnf.Dense) {
		for i, literal := range clause {
			clause[i] = f.back.Original(cnf.Rewritten(literal))
		}
		if *slot(hashOf(clause)) != 0 {
			return
		}
		isChanged, isRefuted = true, isRefuted || len(clause) == 0
		for _, literal := range clause {
			if variable := int(literal.Variable()); variable < len(marks) && marks[variable] == used {
				marks[variable] = touched
			}
		}
	})
	var count [3]float64
	for _, mark := range marks {
		count[mark]++
	}
	switch {
	case isRefuted:
		return 1, err
	case isChanged:
		return max(count[touched], 1) / max(count[used]+count[touched], 1), err
	}
	return 0, err
}

// hashOf does not depend on the order of the literals, and is never 0.
func hashOf(clause []cnf.Dense) (sum uint64) {
	for _, literal := range clause {
		sum += hashing.Mix(uint64(literal))
	}
	return sum | 1<<63
}
