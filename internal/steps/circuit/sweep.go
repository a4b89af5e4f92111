package circuit

// What follows from a few clauses follows from the formula. So take the clauses around a
// variable, guess from their models which literals are equal or fixed, and have a small
// solver prove or break each guess. It needs no gates, and finds what is equal by meaning
// and not only by text (Biere, Fazekas, Fleury and Froleyks, "Clausal Equivalence
// Sweeping", FMCAD 2024).

// The bounds of a neighbourhood.
const (
	mostDepth     = 3
	mostVariables = 256
	mostClauses   = 1024
	longestClause = 32
)

// Work is in the solver's steps, each about 10 ns. Beyond its start, a sweep earns work
// as it nears the merges wanted, so one that will not get there ends early.
const (
	startWork = 5_000_000
	mostWork  = 100_000_000
)

// candidate is a literal that has had the same value as the rest of its class in each model.
type candidate struct {
	literal literal
	class   int32
}

type sweeper struct {
	*neighbourhood
	candidates []candidate
	renamed    []int32
	needed     []bool
}

// sweep goes round the variables while that merges any, and reports whether it merged
// as many as wanted.
func (c *closure) sweep(wanted int) bool {
	s, start := sweeper{neighbourhood: newNeighbourhood(c)}, c.merges
	if c.lemmas != nil {
		s.solver.onLearn = s.noteLemma
	}
	var pending []int32
	for before := -1; before != c.merges; {
		before = c.merges
		for v := int32(len(c.equals) - 1); v > 0; v-- {
			pending = append(pending, v)
		}
		for len(pending) > 0 && !c.refuted && s.solver.work < min(c.sweepWork, startWork+mostWork*(c.merges-start)/wanted) {
			v := pending[len(pending)-1]
			if pending = pending[:len(pending)-1]; c.find(2*v) != 2*v {
				continue
			}
			s.surround(v)
			s.prove(func(a, b literal) {
				if c.find(a) != c.find(b) {
					c.merge(a, b)
					if root := c.find(a) >> 1; root != 0 {
						pending = append(pending, root) // the next merge is likely beside this one
					}
				}
			})
			c.settle()
		}
		pending = pending[:0]
	}
	return c.merges-start >= wanted
}

func (s *sweeper) noteLemma(learned []literal) {
	negated := make([]literal, len(learned))
	for i, l := range learned {
		negated[i] = s.toGlobal(l) ^ 1
	}
	s.closure.ruleOut(negated...)
}

// surround loads the clauses nearest to a variable.
func (s *sweeper) surround(v int32) {
	s.start(v)
	c := s.closure
	full := func() bool { return len(s.global) >= mostVariables || len(s.clauses) >= mostClauses }
	for depth, next := 0, centre; depth < mostDepth; depth++ {
		for end := len(s.global); next < end; next++ {
			for at := c.first[s.global[next]]; at != 0 && !full(); at = c.uses[at-1].next {
				if i := c.uses[at-1].clause; len(c.live(i)) <= longestClause {
					s.take(i)
				}
			}
		}
	}
	s.load(false)
}

// prove reports the pairs of literals that are equal in every model of the loaded clauses.
func (s *sweeper) prove(equal func(a, b literal)) {
	if first := s.solver.solve(); first != satisfiable {
		s.closure.refuted = s.closure.refuted || first == unsatisfiable
		return
	}
	s.candidates, s.needed = s.candidates[:0], resized(s.needed, len(s.global))
	for l, isTrue := range s.solver.isTrue {
		if isTrue {
			s.candidates = append(s.candidates, candidate{literal: literal(l)})
		}
	}
	for s.split(); len(s.candidates) > 0; {
		last := s.candidates[len(s.candidates)-1]
		first := 0
		for s.candidates[first].class != last.class {
			first++
		}
		a, b := s.candidates[first].literal, last.literal
		differ := unknown
		if a != b {
			if differ = s.solver.solve(a, b^1); differ == unsatisfiable {
				differ = s.solver.solve(a^1, b)
			}
		}
		if differ == satisfiable {
			s.split()
			continue
		}
		if differ == unsatisfiable {
			equal(s.toGlobal(a), s.toGlobal(b))
		}
		s.candidates = s.candidates[:len(s.candidates)-1]
	}
}

// split divides the classes by the solver's model. A literal that can be flipped alone
// equals no other, and is dropped.
func (s *sweeper) split() {
	s.solver.markNeeded(s.needed)
	s.renamed = resized(s.renamed, 2*len(s.global)+2)
	kept, classes := s.candidates[:0], int32(0)
	for _, c := range s.candidates {
		if !s.needed[c.literal>>1] {
			continue
		}
		half := 2 * c.class
		if s.solver.isTrue[c.literal] {
			half++
		}
		if s.renamed[half] == 0 {
			classes++
			s.renamed[half] = classes
		}
		kept = append(kept, candidate{c.literal, s.renamed[half]})
	}
	s.candidates = kept
}
