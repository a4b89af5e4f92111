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

type weights [maxBreak + 1]float64

// weightsFor follows the paper: polynomial decay up to length three and
// exponential decay above, steeper for longer clauses.
func weightsFor(length int) *weights {
	var w weights
	for breaks := range w {
		if length <= 3 {
			w[breaks] = math.Pow(0.9+float64(breaks), -2.06)
		} else {
			base := [...]float64{2.85, 3.7, 5.1, 5.4}[min(length, 7)-4]
			w[breaks] = math.Pow(base, -float64(breaks))
		}
	}
	return &w
}

type clauseState struct {
	trueCount uint32
	// trueXor is the XOR of the variables of the true literals. With one true
	// literal it names the variable whose flip would break the clause.
	trueXor uint32
}

type walker struct {
	clauses     lists[literal]
	occurrences lists[uint32]
	weights     *weights
	values      []bool
	breaks      []uint32 // by variable
	states      []clauseState
	falseList   []uint32
	falseIndex  []uint32 // by clause, its place in falseList
	sums        []float64
	random      uint64
}

func walk(p *problem, seed uint64) (verdict, []bool) {
	if p.refuted {
		return unknown, nil
	}
	w := newWalker(p, seed)
	w.flip(math.MaxInt)
	return satisfiable, w.values
}

func newWalker(p *problem, seed uint64) *walker {
	w := &walker{
		clauses:     p.clauses,
		occurrences: p.occurrences(),
		values:      make([]bool, p.variables),
		breaks:      make([]uint32, p.variables),
		states:      make([]clauseState, p.clauses.count()),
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
				state.trueCount++
				state.trueXor ^= l.variable()
			}
		}
		switch state.trueCount {
		case 0:
			w.falseIndex[c] = uint32(len(w.falseList))
			w.falseList = append(w.falseList, c)
		case 1:
			w.breaks[state.trueXor]++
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
func (w *walker) flip(most int) int {
	states, breaks := w.states, w.breaks
	for flips := range most {
		if len(w.falseList) == 0 {
			return flips
		}
		chosen := w.choose()
		v := chosen.variable()
		w.values[v] = !chosen.negated()
		for _, c := range w.occurrences.at(uint32(chosen)) {
			state := &states[c]
			switch state.trueCount {
			case 0:
				last := w.falseList[len(w.falseList)-1]
				w.falseList[w.falseIndex[c]], w.falseIndex[last] = last, w.falseIndex[c]
				w.falseList = w.falseList[:len(w.falseList)-1]
				breaks[v]++
			case 1:
				breaks[state.trueXor]--
			}
			state.trueCount++
			state.trueXor ^= v
		}
		for _, c := range w.occurrences.at(uint32(chosen ^ 1)) {
			state := &states[c]
			state.trueCount--
			state.trueXor ^= v
			switch state.trueCount {
			case 0:
				w.falseIndex[c] = uint32(len(w.falseList))
				w.falseList = append(w.falseList, c)
				breaks[v]--
			case 1:
				breaks[state.trueXor]++
			}
		}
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
