package circuit

// A few of the formula's clauses go to the small solver with their variables numbered
// anew, so that its cost depends on them alone.

// centre is the solver's number for the variable that a neighbourhood starts from.
const centre = 1

type neighbourhood struct {
	closure *closure
	solver  solver
	local   []int32 // by variable, its number in the solver, or 0
	global  []int32 // the reverse
	taken   []bool  // by clause
	clauses []int32
	clause  []literal
}

func newNeighbourhood(c *closure) *neighbourhood {
	return &neighbourhood{closure: c, local: make([]int32, len(c.equals)), taken: make([]bool, len(c.clauses))}
}

func (n *neighbourhood) start(v int32) {
	for _, old := range n.global {
		n.local[old] = 0
	}
	for _, old := range n.clauses {
		n.taken[old] = false
	}
	n.global, n.clauses, n.local[v] = append(n.global[:0], 0, v), n.clauses[:0], centre
}

func (n *neighbourhood) take(i int32) {
	n.solver.work++
	negated := n.closure.live(i)
	if negated == nil || n.taken[i] {
		return
	}
	n.taken[i], n.clauses = true, append(n.clauses, i)
	for _, l := range negated {
		if n.local[l>>1] == 0 {
			n.local[l>>1], n.global = int32(len(n.global)), append(n.global, l>>1)
		}
	}
}

// load gives the solver the clauses taken. With unsigned, the centre is positive in all
// of them, so that assuming it false strikes it out.
func (n *neighbourhood) load(unsigned bool) {
	n.solver.reset(len(n.global))
	for _, i := range n.clauses {
		n.clause = n.clause[:0]
		for _, l := range n.closure.live(i) {
			if l = 2*n.local[l>>1] + (l&1 ^ 1); unsigned && l>>1 == centre {
				l = 2 * centre
			}
			n.clause = append(n.clause, l)
		}
		n.solver.add(n.clause)
	}
}

func (n *neighbourhood) toGlobal(l literal) literal { return 2*n.global[l>>1] + l&1 }
