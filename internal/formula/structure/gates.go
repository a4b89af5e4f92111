package structure

// Circuits reach CNF through Tseitin's encoding, which leaves a fixed pattern of clauses
// for each gate. Looking for the patterns gives the gates back (Biere, Fazekas, Fleury
// and Froleyks, "Clausal Congruence Closure", SAT 2024).

import (
	"slices"

	"satfolio/internal/formula/cnf"
)

// Gate says that in every model a literal equals a function of others.
type Gate struct {
	Output cnf.Dense
	// Choice is true for "if the first input then the second, else the third", which
	// covers the XOR of two. Otherwise the function is the AND of the inputs.
	Choice bool
	Inputs []cnf.Dense
}

// mostBranches bounds the pairs that one condition and output can give.
const mostBranches = 8

// Gates visits each gate, reusing its Inputs, and marks the clauses that encode one.
func Gates(c *cnf.Clauses, visit func(Gate)) (member []bool) {
	g := gateFinder{clauses: c, table: newSlots(c.Len()), member: make([]bool, c.Len()), visit: visit}
	for i := range c.Len() {
		if clause := c.At(i); len(clause) == 2 || len(clause) == 3 {
			if slot := g.slot(clause...); *slot == 0 {
				*slot = int32(i + 1)
			}
		}
	}
	g.findANDs()
	g.findChoices()
	return g.member
}

type gateFinder struct {
	clauses *cnf.Clauses
	table   slots // the first copy of each short clause, counting from 1
	member  []bool
	visit   func(Gate)
}

func (g *gateFinder) slot(literals ...cnf.Dense) *int32 {
	var hash uint64
	for _, literal := range literals {
		hash += mix(uint64(literal))
	}
	return g.table.find(hash, func(entry int32) bool {
		clause := g.clauses.At(int(entry - 1))
		return len(clause) == len(literals) && within(clause, literals) && within(literals, clause)
	})
}

func within(some, all []cnf.Dense) bool {
	for _, literal := range some {
		if !slices.Contains(all, literal) {
			return false
		}
	}
	return true
}

// findANDs looks for a clause in which one literal excludes each of the others.
func (g *gateFinder) findANDs() {
	binaries := make([]int32, 2*g.clauses.Variables+2)
	for i := range g.clauses.Len() {
		if clause := g.clauses.At(i); len(clause) == 2 {
			binaries[clause[0].Index()]++
			binaries[clause[1].Index()]++
		}
	}
	var inputs []cnf.Dense
	var used []int32
	for i := range g.clauses.Len() {
		clause := g.clauses.At(i)
		for k, output := range clause {
			if len(clause) < 3 || int(binaries[(-output).Index()]) < len(clause)-1 {
				continue
			}
			inputs, used = inputs[:0], append(used[:0], int32(i+1))
			for j, other := range clause {
				if j == k {
					continue
				}
				entry := *g.slot(-output, -other)
				if entry == 0 {
					break
				}
				inputs, used = append(inputs, -other), append(used, entry)
			}
			if len(used) == len(clause) {
				g.found(Gate{Output: output, Inputs: inputs}, used...)
			}
		}
	}
}

func (g *gateFinder) found(gate Gate, entries ...int32) {
	for _, entry := range entries {
		g.member[entry-1] = true
	}
	g.visit(gate)
}

// branch is two clauses by which, under a condition, a variable equals a literal.
type branch struct {
	output, condition, value cnf.Dense
	entries                  [2]int32
}

// findChoices pairs branches that have one output and opposite conditions.
func (g *gateFinder) findChoices() {
	branches := make([]branch, 0, g.clauses.Len())
	for i := range g.clauses.Len() {
		clause := g.clauses.At(i)
		if len(clause) != 3 {
			continue
		}
		for k, unless := range clause {
			a, b := clause[(k+1)%3], clause[(k+2)%3]
			if a.Variable() > b.Variable() {
				a, b = b, a
			}
			if a < 0 || a == b.Variable() { // the twin clause has a > 0
				continue
			}
			if twin := *g.slot(unless, -a, -b); twin != 0 && *g.slot(clause...) == int32(i+1) {
				entries := [2]int32{int32(i + 1), twin}
				branches = append(branches, branch{a, -unless, -b, entries}, branch{b.Variable(), -unless, -a * (b / b.Variable()), entries})
			}
		}
	}
	table, earlier := newSlots(len(branches)), make([]int32, len(branches))
	for i, b := range branches {
		slot := table.find(mix(uint64(b.output)<<32|uint64(b.condition.Variable())), func(entry int32) bool {
			return branches[entry-1].output == b.output && branches[entry-1].condition.Variable() == b.condition.Variable()
		})
		earlier[i], *slot = *slot, int32(i+1)
	}
	var group []branch
	inputs := make([]cnf.Dense, 3)
	for _, entry := range table {
		for group = group[:0]; entry != 0; entry = earlier[entry-1] {
			group = append(group, branches[entry-1])
		}
		if len(group) > mostBranches {
			continue
		}
		for _, yes := range group {
			for _, no := range group {
				if yes.condition > 0 && no.condition < 0 {
					inputs[0], inputs[1], inputs[2] = yes.condition, yes.value, no.value
					g.found(Gate{yes.output, true, inputs}, yes.entries[0], yes.entries[1], no.entries[0], no.entries[1])
				}
			}
		}
	}
}
