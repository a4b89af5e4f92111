package structure

import "math/bits"

// slots is a hash table of positive numbers whose keys the caller keeps. It never
// grows, and is several times smaller and faster than a map.
type slots []int32

func newSlots(entries int) slots { return make(slots, 1<<bits.Len(uint(entries+entries/2))) }

// find returns the slot of the entry that matches, or else the empty one for it.
func (s slots) find(hash uint64, matches func(entry int32) bool) *int32 {
	for ; ; hash++ {
		if slot := &s[hash&uint64(len(s)-1)]; *slot == 0 || matches(*slot) {
			return slot
		}
	}
}

func mix(x uint64) uint64 {
	high, low := bits.Mul64(x^0x2545f4914f6cdd1d, 0x9e3779b97f4a7c15)
	high, low = bits.Mul64(high^low, 0xd6e8feb86659fd93)
	return high ^ low
}
