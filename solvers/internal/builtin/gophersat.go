package builtin

import (
	"bytes"
	"math/rand/v2"
	"runtime/debug"

	"github.com/crillab/gophersat/solver"
)

// longestClause keeps gophersat's loader, which is quadratic in a clause's
// length, linear. Longer clauses are chained through fresh variables.
const longestClause = 256

// gophersat is complete search by github.com/crillab/gophersat. It has no seed
// of its own, so a seed permutes variables, signs and clauses instead.
func gophersat(p *problem, seed uint64) (verdict, []bool) {
	if p.refuted {
		return unsatisfiable, nil
	}
	clauses, image, variables := permuted(p, seed, longestClause)
	return solvePermuted(clauses, image, variables, nil)
}

// solvePermuted sends each learned clause to lemmas, unless that is nil.
func solvePermuted(clauses [][]int, image []int, variables int, lemmas chan string) (verdict, []bool) {
	s := solver.New(solver.ParseSliceNb(clauses, variables))
	s.Certified, s.CertChan = lemmas != nil, lemmas
	status, interrupted := trySolve(s)
	for interrupted {
		// Adding a clause is the only way to make it take back its decisions and keep its units.
		s.AppendClause(solver.NewClause(solver.IntsToLits(int32(clauses[0][0]), int32(-clauses[0][0]))))
		status, interrupted = trySolve(s)
	}
	switch status {
	case solver.Unsat:
		return unsatisfiable, nil
	case solver.Sat:
		model, values := s.Model(), make([]bool, len(image))
		for v, number := range image {
			values[v] = model[max(number, -number)-1] == (number > 0)
		}
		return satisfiable, values
	}
	return unknown, nil
}

// trySolve survives a fault of gophersat 1.4.0: it panics if it has learned nothing but
// units when it is due to thin out its learned clauses. It has then set the next
// date for that and changed nothing else, so the search can go on.
func trySolve(s *solver.Solver) (status solver.Status, interrupted bool) {
	defer func() {
		if s.Stats.NbLearned == 0 && isThinningOut() {
			interrupted = recover() != nil
		}
	}()
	return s.Solve(), false
}

// isThinningOut tells that panic from any other, after which no answer could be trusted.
func isThinningOut() bool { return bytes.Contains(debug.Stack(), []byte(".reduceLearned(")) }

// permuted returns the clauses as DIMACS numbers, the number that stands for
// each variable, and how many variables the clauses use.
func permuted(p *problem, seed uint64, longest int) (clauses [][]int, image []int, variables int) {
	random := rand.New(rand.NewPCG(seed, 0))
	image = make([]int, p.variables)
	for v := range image {
		if image[v] = v + 1; seed != 0 {
			image[v] *= 1 - 2*random.IntN(2)
		}
	}
	if seed != 0 {
		random.Shuffle(len(image), func(i, j int) { image[i], image[j] = image[j], image[i] })
	}
	variables = p.variables
	clauses = make([][]int, 0, p.clauses.count())
	numbers := make([]int, 0, len(p.clauses.items))
	for c := range uint32(p.clauses.count()) {
		start := len(numbers)
		for _, l := range p.clauses.at(c) {
			if len(numbers)-start == longest {
				variables++
				numbers = append(numbers, variables, -variables)
				clauses = append(clauses, numbers[start:len(numbers)-1])
				start = len(numbers) - 1
			}
			numbers = append(numbers, image[l.variable()]*(1-2*int(l&1)))
		}
		clauses = append(clauses, numbers[start:])
	}
	if seed != 0 {
		random.Shuffle(len(clauses), func(i, j int) { clauses[i], clauses[j] = clauses[j], clauses[i] })
	}
	return clauses, image, variables
}
