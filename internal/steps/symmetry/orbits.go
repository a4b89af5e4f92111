package symmetry

// A product of symmetries is a symmetry, so the literals that a group can send a literal
// to are those that its generators connect it with. Union-find keeps these classes.

import "satfolio/internal/steps/symmetry/clauseset"

// orbits are the classes of literals under the generators added so far.
type orbits struct {
	parent []int32
	next   []int32 // each class is a ring
}

func newOrbits(literals int) orbits {
	o := orbits{make([]int32, literals), make([]int32, literals)}
	for l := range int32(literals) {
		o.parent[l], o.next[l] = l, l
	}
	return o
}

func (o orbits) find(l int32) int32 {
	for o.parent[l] != l {
		o.parent[l] = o.parent[o.parent[l]]
		l = o.parent[l]
	}
	return l
}

func (o orbits) add(g []clauseset.Move) {
	for _, m := range g {
		for sign := range int32(2) {
			if a, b := o.find(m.From^sign), o.find(m.To^sign); a != b {
				o.parent[a] = b
				o.next[a], o.next[b] = o.next[b], o.next[a]
			}
		}
	}
}

// mobile counts the literals whose orbit has their negation, or two others.
func (o orbits) mobile(literals []int32) (count int) {
	for _, l := range literals {
		if o.next[l] == l^1 || o.next[o.next[l]] != l {
			count++
		}
	}
	return count
}
