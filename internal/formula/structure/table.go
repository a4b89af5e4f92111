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

// Mix scrambles a number, so that sums of the results can stand for sets.
func Mix[H uint32 | uint64](x H) H {
	y := (uint64(x) + 0x632be59bd9b4e019) * 0x9e3779b97f4a7c15
	return H(bits.RotateLeft64((y^y>>32)*0xd6e8feb86659fd93, 32))
}
