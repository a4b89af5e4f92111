package symmetry

// A symmetry can move a literal only to one whose surroundings look the same. A few
// rounds of hashing each literal's clauses (Weisfeiler and Leman 1968) tell most literals
// of most formulas apart, without building a graph. An error here only loses a gain.

import (
	"math/bits"

	"satfolio/internal/formula/cnf"
	"satfolio/internal/steps/symmetry/clauseset"
)

const (
	// Smaller formulas are cheap to examine exactly, after unit propagation and
	// without their repeated clauses, either of which can hide symmetry.
	screenAbove  = 200_000
	screenRounds = 48
)

// colour is a literal's hash, beside the sum from which the next is made.
type colour struct{ now, sum uint32 }

func mix(x uint32) uint32 {
	y := (uint64(x) + 0x632be59bd9b4e019) * 0x9e3779b97f4a7c15
	return uint32((y ^ y>>32) * 0xd6e8feb86659fd93 >> 32)
}

// mayBeSymmetric reports false if too few variables can be mobile.
func mayBeSymmetric(f *cnf.Clauses) bool {
	colours := make([]colour, 2*f.Variables)
	seen := make([]uint8, 2<<bits.Len(uint(f.Variables)))
	known := 0
	for range screenRounds {
		for i := range f.Len() {
			clause := f.At(i)
			hash := uint32(len(clause))
			for _, literal := range clause {
				hash += colours[clauseset.FromDIMACS(literal)].now
			}
			hash = mix(hash)
			for _, literal := range clause {
				colours[clauseset.FromDIMACS(literal)].sum += hash
			}
		}
		mobile, used, classes := recolour(colours, seen)
		if !substantial(mobile, used) {
			return false
		}
		if classes <= known {
			break
		}
		known = classes
	}
	return true
}

// recolour ends a round. It counts the variables that occur, those of them that may
// still be mobile, and the classes that they form.
func recolour(colours []colour, seen []uint8) (mobile, used, classes int) {
	clear(seen)
	for l := 0; l < len(colours); l += 2 {
		if colours[l].sum == 0 && colours[l+1].sum == 0 {
			continue
		}
		used++
		a, b := mix(colours[l].now+colours[l].sum), mix(colours[l+1].now+colours[l+1].sum)
		colours[l], colours[l+1] = colour{now: mix(2*a + b)}, colour{now: mix(2*b + a)}
		switch count := &seen[int(a+b)&(len(seen)-1)]; *count {
		case 0:
			*count, classes = 1, classes+1
			if a == b {
				*count, mobile = 3, mobile+1
			}
		case 1:
			*count = 2
		case 2:
			*count, mobile = 3, mobile+3
		default:
			mobile++
		}
	}
	return mobile, used, classes
}
