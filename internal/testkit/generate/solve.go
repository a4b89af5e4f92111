package generate

import "slices"

// Solve returns a model, by variable, or nil. It is plain backtracking with unit
// propagation: a reference for formulas a little too large for BruteForce.
func (f Formula) Solve() []bool { return f.extend(make([]int, f.Variables+1)) }

// extend takes each variable's true literal, or 0.
func (f Formula) extend(trueLiterals []int) []bool {
	var shortest []int
	for _, clause := range f.Clauses {
		if slices.ContainsFunc(clause, func(l int) bool { return trueLiterals[max(l, -l)] == l }) {
			continue
		}
		open := slices.DeleteFunc(slices.Clone(clause), func(l int) bool { return trueLiterals[max(l, -l)] != 0 })
		if len(open) == 0 {
			return nil
		} else if shortest == nil || len(open) < len(shortest) {
			shortest = open
		}
	}
	if shortest == nil {
		model := make([]bool, len(trueLiterals))
		for v, l := range trueLiterals {
			model[v] = l > 0
		}
		return model
	}
	variable := max(shortest[0], -shortest[0])
	defer func() { trueLiterals[variable] = 0 }()
	for _, trueLiterals[variable] = range []int{variable, -variable} {
		if model := f.extend(trueLiterals); model != nil {
			return model
		}
	}
	return nil
}
