// Package structure finds what a formula's clauses encode: XORs, gates and
// at-most-one groups. Which reasoning wins on a formula depends on these more than
// on its size, so they are features for the learner, and input for preparing steps.
//
// May import: internal/formula/cnf.
package structure

import (
	"math"

	"satfolio/internal/formula/cnf"
)

// NotMeasured stands for each feature of a formula that is too large.
const NotMeasured = -1

// largestMeasured, in bytes of the clean copy, bounds the time and memory that a job
// pays. A sample would not do: it tears groups apart, and depends on the clauses' order.
const largestMeasured = 256 << 10

// Features returns the shares of clauses in XORs, in gates and in at-most-one groups,
// and the share of used variables that colour refinement leaves unsplit. None depends
// on numbering, signs or order. Above 256 KiB, all four are NotMeasured.
func Features(f *cnf.Formula) ([]float64, error) {
	if f.Size() > largestMeasured {
		return []float64{NotMeasured, NotMeasured, NotMeasured, NotMeasured}, nil
	}
	clean, err := f.WithoutRepeats().Open()
	if err != nil {
		return nil, err
	}
	defer clean.Close()
	c, err := cnf.ReadClauses(clean)
	if err != nil {
		return nil, err
	}
	_, inXOR := XORs(c, 3)
	inGate := Gates(c, func(Gate) {})
	return []float64{
		share(count(inXOR), c.Len()), share(count(inGate), c.Len()),
		share(inAtMostOne(c), c.Len()), share(unsplit(c)),
	}, nil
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
