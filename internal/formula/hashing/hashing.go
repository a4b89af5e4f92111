// Package hashing finds clauses by their literals.
//
// May import: nothing of ours.
package hashing

import "math/bits"

// Table holds entries other than 0, whose keys the caller keeps. Its size is a power of
// two. It never grows, and is several times smaller and faster than a map.
type Table[E int32 | uint64] []E

// NewTable has room for so many positions.
func NewTable(entries int) Table[int32] {
	return make(Table[int32], 1<<bits.Len(uint(entries+entries/2)))
}

// Find returns the slot of the entry that matches, or else the empty one for it.
func (t Table[E]) Find(hash uint64, matches func(entry E) bool) *E {
	for ; ; hash++ {
		if slot := &t[hash&uint64(len(t)-1)]; *slot == 0 || matches(*slot) {
			return slot
		}
	}
}

// Mix scrambles a number, so that sums of the results can stand for sets.
func Mix[H uint32 | uint64](x H) H {
	y := (uint64(x) + 0x632be59bd9b4e019) * 0x9e3779b97f4a7c15
	return H(bits.RotateLeft64((y^y>>32)*0xd6e8feb86659fd93, 32))
}
