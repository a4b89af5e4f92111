package generate

import "cmp"

// Solve returns a model, by variable, or nil. It is plain backtracking with unit
// propagation: a reference for formulas a little too large for BruteForce.
func (f Formula) Solve() []bool { return f.extend(make([]int, f.Variables+1)) }

// extend takes each variable's true literal, or 0.
func (f Formula) extend(trueLiterals []int) []bool {
	variable, fewest := 0, 0 // the first open one of a shortest clause, and how many are open there
clauses:
	for _, clause := range f.Clauses {
		first, open := 0, 0
		for _, l := range clause {
			switch trueLiterals[max(l, -l)] {
			case l:
				continue clauses
			case 0:
				first, open = cmp.Or(first, max(l, -l)), open+1
			}
		}
		if open == 0 {
			return nil
		} else if variable == 0 || open < fewest {
			variable, fewest = first, open
		}
	}
	if variable == 0 {
		model := make([]bool, len(trueLiterals))
		for v, l := range trueLiterals {
			model[v] = l > 0
		}
		return model
	}
	defer func() { trueLiterals[variable] = 0 }()
	for _, trueLiterals[variable] = range []int{variable, -variable} {
		if model := f.extend(trueLiterals); model != nil {
			return model
		}
	}
	return nil
}
