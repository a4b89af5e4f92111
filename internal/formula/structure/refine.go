package structure

// A symmetry can map a literal only to one with the same surroundings. Colour refinement
// (Weisfeiler and Leman, 1968) colours each literal by those of its clauses, round after
// round, so a formula whose literals end up all different has no symmetry.

import "satfolio/internal/formula/cnf"

// mostRounds cuts refinement short on long chains, where a round splits off little.
const mostRounds = 6

// unsplit counts the variables whose literals share their colour with another literal.
func unsplit(c *cnf.Clauses) (alike, used int) {
	colours, around := make([]uint64, 2*c.Variables+2), make([]uint64, 2*c.Variables+2)
	table, shared := newSlots(len(colours)), make([]bool, len(colours))
	for round, classes := 0, 0; round < mostRounds; round++ {
		for i := range c.Len() {
			clause, sum := c.At(i), uint64(0)
			for _, literal := range clause {
				sum += colours[literal.Index()] + 1
			}
			sum = mix(sum)
			for _, literal := range clause {
				around[literal.Index()] += sum
			}
		}
		clear(table)
		clear(shared)
		before := classes
		classes, used = 0, 0
		for p := range colours {
			if around[p] == 0 && around[p^1] == 0 {
				continue
			}
			used++
			colours[p] = mix(around[p] + mix(around[p^1]))
			if slot := table.find(colours[p], func(other int32) bool { return colours[other] == colours[p] }); *slot == 0 {
				*slot = int32(p)
				classes++
			} else {
				shared[p], shared[*slot] = true, true
			}
		}
		if classes == before || classes == used {
			break
		}
	}
	return count(shared) / 2, used / 2
}
