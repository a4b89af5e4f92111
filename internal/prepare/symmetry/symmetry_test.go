package symmetry

import (
	"math/rand/v2"
	"slices"
	"testing"

	"satfolio/internal/formula/cnf"
	"satfolio/internal/testkit"
	"satfolio/internal/testkit/generate"
)

// permutation gives each variable's image, a literal; index 0 is unused.
type permutation []int

func (p permutation) apply(clause []int) []int {
	image := make([]int, len(clause))
	for i, l := range clause {
		image[i] = p[max(l, -l)] * max(-1, min(1, l))
	}
	slices.Sort(image)
	return image
}

func identity(variables int) permutation {
	p := make(permutation, variables+1)
	for v := range p {
		p[v] = v
	}
	return p
}

// signedGroup returns random generators, each of a few swaps and flips.
func signedGroup(random *rand.Rand) (variables int, group []permutation) {
	variables = 2 + random.IntN(7)
	for range 1 + random.IntN(3) {
		p, flips := identity(variables), random.IntN(2)
		for range 1 + random.IntN(4) {
			u, v := 1+random.IntN(variables), 1+random.IntN(variables)
			p[u], p[v] = p[v], p[u]
			p[u] *= 1 - 2*flips*random.IntN(2)
		}
		group = append(group, p)
	}
	return variables, group
}

// matrixGroup exchanges the rows of a matrix, and often its columns too.
func matrixGroup(random *rand.Rand) (variables int, group []permutation) {
	rows, columns := 2+random.IntN(2), 2+random.IntN(2)
	swap := func(first, distance, step, count int) {
		p := identity(rows * columns)
		for v := first; count > 0; v, count = v+step, count-1 {
			p[v], p[v+distance] = v+distance, v
		}
		group = append(group, p)
	}
	for row := range rows - 1 {
		swap(1+row*columns, columns, 1, columns)
	}
	for column := range (columns - 1) * min(1, random.IntN(3)) {
		swap(1+column, 1, columns, rows)
	}
	return rows * columns, group
}

// closed adds whole orbits of clauses. If tight, it keeps only those that leave a
// model, so that few remain and a wrong clause is likely to remove the last.
func closed(random *rand.Rand, variables int, group []permutation, tight bool) generate.Formula {
	f, orbits := generate.Formula{Variables: variables}, 1+random.IntN(4)
	if tight {
		orbits = 10
	}
	for range orbits {
		seed := generate.Random(random.Uint64(), min(variables, 2+random.IntN(3)), variables, 1).Clauses[0]
		orbit := [][]int{identity(variables).apply(seed)}
		for i := 0; i < len(orbit) && len(orbit) < 60; i++ {
			for _, p := range group {
				if image := p.apply(orbit[i]); !slices.ContainsFunc(orbit, func(c []int) bool { return slices.Equal(c, image) }) {
					orbit = append(orbit, image)
				}
			}
		}
		if more := (generate.Formula{Variables: variables, Clauses: append(f.Clauses, orbit...)}); !tight || more.Solve() != nil {
			f = more
		}
	}
	return f
}

func checkRandomFormulas(t *testing.T, from, to uint64) {
	reached := map[string]int{}
	for seed := from; seed < to; seed++ {
		random, makeGroup := rand.New(rand.NewPCG(seed, 0)), signedGroup
		if seed%3 == 0 {
			makeGroup = matrixGroup
		}
		variables, group := makeGroup(random)
		f := closed(random, variables, group, seed%2 == 0).Blemished(random).Shuffled(seed)
		limit := workLimit(0)
		if seed%7 == 0 {
			limit = random.IntN(3000)
		}
		var o outcome
		changed := testkit.CheckStep(t, func(c *cnf.Clauses) bool {
			if o = prepare(c, limit); !o.changed() && (c.Len() != len(f.Clauses) || c.Variables != f.Variables) {
				t.Fatalf("seed %d: changed the formula and denied it", seed)
			}
			return o.changed()
		}, f)
		satisfiable := f.Solve() != nil
		for what, happened := range map[string]bool{
			"out of work":        satisfiable && changed && o.work > limit,
			"no change":          !changed,
			"unsatisfiable":      changed && !satisfiable,
			"several generators": satisfiable && o.generators > 2,
			"orbit clauses":      satisfiable && o.orbitClauses > o.generators,
			"units":              satisfiable && o.units > o.parityFlips+1,
			"parity":             satisfiable && o.parityFlips > 0,
			"comparisons":        satisfiable && o.comparisons > 2,
		} {
			if reached[what] += 0; happened {
				reached[what]++
			}
		}
	}
	t.Log(reached)
	for what, count := range reached {
		if count < int(to-from)/200 {
			t.Errorf("only %d formulas reached: %s", count, what)
		}
	}
}

func TestAgreesWithBruteForce(t *testing.T) { checkRandomFormulas(t, 0, 3000) }

func TestAgreesWithBruteForceAtLength(t *testing.T) {
	testkit.Slow(t)
	checkRandomFormulas(t, 3000, 30000)
}
