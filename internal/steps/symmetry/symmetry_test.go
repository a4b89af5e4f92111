package symmetry

import (
	"math/rand/v2"
	"slices"
	"testing"

	"satfolio/internal/formula/cnf"
	"satfolio/internal/steps"
	"satfolio/internal/testkit"
	"satfolio/internal/testkit/generate"
)

// renaming gives each variable's image, a literal; index 0 is unused.
type renaming []int

func (p renaming) apply(clause []int) []int {
	image := make([]int, len(clause))
	for i, l := range clause {
		image[i] = p[max(l, -l)] * max(-1, min(1, l))
	}
	slices.Sort(image)
	return image
}

func identity(variables int) renaming {
	p := make(renaming, variables+1)
	for v := range p {
		p[v] = v
	}
	return p
}

// signedGroup returns random generators, each of a few swaps and flips.
func signedGroup(random *rand.Rand) (variables int, group []renaming) {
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
func matrixGroup(random *rand.Rand) (variables int, group []renaming) {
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

// graphGroup exchanges the vertices of a complete graph, whose edges are the variables.
func graphGroup(random *rand.Rand) (variables int, group []renaming) {
	vertices := 4 + random.IntN(2)
	edge := func(u, v int) int { return max(u, v)*(max(u, v)-1)/2 + min(u, v) + 1 }
	variables = edge(vertices-2, vertices-1)
	for v := range vertices - 1 {
		p := identity(variables)
		for u := range vertices {
			if u != v && u != v+1 {
				p[edge(u, v)], p[edge(u, v+1)] = edge(u, v+1), edge(u, v)
			}
		}
		group = append(group, p)
	}
	return variables, group
}

func randomGroup(random *rand.Rand) (variables int, group []renaming) {
	return []func(*rand.Rand) (int, []renaming){signedGroup, signedGroup, signedGroup, matrixGroup, matrixGroup, graphGroup}[random.IntN(6)](random)
}

// randomOrbit returns a clause and its images, or the first of them if there are many.
func randomOrbit(random *rand.Rand, length, variables int, group []renaming) [][]int {
	seed := generate.Random(random.Uint64(), min(variables, length), variables, 1).Clauses[0]
	orbit := [][]int{identity(variables).apply(seed)}
	for i := 0; i < len(orbit) && len(orbit) <= 120; i++ {
		for _, p := range group {
			if image := p.apply(orbit[i]); !slices.ContainsFunc(orbit, func(c []int) bool { return slices.Equal(c, image) }) {
				orbit = append(orbit, image)
			}
		}
	}
	return orbit
}

// closed adds whole orbits of clauses. If tight, it keeps only those that leave a
// model, so that few remain and a wrong clause is likely to remove the last.
func closed(random *rand.Rand, variables int, group []renaming, tight bool) generate.Formula {
	f, orbits := generate.Formula{Variables: variables}, 1+random.IntN(4)
	if tight {
		orbits = 10
	}
	for range orbits {
		more := generate.Formula{Variables: variables, Clauses: append(f.Clauses, randomOrbit(random, 2+random.IntN(3), variables, group)...)}
		if !tight || more.Solve() != nil {
			f = more
		}
	}
	return f
}

// tally shows that random formulas reach each case often enough.
type tally map[string]int

func (reached tally) count(cases map[string]bool) {
	for what, happened := range cases {
		if reached[what] += 0; happened {
			reached[what]++
		}
	}
}

func (reached tally) require(t *testing.T, least int) {
	t.Log(reached)
	for what, count := range reached {
		if count < least {
			t.Errorf("only %d formulas reached: %s", count, what)
		}
	}
}

func checkRandomFormulas(t *testing.T, from, to uint64) {
	reached := tally{}
	for seed := from; seed < to; seed++ {
		random := rand.New(rand.NewPCG(seed, 0))
		variables, group := randomGroup(random)
		f := closed(random, variables, group, seed%2 == 0).Blemished(random).Shuffled(seed)
		limit := workLimit(0)
		if seed%7 == 0 {
			limit = random.IntN(3000)
		}
		var lemmas *steps.Lemmas
		if seed%3 == 0 {
			lemmas = steps.NewLemmas(f.Variables)
		}
		var o outcome
		changed := testkit.CheckStep(t, func(c *cnf.Clauses) bool {
			if o = prepare(c, lemmas, limit); !o.changed() && (c.Len() != len(f.Clauses) || c.Variables != f.Variables) {
				t.Fatalf("seed %d: changed the formula and denied it", seed)
			}
			return o.changed()
		}, f)
		satisfiable := f.Solve() != nil
		reached.count(map[string]bool{
			"out of work":        satisfiable && changed && o.work > limit,
			"no change":          !changed,
			"unsatisfiable":      changed && !satisfiable,
			"several generators": satisfiable && o.generators > 2,
			"several matrices":   satisfiable && o.matrices > 1,
			"several searches":   satisfiable && o.searches > 2,
			"units":              satisfiable && o.units > o.parityFlips+1,
			"parity":             satisfiable && o.parityFlips > 0,
		})
	}
	reached.require(t, int(to-from)/200)
}

func TestAgreesWithBruteForce(t *testing.T) { checkRandomFormulas(t, 0, 3000) }

func TestAgreesWithBruteForceAtLength(t *testing.T) {
	testkit.Slow(t)
	checkRandomFormulas(t, 3000, 20000)
}
