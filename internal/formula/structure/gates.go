package structure

// Circuits reach CNF through Tseitin's encoding, which leaves a fixed pattern of clauses
// for each gate. Looking for the patterns finds the gates (Biere, Fazekas, Fleury
// and Froleyks, "Clausal Congruence Closure", SAT 2024).

import (
	"cmp"
	"slices"

	"satfolio/internal/formula/cnf"
	"satfolio/internal/formula/hashing"
)

// mostBranches is how many one condition and output may have. It is part of the feature, whose values are stored.
const mostBranches = 8

// inGates marks the clauses that encode an AND, or an "if, then, else", which covers the XOR of two.
func inGates(c *cnf.Clauses) (member []bool) {
	g := gateFinder{clauses: c, table: hashing.NewTable(c.Len()), member: make([]bool, c.Len())}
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
	table   hashing.Table[int32] // the first copy of each short clause, counting from 1
	member  []bool
}

func (g *gateFinder) slot(literals ...cnf.Dense) *int32 {
	var hash uint64
	for _, literal := range literals {
		hash += hashing.Mix(uint64(literal))
	}
	return g.table.Find(hash, func(entry int32) bool {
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
	var used []int32
	for i := range g.clauses.Len() {
		clause := g.clauses.At(i)
		for k, output := range clause {
			if len(clause) < 3 || int(binaries[(-output).Index()]) < len(clause)-1 {
				continue
			}
			used = append(used[:0], int32(i+1))
			for j, other := range clause {
				if j == k {
					continue
				}
				entry := *g.slot(-output, -other)
				if entry == 0 {
					break
				}
				used = append(used, entry)
			}
			if len(used) == len(clause) {
				g.mark(used...)
			}
		}
	}
}

func (g *gateFinder) mark(entries ...int32) {
	for _, entry := range entries {
		g.member[entry-1] = true
	}
}

// branch is two clauses by which, under a condition, a variable equals a literal.
type branch struct {
	output, condition cnf.Dense
	entries           [2]int32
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
				branches = append(branches, branch{a, -unless, entries}, branch{b.Variable(), -unless, entries})
			}
		}
	}
	// A group is the branches of one output and one condition's variable, counted by its sign.
	table, groups, sizes := hashing.NewTable(len(branches)), make([]int32, len(branches)), make([][2]int32, len(branches)+1)
	for i, b := range branches {
		slot := table.Find(hashing.Mix(uint64(b.output)<<32|uint64(b.condition.Variable())), func(entry int32) bool {
			return branches[entry-1].output == b.output && branches[entry-1].condition.Variable() == b.condition.Variable()
		})
		*slot = cmp.Or(*slot, int32(i+1))
		groups[i] = *slot
		sizes[*slot][b.condition.Index()&1]++
	}
	for i, b := range branches {
		if size := sizes[groups[i]]; size[0] > 0 && size[1] > 0 && size[0]+size[1] <= mostBranches {
			g.mark(b.entries[:]...)
		}
	}
}
