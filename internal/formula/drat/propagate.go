package drat

// Unit propagation with two watched literals. Clauses that are used already have
// watch lists of their own and go first, so that few others come to need a check.

type value int8

const isFalse, isTrue value = -1, 1

type variable struct {
	reason ref // none for an assumption
	// explained means that the clauses behind its value are marked as used.
	explained bool
}

// watcher is a clause that watches a literal. While the blocker is true, the clause is satisfied.
type watcher struct {
	clause  ref
	blocker lit
}

const usedLists, otherLists = 0, 1

type assignment struct {
	values    []value // by literal
	variables []variable
	trail     []lit          // the true literals, in order
	watches   [2][][]watcher // by kind of list and literal
	pending   []ref
}

func (c *checker) assign(l lit, reason ref) {
	c.values[l], c.values[l.not()] = isTrue, isFalse
	c.variables[l.variable()] = variable{reason: reason}
	c.trail = append(c.trail, l)
}

func (c *checker) backtrack(length int) {
	for _, l := range c.trail[length:] {
		c.values[l], c.values[l.not()] = 0, 0
	}
	c.trail = c.trail[:length]
}

// isReason relies on a reason having the literal that it implies in first place.
func (c *checker) isReason(r ref) bool {
	literals := c.literals(r)
	return len(literals) > 0 && c.values[literals[0]] == isTrue && c.variables[literals[0].variable()].reason == r
}

func (c *checker) listsOf(r ref) [][]watcher {
	if c.has(r, used) {
		return c.watches[usedLists]
	}
	return c.watches[otherLists]
}

func (c *checker) watch(r ref) {
	if literals, lists := c.literals(r), c.listsOf(r); len(literals) >= 2 {
		lists[literals[0]] = append(lists[literals[0]], watcher{r, literals[1]})
		lists[literals[1]] = append(lists[literals[1]], watcher{r, literals[0]})
	}
}

func (c *checker) unwatch(r ref) {
	if literals, lists := c.literals(r), c.listsOf(r); len(literals) >= 2 {
		for _, l := range literals[:2] {
			list := lists[l]
			at := len(list) - 1
			for list[at].clause != r {
				at--
			}
			list[at] = list[len(list)-1]
			lists[l] = list[:len(list)-1]
		}
	}
}

// enter puts a new clause to work, and returns the clause that is then false, or none.
func (c *checker) enter(r ref) ref {
	literals, open := c.literals(r), 0
	for i := 0; i < len(literals) && open < 2; i++ {
		if c.values[literals[i]] != isFalse {
			literals[open], literals[i] = literals[i], literals[open]
			open++
		}
	}
	switch c.watch(r); {
	case open == 0:
		return r
	case open == 1 && c.values[literals[0]] != isTrue:
		c.assign(literals[0], r)
		return c.propagate(len(c.trail) - 1)
	}
	return none
}

// withdraw undoes enter for the latest clause.
func (c *checker) withdraw(r ref) {
	if c.unwatch(r); c.isReason(r) {
		length := len(c.trail) - 1
		for c.trail[length] != c.literals(r)[0] {
			length--
		}
		c.backtrack(length)
	}
}

// refutes assumes that a clause's literals, but for one, are false, and reports whether
// that leads to a conflict. If so, the clauses behind the conflict are marked as used.
func (c *checker) refutes(literals []lit, except lit) bool {
	from := len(c.trail)
	for _, l := range literals {
		switch {
		case l == except || c.values[l] == isFalse:
		case c.values[l] == isTrue:
			c.explain(l)
			c.usePending()
			return true
		default:
			c.assign(l.not(), none)
		}
	}
	conflict := c.propagate(from)
	if conflict != none {
		c.useConflict(conflict)
	}
	return conflict != none
}

// propagate works off the trail from a position, and returns a false clause or none.
func (c *checker) propagate(from int) (conflict ref) {
	for nextUsed, nextOther := from, from; conflict == none && nextOther < len(c.trail); {
		if nextUsed < len(c.trail) {
			conflict = c.visit(c.watches[usedLists], c.trail[nextUsed].not())
			nextUsed++
		} else {
			conflict = c.visit(c.watches[otherLists], c.trail[nextOther].not())
			nextOther++
		}
	}
	return conflict
}

// visit deals with the clauses that watch a literal which has become false.
func (c *checker) visit(lists [][]watcher, falsified lit) (conflict ref) {
	list, values := lists[falsified], c.values
nextWatcher:
	for i := 0; i < len(list); i++ {
		w := list[i]
		if values[w.blocker] == isTrue {
			continue
		}
		literals := c.literals(w.clause)
		other := literals[0] ^ literals[1] ^ falsified
		if values[other] == isTrue {
			list[i].blocker = other
			continue
		}
		literals[0], literals[1] = other, falsified
		for k := 2; k < len(literals); k++ {
			if l := literals[k]; values[l] != isFalse {
				literals[1], literals[k] = l, falsified
				lists[l] = append(lists[l], watcher{w.clause, other})
				list[i] = list[len(list)-1]
				list = list[:len(list)-1]
				i--
				continue nextWatcher
			}
		}
		if values[other] == isFalse {
			conflict = w.clause
			break
		}
		c.assign(other, w.clause)
	}
	lists[falsified] = list
	return conflict
}

func (c *checker) use(r ref) {
	if !c.has(r, used) {
		c.unwatch(r)
		c.flip(r, used)
		c.watch(r)
	}
}

// useConflict marks a false clause as used, and the reasons that made it false.
func (c *checker) useConflict(r ref) {
	c.pending = append(c.pending, r)
	c.usePending()
}

func (c *checker) explain(l lit) {
	if v := &c.variables[l.variable()]; !v.explained {
		if v.explained = true; v.reason != none {
			c.pending = append(c.pending, v.reason)
		}
	}
}

func (c *checker) usePending() {
	for len(c.pending) > 0 {
		r := c.pending[len(c.pending)-1]
		c.pending = c.pending[:len(c.pending)-1]
		c.use(r)
		for _, l := range c.literals(r) {
			c.explain(l)
		}
	}
}
