package drat

import "slices"

// step is a proof step as the tests make it.
type step struct {
	deletes bool
	clause  []int
	witness *substitute
}

// substitute also makes the pivot true, unless a pair maps that.
type substitute struct {
	trueOnes []int
	pairs    [][2]int
}

func (s step) spelt() []int {
	if s.witness == nil {
		return s.clause
	}
	literals := slices.Concat(s.clause, s.clause[:1], s.witness.trueOnes, s.clause[:1])
	for _, pair := range s.witness.pairs {
		literals = append(literals, pair[:]...)
	}
	return literals
}

// image returns false in place of a clause that the witness makes true.
func (s step) image(clause []int) (image []int, isClause bool) {
	isTrue := func(l int) bool { return l == s.clause[0] || slices.Contains(s.witness.trueOnes, l) }
	for _, l := range clause {
		if at := slices.IndexFunc(s.witness.pairs, func(pair [2]int) bool { return pair[0] == l || pair[0] == -l }); at >= 0 {
			image = append(image, s.witness.pairs[at][1]*l/s.witness.pairs[at][0])
		} else if isTrue(l) {
			return nil, false
		} else if !isTrue(-l) {
			image = append(image, l)
		}
	}
	return image, true
}

// naive checks every step in order, and propagates by going over all clauses again and again.
type naive struct{ clauses [][]int }

// propagate returns the literals that follow from some, and false on a conflict.
func (n *naive) propagate(assumed []int) (isTrue []int, consistent bool) {
	if isTrue = assumed; isTautology(assumed) {
		return nil, false
	}
	var open []int
	for known := -1; known < len(isTrue); {
		known = len(isTrue)
		for _, clause := range n.clauses {
			open = open[:0]
			for _, l := range clause {
				if !slices.Contains(isTrue, -l) && !slices.Contains(open, l) {
					open = append(open, l)
				}
			}
			if len(open) == 0 {
				return nil, false
			} else if len(open) == 1 && !slices.Contains(isTrue, open[0]) {
				isTrue = append(isTrue, open[0])
			}
		}
	}
	return isTrue, true
}

func (n *naive) isRUP(clause []int) bool {
	var negated []int
	for _, literal := range clause {
		negated = append(negated, -literal)
	}
	_, consistent := n.propagate(negated)
	return !consistent
}

func (n *naive) isRAT(lemma []int) bool {
	return len(lemma) > 0 && !slices.ContainsFunc(n.clauses, func(other []int) bool {
		rest := slices.DeleteFunc(slices.Clone(other), func(l int) bool { return l == -lemma[0] })
		return len(rest) < len(other) && !isTautology(other) && !n.isRUP(append(rest, lemma...))
	})
}

func (n *naive) isSR(s step) bool {
	return !slices.ContainsFunc(slices.Concat([][]int{s.clause}, n.clauses), func(clause []int) bool {
		image, isClause := s.image(clause)
		return isClause && !n.isRUP(append(image, s.clause...))
	})
}

func (n *naive) follows(s step) bool {
	if s.witness != nil {
		return n.isSR(s)
	}
	return n.isRUP(s.clause) || n.isRAT(s.clause)
}

// couldBeReason is true for a clause whose deletion checkers may treat differently.
func (n *naive) couldBeReason(clause []int) bool {
	isTrue, _ := n.propagate(nil)
	return len(asSortedSet(slices.DeleteFunc(slices.Clone(clause), func(l int) bool { return slices.Contains(isTrue, -l) }))) <= 1
}

func (n *naive) apply(s step) {
	if !s.deletes {
		n.clauses = append(n.clauses, s.clause)
	} else if at := n.find(s.clause); at >= 0 {
		n.clauses = slices.Delete(n.clauses, at, at+1)
	}
}

func (n *naive) find(clause []int) int {
	return slices.IndexFunc(n.clauses, func(other []int) bool { return slices.Equal(asSortedSet(other), asSortedSet(clause)) })
}

type judgement int

const (
	invalid judgement = iota
	valid
	// ambiguous proofs delete what may be a reason.
	ambiguous
)

func judge(clauses [][]int, proof []step) judgement {
	n := naive{slices.Clone(clauses)}
	for _, s := range proof {
		switch {
		case n.isRUP(nil):
			return valid
		case s.deletes && n.find(s.clause) >= 0 && n.couldBeReason(s.clause):
			return ambiguous
		case !s.deletes && !n.follows(s):
			return invalid
		}
		n.apply(s)
	}
	if n.isRUP(nil) {
		return valid
	}
	return invalid
}

func asSortedSet(clause []int) []int { return slices.Compact(slices.Sorted(slices.Values(clause))) }

func isTautology(clause []int) bool {
	return slices.ContainsFunc(clause, func(l int) bool { return slices.Contains(clause, -l) })
}
