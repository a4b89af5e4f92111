package builtin

// Local search after probSAT (Balint and Schöning, SAT 2012): take a false
// clause and flip one of its variables, chosen with a probability that falls
// steeply with the number of clauses the flip would break. It finds models of
// random-like formulas that are far too large for complete search, and can
// never show that there is none.

import (
	"math"
	"math/bits"
)

// maxBreak is where the table of weights ends; all beyond is next to zero.
const maxBreak = 63

// Several spare counters keep their updates from waiting for each other.
const spares = 8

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
// the sum of their variables in its high half. With one true literal, that names
// the variable whose flip would break the clause.
type clauseState uint64

func stepOf(variable uint32) clauseState { return clauseState(variable)<<32 | 1 }

// sole returns the variable of the only true literal, and else the given one.
// It is arithmetic because the compiler turns a choice of index into a branch.
func (s clauseState) sole(otherwise uint32) uint32 {
	isSole := uint32(int32(uint32(s)^1-1) >> 31)
	return otherwise ^ (otherwise^uint32(s>>32))&isSole
}

func (s clauseState) isFalse() (one int) { return int((uint32(s) - 1) >> 31) }

type walker struct {
	clauses     lists[literal]
	occurrences lists[uint32]
	weights     *weights
	values      []bool
	breaks      []uint32 // by variable, and then spares that absorb updates which are not due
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
		breaks:      make([]uint32, p.variables+spares),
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
				*state += stepOf(l.variable())
			}
		}
		if w.breaks[state.sole(uint32(p.variables))]++; *state == 0 {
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

// flip makes at most so many flips, stops at a model, and returns how many it made.
//
// Whether a clause's state crosses a threshold is a coin toss to the branch
// predictor, so the loops over occurrences have no branch.
func (w *walker) flip(most int) int {
	states, breaks, changed, spare := w.states, w.breaks, w.changed, uint32(len(w.values))
	for flips := range most {
		if len(w.falseList) == 0 {
			return flips
		}
		chosen := w.choose()
		v, count := chosen.variable(), 0
		w.values[v] = !chosen.negated()
		step := stepOf(v)
		for i, c := range w.occurrences.at(uint32(chosen)) {
			state := states[c]
			states[c], changed[count] = state+step, c
			count += state.isFalse()
			breaks[state.sole(spare+uint32(i)%spares)]--
		}
		breaks[v] = uint32(count)
		falseList, falseIndex := w.falseList, w.falseIndex
		for _, c := range changed[:count] {
			last, place := falseList[len(falseList)-1], falseIndex[c]
			falseList[place], falseIndex[last] = last, place
			falseList = falseList[:len(falseList)-1]
		}
		count, falseList = len(falseList), falseList[:cap(falseList)]
		for i, c := range w.occurrences.at(uint32(chosen ^ 1)) {
			state := states[c] - step
			states[c], falseList[count], falseIndex[c] = state, c, uint32(count)
			count += state.isFalse()
			breaks[state.sole(spare+uint32(i)%spares)]++
		}
		w.falseList = falseList[:count]
	}
	return most
}

// choose picks the literal to make true.
func (w *walker) choose() literal {
	random := w.next()
	clause := w.clauses.at(w.falseList[(random>>32)*uint64(len(w.falseList))>>32])
	sums, total := w.sums[:len(clause)], 0.0
	for i, l := range clause {
		total += w.weights[min(w.breaks[l.variable()], maxBreak)]
		sums[i] = total
	}
	target, place := total*float64(uint32(random))*0x1p-32, 0
	for _, sum := range sums[:len(sums)-1] {
		if sum <= target {
			place++
		}
	}
	return clause[place]
}
