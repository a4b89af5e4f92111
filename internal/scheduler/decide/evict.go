package decide

import "math"

// Run is a solver's process that holds memory.
type Run struct {
	Bytes   int64
	Promise float64 // completions per second, times its job's priority
	Running bool
}

// Evict returns the suspended run to end for its memory, or -1. It is the one that
// promises least for each byte, since ending a small run frees little.
func Evict(runs []Run) int {
	victim, least := -1, math.Inf(1)
	for i, r := range runs {
		if perByte := r.Promise / float64(r.Bytes); r.Bytes > 0 && !r.Running && perByte < least {
			victim, least = i, perByte
		}
	}
	return victim
}
