// Package bitset holds sets of variables or positions.
//
// May import: nothing of ours.
package bitset

import "math/bits"

// Set is a bit set in pages, so that a few high numbers cost little.
type Set[N ~int32] []*[pageWords]uint64

const pageWords, pageSize = 64, 64 * 64

// Add takes no negative number.
func (s *Set[N]) Add(number N) {
	page := int(number / pageSize)
	if page >= len(*s) {
		*s = append(*s, make(Set[N], page+1-len(*s))...)
	}
	if (*s)[page] == nil {
		(*s)[page] = new([pageWords]uint64)
	}
	(*s)[page][number%pageSize/64] |= 1 << (number % 64)
}

// Has reports whether the number is in the set.
func (s Set[N]) Has(number N) bool {
	v := uint32(number)
	return int(v/pageSize) < len(s) && s[v/pageSize] != nil && s[v/pageSize][v%pageSize/64]&(1<<(v%64)) != 0
}

// Remove is for a number that was added.
func (s Set[N]) Remove(number N) {
	v := uint32(number)
	s[v/pageSize][v%pageSize/64] &^= 1 << (v % 64)
}

// Each visits the numbers in rising order.
func (s Set[N]) Each(visit func(number N)) {
	for p, page := range s {
		for i := 0; page != nil && i < pageWords; i++ {
			for word := page[i]; word != 0; word &= word - 1 {
				visit(N(p*pageSize + 64*i + bits.TrailingZeros64(word)))
			}
		}
	}
}
