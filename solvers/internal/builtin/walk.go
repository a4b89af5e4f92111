package builtin

// Local search after probSAT (Balint and Schöning, SAT 2012): take a false
// clause and flip one of its variables, chosen with a probability that falls
// steeply with the number of clauses the flip would break. It finds models of
// random-like formulas that are far too large for complete search, and can
// never show that there is none.

import (
	"math"
	"math/bits"
	"unsafe"
)

// maxBreak is where the table of weights ends; all beyond is next to zero.
const maxBreak = 63

type weights [maxBreak + 1]float64

// weightsFor follows the paper: polynomial decay up to length three and
// exponential decay above, steeper for longer clauses.
func weightsFor(length int) *weights {
	if length > 3 {
		return exponential([...]float64{2.85, 3.7, 5.1, 5.4}[min(length, 7)-4])
	}
	var w weights
	for breaks := range w {
		w[breaks] = math.Pow(0.9+float64(breaks), -2.06)
	}
	return &w
}

func exponential(base float64) *weights {
	w := weights{1}
	for breaks := 1; breaks < len(w); breaks++ {
		w[breaks] = w[breaks-1] / base
	}
	return &w
}

// clauseState holds the number of a clause's true literals in its low half and
// the exclusive or of their variables in its high half. With one true literal, that
// names the variable whose flip would break the clause.
type clauseState uint64

func markOf(l literal) clauseState { return clauseState(l.variable()) << 32 }

func (s clauseState) variable() uint32 { return uint32(s >> 32) }

// has is 1 if so many literals are true, and else 0.
func (s clauseState) has(count uint32) (one uint32) {
	if uint32(s) == count {
		one = 1
	}
	return one
}

type walker struct {
	clauses     lists[literal]
	occurrences lists[uint32]
	weights     *weights
	values      []bool
	breaks      []uint32 // by variable, with room for any exclusive or of variables
	states      []clauseState
	falseList   []uint32
	falseIndex  []uint32 // by false clause, its place in falseList
	changed     []uint32
	sums        []float64
	random      uint64
}

func walk(p *problem, seed uint64) (verdict, []bool) {
	if p.refuted {
		return unknown, nil
	}
	w := newWalker(p, seed)
	// The paper's constants are for clauses of one length. With mixed lengths none
	// is right for all formulas, so a much greedier and a bolder search take turns with it.
	phases := []*weights{w.weights}
	if len(p.clauses.items) != len(w.sums)*p.clauses.count() {
		phases = append(phases, exponential(16), exponential(2.5))
	}
	for flips := 10_000 + p.variables; ; flips = min(2*flips, 1<<30) {
		for _, w.weights = range phases {
			if w.flip(flips) < flips {
				return satisfiable, w.values
			}
		}
	}
}

func newWalker(p *problem, seed uint64) *walker {
	w := &walker{
		clauses:     p.clauses,
		occurrences: p.occurrences(),
		values:      make([]bool, p.variables),
		breaks:      make([]uint32, 1<<bits.Len(uint(p.variables))),
		states:      make([]clauseState, p.clauses.count()),
		falseList:   make([]uint32, 0, p.clauses.count()+1),
		falseIndex:  make([]uint32, p.clauses.count()),
		random:      seed,
	}
	for v := range w.values {
		w.values[v] = w.next()&1 == 1
	}
	longest := 0
	for c := range uint32(len(w.states)) {
		state := &w.states[c]
		longest = max(longest, len(w.clauses.at(c)))
		for _, l := range w.clauses.at(c) {
			if w.values[l.variable()] != l.negated() {
				*state = (*state ^ markOf(l)) + 1
			}
		}
		if w.breaks[state.variable()] += state.has(1); *state == 0 {
			w.falseIndex[c] = uint32(len(w.falseList))
			w.falseList = append(w.falseList, c)
		}
	}
	for l := range uint32(w.occurrences.count()) {
		if more := len(w.occurrences.at(l)) + 1; more > len(w.changed) {
			w.changed = make([]uint32, 2*more)
		}
	}
	w.weights, w.sums = weightsFor(longest), make([]float64, longest)
	return w
}

// next is the wyrand generator, which the compiler inlines.
func (w *walker) next() uint64 {
	w.random += 0xa0761d6478bd642f
	high, low := bits.Mul64(w.random, w.random^0xe7037ed1a0b428db)
	return high ^ low
}

// array is a slice without bounds checks, which cost the loops below their
// registers. A fault could only end this child, and its model is checked anyway.
type array[T any] struct{ first *T }

func arrayOf[T any](items []T) array[T] { return array[T]{unsafe.SliceData(items)} }

func (a array[T]) at(i uint32) *T {
	return (*T)(unsafe.Add(unsafe.Pointer(a.first), uintptr(i)*unsafe.Sizeof(*a.first)))
}

// flip makes at most so many flips, stops at a model, and returns how many it made.
//
// Whether a clause's state crosses a threshold is a coin toss to the branch
// predictor, so the loops over occurrences have no branch.
func (w *walker) flip(most int) int {
	for flips := range most {
		if len(w.falseList) == 0 {
			return flips
		}
		chosen := w.choose()
		w.values[chosen.variable()] = !chosen.negated()
		w.gain(chosen)
		w.lose(chosen ^ 1)
	}
	return most
}

// gain updates the clauses of a literal that has become true.
func (w *walker) gain(l literal) {
	states, breaks, changed := arrayOf(w.states), arrayOf(w.breaks), arrayOf(w.changed)
	mark, count := markOf(l), uint32(0)
	for _, c := range w.occurrences.at(uint32(l)) {
		*changed.at(count) = c
		state := *states.at(c)
		*states.at(c) = (state ^ mark) + 1
		count += state.has(0)
		*breaks.at(state.variable()) -= state.has(1)
	}
	*breaks.at(l.variable()) = count
	falseList, falseIndex, left := arrayOf(w.falseList), arrayOf(w.falseIndex), uint32(len(w.falseList))
	for i := range count {
		left--
		last, place := *falseList.at(left), *falseIndex.at(*changed.at(i))
		*falseList.at(place), *falseIndex.at(last) = last, place
	}
	w.falseList = w.falseList[:left]
}

// lose updates the clauses of a literal that has become false.
func (w *walker) lose(l literal) {
	states, breaks, falseList, falseIndex := arrayOf(w.states), arrayOf(w.breaks), arrayOf(w.falseList), arrayOf(w.falseIndex)
	mark, count := markOf(l), uint32(len(w.falseList))
	for _, c := range w.occurrences.at(uint32(l)) {
		*falseList.at(count) = c
		*falseIndex.at(c) = count
		state := (*states.at(c) ^ mark) - 1
		*states.at(c) = state
		count += state.has(0)
		*breaks.at(state.variable()) += state.has(1)
	}
	w.falseList = w.falseList[:count]
}

// choose picks the literal to make true.
func (w *walker) choose() literal {
	random := w.next()
	clause := w.clauses.at(w.falseList[(random>>32)*uint64(len(w.falseList))>>32])
	weights, breaks, fraction := w.weights, arrayOf(w.breaks), float64(uint32(random))*0x1p-32
	weight := func(l literal) float64 { return weights[min(*breaks.at(l.variable()), maxBreak)] }
	if len(clause) == 3 { // the commonest length stays in registers
		chosen, second, third := clause[0], clause[1], clause[2]
		one := weight(chosen)
		two := one + weight(second)
		target := (two + weight(third)) * fraction
		if one <= target {
			chosen = second
		}
		if two <= target {
			chosen = third
		}
		return chosen
	}
	sums, total := w.sums[:len(clause)], 0.0
	for i, l := range clause {
		total += weight(l)
		sums[i] = total
	}
	target, place := total*fraction, 0
	for _, sum := range sums[:len(sums)-1] {
		if sum <= target {
			place++
		}
	}
	return clause[place]
}
