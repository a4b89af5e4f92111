package circuit

// Clauses define a variable by others if, with that variable struck out, they contradict
// each other: whatever the others are, one of the clauses then forces it. This finds a
// circuit whatever its gates are, and even after its clauses were simplified (Lagniez,
// Lonca and Marquis, IJCAI 2016). Where nothing more is defined, a variable becomes an input.

import (
	"cmp"
	"slices"
)

const (
	mostInputs   = 48        // far more than can be simulated, as a second try may need fewer
	mostDefining = 128       // clauses, for one variable
	mostToOrder  = 1_000_000 // work, for each way to choose inputs
)

// circuit lists variables so that the inputs fix each of the others in turn.
type circuit struct {
	inputs      []int32
	definitions []definition
}

type definition struct {
	variable int32
	clauses  []int32
}

// fewestInputs tries as inputs the lowest variables, which is how encoders tend to number
// them, and then, for any numbering, those that nothing defines and the busiest. It returns
// nil if each way needs too many.
func (c *closure) fewestInputs() (best *circuit) {
	if c.refuted || len(c.queue) > 0 {
		return nil
	}
	occurrences := make([]int32, len(c.equals))
	for i := range int32(len(c.clauses)) {
		for _, l := range c.live(i) {
			occurrences[l>>1]++
		}
	}
	var order []int32
	for v := range int32(len(c.equals)) {
		if root := c.find(2*v) >> 1; occurrences[root] > 0 {
			order, occurrences[root] = append(order, root), -occurrences[root]
		}
	}
	if best = c.define(order); best != nil && len(best.inputs) <= laneBits {
		return best // fewer would be no quicker
	}
	slices.SortFunc(order, func(a, b int32) int { return cmp.Or(int(occurrences[a]-occurrences[b]), int(a-b)) })
	order = slices.Concat(c.neverDefined(order), order)
	first := c.define(order)
	if first == nil {
		return best
	}
	// An input that was taken early may follow from those that were needed in spite of it.
	latestFirst := slices.Clone(first.inputs)
	slices.Reverse(latestFirst)
	for _, other := range []*circuit{first, c.define(slices.Concat(latestFirst, order))} {
		if best == nil || other != nil && len(other.inputs) < len(best.inputs) {
			best = other
		}
	}
	return best
}

// neverDefined finds variables that even all their clauses do not define, and so must be inputs.
func (c *closure) neverDefined(variables []int32) (inputs []int32) {
	around := newNeighbourhood(c)
	var clauses []int32
	for _, v := range variables {
		if len(inputs) > mostInputs || around.solver.work > mostToOrder {
			break
		}
		clauses = clauses[:0]
		for at := c.first[v]; at != 0 && len(clauses) < mostDefining; at = c.uses[at-1].next {
			if i := c.uses[at-1].clause; c.live(i) != nil {
				clauses = append(clauses, i)
			}
		}
		if !around.defines(v, clauses) {
			inputs = append(inputs, v)
		}
	}
	return inputs
}

// define takes inputs in this order until they define all other variables.
func (c *closure) define(order []int32) *circuit {
	var result circuit
	var queue []int32
	around := newNeighbourhood(c)
	known, waiting := make([]bool, len(c.equals)), make([]bool, len(c.equals))
	ready := map[int32][]int32{} // by variable, the clauses in which only it is not known
	learn := func(v int32) {
		known[v] = true
		for at := c.first[v]; at != 0; at = c.uses[at-1].next {
			i := c.uses[at-1].clause
			open, last := 0, int32(0)
			for _, l := range c.live(i) {
				if around.solver.work++; !known[l>>1] {
					open, last = open+1, l>>1
				}
			}
			if open == 1 && len(ready[last]) < mostDefining {
				if ready[last] = append(ready[last], i); !waiting[last] {
					waiting[last], queue = true, append(queue, last)
				}
			}
		}
	}
	for _, input := range order {
		if known[input] {
			continue
		}
		if result.inputs = append(result.inputs, input); len(result.inputs) > mostInputs {
			return nil
		}
		for learn(input); len(queue) > 0; queue = queue[1:] {
			v := queue[0]
			if waiting[v] = false; around.solver.work > mostToOrder {
				return nil
			}
			if !known[v] && around.defines(v, ready[v]) {
				result.definitions = append(result.definitions, definition{v, slices.Clone(around.clauses)})
				learn(v)
			}
		}
	}
	return &result
}

// defines reports whether clauses that all have the variable always force it.
func (n *neighbourhood) defines(v int32, clauses []int32) bool {
	n.start(v)
	for _, i := range clauses {
		n.take(i)
	}
	n.load(true)
	return n.solver.solve(2*centre+1) == unsatisfiable
}
