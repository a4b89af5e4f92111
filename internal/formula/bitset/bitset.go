// Package bitset holds sets of variables or positions.
//
// May import: nothing of ours.
package bitset

import "math/bits"

// Set is a bit set in pages, so that a few high numbers cost little.
type Set []*[pageWords]uint64

const pageWords, pageSize = 64, 64 * 64

// Add takes no negative number.
func (s *Set) Add(number int32) {
	page := int(number / pageSize)
	if page >= len(*s) {
		*s = append(*s, make(Set, page+1-len(*s))...)
	}
	if (*s)[page] == nil {
		(*s)[page] = new([pageWords]uint64)
	}
	(*s)[page][number%pageSize/64] |= 1 << (number % 64)
}

// Has reports whether the number is in the set.
func (s Set) Has(number int32) bool {
	v := uint32(number)
	return int(v/pageSize) < len(s) && s[v/pageSize] != nil && s[v/pageSize][v%pageSize/64]&(1<<(v%64)) != 0
}

// Remove is for a number that was added.
func (s Set) Remove(number int32) {
	v := uint32(number)
	s[v/pageSize][v%pageSize/64] &^= 1 << (v % 64)
}

// Each visits the numbers in rising order.
func (s Set) Each(visit func(number int32)) {
	for p, page := range s {
		for i := 0; page != nil && i < pageWords; i++ {
			for word := page[i]; word != 0; word &= word - 1 {
				visit(int32(p*pageSize + 64*i + bits.TrailingZeros64(word)))
			}
		}
	}
}
