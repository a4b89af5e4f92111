package circuit

// A circuit with few inputs can be tried on all of them, 64 to a machine word. The cost is
// known beforehand, and does not depend on how hard the circuit is to reason about, so
// it wins on small arithmetic (Chen, Zhang, Qian, Xu and Cai, ICCAD 2023).

import (
	"math/bits"
	"slices"
)

// These are in words read. The most takes about a second, and a glance less than a sweep that finds nothing.
const mostSimulated, glance = 1 << 32, 1 << 25

// lanes holds a variable's value under 2^laneBits assignments of the inputs.
type lanes [8]uint64

const laneBits = 9

// term makes its target true wherever all its literals are. Each is the negation of a
// clause: without its target, if it defines one, and else with the target violated.
type term struct {
	target   int32
	first    bool // of its target
	literals []literal
}

// violated is true where a clause is false. It takes the constant's place, which no clause has.
const violated = 0

// compile returns terms that compute every variable, and check every clause that
// this does not satisfy by itself, and how many words they read and write.
func (c *closure) compile(k *circuit) (terms []term, cost int) {
	satisfied := make([]bool, len(c.clauses))
	for _, d := range k.definitions {
		start := len(terms)
		for _, i := range d.clauses {
			if at := slices.Index(c.live(i), 2*d.variable+1); at >= 0 {
				terms = append(terms, term{d.variable, len(terms) == start, slices.Delete(slices.Clone(c.live(i)), at, at+1)})
				satisfied[i] = true
			}
		}
		for _, i := range d.clauses {
			// A clause that wants the variable false holds if it clashes with every term.
			satisfied[i] = satisfied[i] || !slices.ContainsFunc(terms[start:], func(t term) bool {
				return !slices.ContainsFunc(t.literals, func(l literal) bool { return slices.Contains(c.live(i), l^1) })
			})
		}
	}
	for i := range int32(len(c.clauses)) {
		if !satisfied[i] && c.live(i) != nil {
			terms = append(terms, term{target: violated, literals: slices.Clone(c.live(i))})
		}
	}
	for _, t := range terms {
		cost += 1 + len(t.literals)
	}
	return terms, cost
}

// simulation tries a circuit's inputs, a block of lanes at a time. Later merges do not disturb it.
type simulation struct {
	inputs       []int32
	terms        []term
	values       []lanes
	blockCost    int
	next, blocks int
}

// simulation returns one with nothing to try if there is no circuit, or it costs too much.
func (c *closure) simulation(k *circuit) *simulation {
	if k == nil {
		return new(simulation)
	}
	terms, cost := c.compile(k)
	s := &simulation{inputs: k.inputs, terms: terms, blockCost: len(lanes{}) * cost, blocks: 1 << max(0, len(k.inputs)-laneBits)}
	if s.blockCost > mostSimulated/s.blocks {
		return new(simulation)
	}
	s.values = make([]lanes, len(c.equals))
	for place, v := range k.inputs[:min(laneBits, len(k.inputs))] {
		for lane := range 1 << laneBits {
			s.values[v][lane/64] |= uint64(lane>>place&1) << (lane % 64)
		}
	}
	return s
}

// search goes on until it has read so many words in all. It returns a model by variable, or nil.
func (s *simulation) search(words int) (model []bool) {
	for values := s.values; s.next < s.blocks && s.next*s.blockCost < words; s.next++ {
		for place := laneBits; place < len(s.inputs); place++ {
			for w := range values[violated] {
				values[s.inputs[place]][w] = -uint64(s.next >> (place - laneBits) & 1)
			}
		}
		values[violated] = lanes{}
		evaluate(s.terms, values)
		for w, word := range values[violated] {
			if lane := bits.TrailingZeros64(^word); lane < 64 {
				model = make([]bool, len(values))
				for v := range model {
					model[v] = v == 0 || values[v][w]>>lane&1 == 1
				}
				return model
			}
		}
	}
	return nil
}

func (s *simulation) cost() int { return s.blocks * s.blockCost }

// foundNone is true once every input has been tried in vain.
func (s *simulation) foundNone() bool { return s.blocks > 0 && s.next == s.blocks }

// evaluate spells the words out, since Go keeps variables in registers but not arrays.
func evaluate(terms []term, values []lanes) {
	for i := range terms {
		t := &terms[i]
		a := ^uint64(0)
		b, c, d, e, f, g, h := a, a, a, a, a, a, a
		for _, l := range t.literals {
			v, sign := &values[l>>1], -uint64(l&1)
			a, b, c, d = a&(v[0]^sign), b&(v[1]^sign), c&(v[2]^sign), d&(v[3]^sign)
			e, f, g, h = e&(v[4]^sign), f&(v[5]^sign), g&(v[6]^sign), h&(v[7]^sign)
		}
		v := &values[t.target]
		if !t.first {
			a, b, c, d, e, f, g, h = a|v[0], b|v[1], c|v[2], d|v[3], e|v[4], f|v[5], g|v[6], h|v[7]
		}
		v[0], v[1], v[2], v[3], v[4], v[5], v[6], v[7] = a, b, c, d, e, f, g, h
	}
}
