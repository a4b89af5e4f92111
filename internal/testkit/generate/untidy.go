package generate

import (
	"math/rand/v2"
	"slices"
)

// Blemished makes a formula slightly irregular, or untidy in a way that users' files are.
func (f Formula) Blemished(random *rand.Rand) Formula {
	for random.IntN(2) == 0 && len(f.Clauses) > 0 {
		i, v := random.IntN(len(f.Clauses)), 1+random.IntN(f.Variables)
		switch clause := slices.Clone(f.Clauses[i]); random.IntN(8) {
		case 0:
			f.Clauses = slices.Delete(f.Clauses, i, i+1)
		case 1:
			f.Clauses[i] = append(clause, v)
		case 2:
			f.Clauses = append(f.Clauses, clause)
		case 3:
			f.Clauses[i] = append(clause, clause...)
		case 4:
			f.Clauses = append(f.Clauses, []int{v, -v, 1})
		case 5:
			f.Clauses = append(f.Clauses, []int{v})
		case 6:
			f.Variables++
		case 7:
			f.Clauses[i] = clause[:len(clause)/2] // perhaps empty
		}
	}
	return f
}

// SmallStructured is within the reach of BruteForce. By its seed it has symmetry, XORs,
// gates, or clauses that share parts, and it often has blemishes and repeated literals.
func SmallStructured(seed uint64) Formula {
	random, f := rand.New(rand.NewPCG(seed, 0)), Formula{Variables: 9}
	switch seed % 4 {
	case 0:
		f = GraphColouring(RandomGraph(seed, 4, 0.8), 2+random.IntN(2))
	case 1:
		for _, literals := range Random(seed, 3, 6, 3+random.IntN(5)).Clauses {
			f.AddXOR(random.IntN(2) == 0, literals...)
		}
	case 2:
		f = Circuit(seed, 4, 2+random.IntN(5))
		f.Clauses = append(f.Clauses, Random(seed, 2, f.Variables, random.IntN(12)).Clauses...)
	case 3:
		for left := range 2 + random.IntN(2) {
			for right := range 3 + random.IntN(2) {
				f.Clauses = append(f.Clauses, []int{9, 1 + left, 4 + right})
			}
		}
		f.Clauses = append(f.Clauses, Random(seed, 1, 9, random.IntN(6)).Clauses...)
	}
	f = f.Blemished(random)
	repeated := 1 + random.IntN(2*f.Variables)
	for i, clause := range f.Clauses {
		if slices.Contains(clause, repeated) {
			f.Clauses[i] = append(slices.Clone(clause), repeated)
		}
	}
	return f.Shuffled(seed)
}
