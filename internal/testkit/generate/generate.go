// Package generate makes formulas for the examples, tests and benchmarks.
//
// May import: nothing of ours.
package generate

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"strconv"
)

// Formula is a list of clauses over variables 1 to Variables.
type Formula struct {
	Variables int
	Clauses   [][]int
}

// DIMACS writes the formula out.
func (f Formula) DIMACS() []byte {
	text := fmt.Appendf(nil, "p cnf %d %d\n", f.Variables, len(f.Clauses))
	for _, clause := range f.Clauses {
		for _, literal := range clause {
			text = append(strconv.AppendInt(text, int64(literal), 10), ' ')
		}
		text = append(text, "0\n"...)
	}
	return text
}

// SatisfiedBy evaluates the formula.
func (f Formula) SatisfiedBy(value func(variable int) bool) bool {
	for _, clause := range f.Clauses {
		if !slices.ContainsFunc(clause, func(literal int) bool { return value(max(literal, -literal)) == (literal > 0) }) {
			return false
		}
	}
	return true
}

// BruteForce decides a formula of few variables.
func (f Formula) BruteForce() bool {
	type signs struct{ positive, negative int } // a bit for each variable
	clauses := make([]signs, len(f.Clauses))
	for i, clause := range f.Clauses {
		for _, literal := range clause {
			if literal > 0 {
				clauses[i].positive |= 1 << (literal - 1)
			} else {
				clauses[i].negative |= 1 << (-literal - 1)
			}
		}
	}
	for values := range 1 << f.Variables {
		if !slices.ContainsFunc(clauses, func(c signs) bool { return c.positive&values|c.negative&^values == 0 }) {
			return true
		}
	}
	return false
}

func randomClause(random *rand.Rand, length, variables int) []int {
	clause := make([]int, 0, length)
	for len(clause) < length {
		if v := 1 + random.IntN(variables); !slices.Contains(clause, v) && !slices.Contains(clause, -v) {
			clause = append(clause, v*(1-2*random.IntN(2)))
		}
	}
	return clause
}

// Random is uniform random k-SAT.
func Random(seed uint64, length, variables, clauses int) Formula {
	random, f := rand.New(rand.NewPCG(seed, 0)), Formula{Variables: variables}
	for range clauses {
		f.Clauses = append(f.Clauses, randomClause(random, length, variables))
	}
	return f
}

// Trivial is a tiny satisfiable formula, a different one for each number.
func Trivial(number int) Formula {
	f := Formula{Variables: 24, Clauses: [][]int{{1, -1}}}
	for v := 1; v < f.Variables; v++ {
		f.Clauses = append(f.Clauses, []int{v * (1 - 2*(number>>(v-1)&1)), v + 1})
	}
	return f
}

// Pigeonhole puts one pigeon too many into so many holes. It is unsatisfiable,
// and from 13 holes on beyond every solver that works by resolution.
func Pigeonhole(holes int) Formula {
	f := Formula{Variables: (holes + 1) * holes}
	for pigeon := range holes + 1 {
		var somewhere []int
		for hole := 1; hole <= holes; hole++ {
			somewhere = append(somewhere, pigeon*holes+hole)
			for other := range pigeon {
				f.Clauses = append(f.Clauses, []int{-(pigeon*holes + hole), -(other*holes + hole)})
			}
		}
		f.Clauses = append(f.Clauses, somewhere)
	}
	return f
}

// gate adds a variable for a function of the inputs, given by its truth table.
func (f *Formula) gate(table func(ones int) bool, inputs ...int) int {
	f.Variables++
	for row := range 1 << len(inputs) {
		clause, ones := []int{-f.Variables}, 0
		for i, input := range inputs {
			bit := row >> i & 1
			clause, ones = append(clause, input*(1-2*bit)), ones+bit
		}
		if table(ones) {
			clause[0] = f.Variables
		}
		f.Clauses = append(f.Clauses, clause)
	}
	return f.Variables
}

// Factoring asks for two factors above 1, of so many bits each, through a multiplier circuit.
func Factoring(product uint64, bits int) Formula {
	odd, two := func(ones int) bool { return ones%2 == 1 }, func(ones int) bool { return ones >= 2 }
	f := Formula{Variables: 2 * bits, Clauses: make([][]int, 2)}
	columns := make([][]int, 2*bits+1)
	for i := range bits {
		if i > 0 {
			f.Clauses[0], f.Clauses[1] = append(f.Clauses[0], 1+i), append(f.Clauses[1], 1+bits+i)
		}
		for j := range bits {
			columns[i+j] = append(columns[i+j], f.gate(two, 1+i, 1+bits+j))
		}
	}
	for place := range 2 * bits {
		column := columns[place]
		for len(column) > 1 {
			added := column[:min(3, len(column))]
			columns[place+1] = append(columns[place+1], f.gate(two, added...))
			column = append(column[len(added):], f.gate(odd, added...))
		}
		f.Clauses = append(f.Clauses, []int{column[0] * (2*int(product>>place&1) - 1)})
	}
	return f
}

// Shuffled renames the variables, flips signs and reorders clauses and literals.
func (f Formula) Shuffled(seed uint64) Formula {
	random := rand.New(rand.NewPCG(seed, 1))
	image := random.Perm(f.Variables)
	for v := range image {
		image[v] = (image[v] + 1) * (1 - 2*random.IntN(2))
	}
	shuffled := Formula{Variables: f.Variables}
	for _, i := range random.Perm(len(f.Clauses)) {
		var clause []int
		for _, k := range random.Perm(len(f.Clauses[i])) {
			literal := f.Clauses[i][k]
			clause = append(clause, image[max(literal, -literal)-1]*max(-1, min(1, literal)))
		}
		shuffled.Clauses = append(shuffled.Clauses, clause)
	}
	return shuffled
}

// Hopeless is far beyond every solver and step, and a different formula for each seed.
func Hopeless(seed uint64) Formula { return Random(seed, 3, 1000, 5000) }
