package symmetry

// A few rounds of structure.Colours tell most literals of most formulas apart,
// without building a graph. An error here only loses a gain.

import (
	"math/bits"

	"satfolio/internal/formula/cnf"
	"satfolio/internal/formula/structure"
)

const (
	// Smaller formulas are cheap to examine exactly, after unit propagation and
	// without their repeated clauses, either of which can hide symmetry.
	screenAbove  = 200_000
	screenRounds = 48
)

// mayBeSymmetric reports false if too few variables can be mobile.
func mayBeSymmetric(f *cnf.Clauses) bool {
	colours := structure.NewColours[uint32](f.Variables)
	sizes := make([]uint8, 2<<bits.Len(uint(f.Variables))) // up to 3, by the last bits of a class
	for round, known := 0, 0; round < screenRounds; round++ {
		clear(sizes)
		mobile, used, classes := 0, 0, 0
		colours.Refine(f, func(class uint32, signless bool) {
			used++
			switch size := &sizes[int(class)&(len(sizes)-1)]; *size {
			case 0:
				if *size, classes = 1, classes+1; signless {
					*size, mobile = 3, mobile+1
				}
			case 1:
				*size = 2
			case 2:
				*size, mobile = 3, mobile+3
			default:
				mobile++
			}
		})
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
