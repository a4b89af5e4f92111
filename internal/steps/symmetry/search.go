package symmetry

// From the bottom of the chain up, the search asks where else each level's literal can
// go while all before it stay, and skips places that known symmetries reach (McKay 1981).
// It always tries the image that comes first in the order. So a generator disturbs the
// order as little as it can: it swaps neighbouring rows, columns or vertices, and those
// that flip signs come out in echelon form. A search ends as soon as the literals moved
// so far are a symmetry by themselves (Darga, Sakallah and Markov 2008).

import (
	"cmp"
	"slices"

	"satfolio/internal/steps/symmetry/clauseset"
)

// deadEnds is how often the search for one generator may back up.
const deadEnds = 100

// generator is a confirmed symmetry.
type generator []clauseset.Move

type search struct {
	*chain
	p        *partition
	checker  *clauseset.Checker
	budget   budget
	reached  orbits
	patience int
	moves    []clauseset.Move
}

// generators completes the given ones, which come latest first, to the whole group, as
// far as work and patience last.
func (s *search) generators(given []generator) []generator {
	p, found := s.p, slices.Clone(given)
	failedAt := make([]int32, p.literals) // by orbit: the last level, plus one, that could not reach it
	for depth, l := range slices.Backward(s.levels) {
		for ; len(given) > 0 && s.rank[given[0][0].From] >= s.rank[l.literal]; given = given[1:] {
			s.reached.add(given[0])
		}
		if s.exhausted() {
			continue
		}
		p.undo(l.before)
		images := slices.Clone(p.members(l.cell))
		slices.SortFunc(images, func(a, b int32) int { return cmp.Compare(s.rank[a], s.rank[b]) })
		p.work += 8 * len(images)
		for _, image := range images {
			if s.exhausted() {
				break
			}
			orbit := s.reached.find(image)
			if orbit == s.reached.find(l.literal) || failedAt[orbit] == int32(depth+1) {
				continue
			}
			if s.patience, s.moves = deadEnds, s.moves[:0]; s.send(depth, image, 0) {
				found = append(found, slices.Clone(s.moves))
				s.reached.add(s.moves)
			} else {
				failedAt[orbit] = int32(depth + 1)
			}
		}
	}
	return found
}

// send tries to complete the moves to a symmetry that takes a level's literal to the
// image. They are no permutation before the level closes, which fixes their last target.
func (s *search) send(depth int, image, closes int32) bool {
	before, known := s.p.mark(), len(s.moves)
	defer s.p.undo(before)
	if s.repeat(s.levels[depth], image) {
		for _, place := range s.p.fixed[before.fixed:] {
			if from, to := s.leaf[place], s.p.at[place]; from != to && from&1 == 0 {
				s.moves = append(s.moves, clauseset.Move{From: from, To: to})
				closes = max(closes, s.levelOf[to])
			}
		}
		if len(s.moves) > known && int(closes) <= depth && s.confirmed() || s.descend(depth+1, closes) {
			return true
		}
	}
	s.moves = s.moves[:known]
	s.patience--
	return false
}

// repeat isolates the image, and reports whether refinement goes as it did at the level.
func (s *search) repeat(l level, image int32) bool {
	steps := 0
	return s.p.isolate(image, func(hash uint32) bool {
		steps++
		return steps <= len(l.trace) && l.trace[steps-1] == hash
	}) && steps == len(l.trace)
}

func (s *search) confirmed() bool {
	is, work := s.checker.IsSymmetry(s.moves)
	if s.p.work += work; is {
		s.budget.reward(len(s.moves))
	}
	return is
}

func (s *search) exhausted() bool { return s.p.work > s.budget.limit }

// descend tries the images of a level's literal, in order.
func (s *search) descend(depth int, closes int32) bool {
	if depth == len(s.levels) {
		return false
	}
	cell := s.levels[depth].cell
	if s.p.vertices[s.p.at[cell]].cell != cell || s.p.size[cell] == 1 {
		return false // traces agreed only by their hashes
	}
	for tried := int32(-1); s.patience > 0 && !s.exhausted(); {
		image := int32(-1)
		for _, l := range s.p.members(cell) {
			if s.rank[l] > tried && (image < 0 || s.rank[l] < s.rank[image]) {
				image = l
			}
		}
		if s.p.work += int(s.p.size[cell]); image < 0 {
			break
		}
		if s.send(depth, image, closes) {
			return true
		}
		tried = s.rank[image]
	}
	return false
}
