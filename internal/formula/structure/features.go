// Package structure finds what a formula's clauses encode: XORs, gates, at-most-one
// groups and literals that look alike. Which reasoning wins on a formula depends on these more
// than on its size, so they are features for the learner, and input for the steps.
//
// May import: internal/formula/cnf, internal/formula/hashing
package structure

import (
	"math"

	"satfolio/internal/formula/cnf"
)

// largestWhole and sampled, in bytes of the clean copy, bound the time and memory that a job pays.
const largestWhole, sampled = 256 << 10, 128 << 10

// Features returns the shares of clauses in XORs, in gates and in at-most-one groups,
// and the share of used variables that colour refinement leaves unsplit. None depends
// on numbering or signs. Above 256 KiB they are those of a sample, and so depend on order.
func Features(f *cnf.Formula) ([]float64, error) {
	c, err := measured(f.WithoutRepeats())
	if err != nil {
		return nil, err
	}
	_, inXOR := XORs(c, 3, 7)
	return []float64{
		share(count(inXOR), c.Len()), share(count(inGates(c)), c.Len()),
		share(inAtMostOne(c), c.Len()), share(unsplit(c)),
	}, nil
}

func measured(f *cnf.Formula) (*cnf.Clauses, error) {
	if f.Size() > largestWhole {
		return f.Sample(sampled)
	}
	return f.Load()
}

func count(marks []bool) (marked int) {
	for _, mark := range marks {
		if mark {
			marked++
		}
	}
	return marked
}

func share(part, whole int) float64 {
	return math.Round(1e4*float64(part)/float64(max(whole, 1))) / 1e4
}
