package clauseset

// A permutation that maps every clause of a finite set into the set maps the set onto
// itself, and so models to models. Only clauses with a moved literal need a look.

import "slices"

// lookupWork is what a visit to the hash table costs, in literals read.
const lookupWork = 24

// Move sends one literal to another, and its negation to the other's negation.
type Move struct{ From, To int32 }

// Checker confirms symmetries of one set.
type Checker struct {
	set           *Set
	image, mapped []int32
	checks        int
	seenIn        []int // by clause: the last check that looked at it
}

// NewChecker returns a checker for the set.
func NewChecker(s *Set) *Checker {
	c := &Checker{set: s, image: make([]int32, s.Literals), seenIn: make([]int, s.Len())}
	for l := range c.image {
		c.image[l] = int32(l)
	}
	return c
}

// IsSymmetry reports whether the moves, one for each moved variable, are a
// permutation that maps the set to itself, and how much work it took to tell.
func (c *Checker) IsSymmetry(moves []Move) (is bool, work int) {
	if !permutes(moves) {
		return false, len(moves)
	}
	for _, m := range moves {
		c.image[m.From], c.image[m.From^1] = m.To, m.To^1
	}
	defer func() {
		for _, m := range moves {
			c.image[m.From], c.image[m.From^1] = m.From, m.From^1
		}
	}()
	work = 8 * len(moves)
	c.checks++
	for _, m := range slices.Backward(moves) {
		for _, literal := range [2]int32{m.From, m.From ^ 1} {
			for _, i := range c.set.Holding(literal) {
				if work++; c.seenIn[i] == c.checks {
					continue
				}
				c.seenIn[i], c.mapped = c.checks, c.mapped[:0]
				for _, l := range c.set.At(i) {
					c.mapped = append(c.mapped, c.image[l])
				}
				slices.Sort(c.mapped)
				if work += lookupWork + 2*len(c.mapped); c.set.Find(c.mapped) < 0 {
					return false, work
				}
			}
		}
	}
	return true, work
}

// permutes reports whether the same variables are left and reached, each once.
func permutes(moves []Move) bool {
	from, to := make([]int32, len(moves)), make([]int32, len(moves))
	for i, m := range moves {
		from[i], to[i] = m.From/2, m.To/2
	}
	slices.Sort(from)
	slices.Sort(to)
	return slices.Equal(from, to) && len(slices.Compact(from)) == len(moves)
}
