package generate

import "slices"

// subsets lists the ways to choose so many of the numbers below n.
func subsets(n, size int) (all [][]int) {
	if size == 0 {
		return [][]int{nil}
	}
	for last := range n {
		for _, rest := range subsets(last, size-1) {
			all = append(all, append(slices.Clip(rest), last))
		}
	}
	return all
}

// atMost forbids each way to have more of the literals true.
func (f *Formula) atMost(most int, literals []int) {
	for _, subset := range subsets(len(literals), most+1) {
		for i, k := range subset {
			subset[i] = -literals[k]
		}
		f.Clauses = append(f.Clauses, subset)
	}
}

// Bins puts things into bins that each hold so many.
func Bins(things, bins, capacity int) (f Formula) {
	isIn := f.choices(things, bins)
	for bin := range bins {
		var content []int
		for thing := range things {
			content = append(content, isIn(thing, bin))
		}
		f.atMost(capacity, content)
	}
	return f
}

// Teams divides people into teams of one size. With two a team, that is a perfect matching.
func Teams(people, size int) (f Formula) {
	teamsOf := make([][]int, people)
	for _, team := range subsets(people, size) {
		f.Variables++
		for _, person := range team {
			teamsOf[person] = append(teamsOf[person], f.Variables)
		}
	}
	for _, teams := range teamsOf {
		f.Clauses = append(f.Clauses, teams)
		f.atMost(1, teams)
	}
	return f
}

// Grid colours a grid black and white, so that no rectangle has four like corners.
// That is impossible from 5 by 5 on, and from 3 by 7.
func Grid(rows, columns int) Formula {
	f := Formula{Variables: rows * columns}
	for _, r := range subsets(rows, 2) {
		for _, c := range subsets(columns, 2) {
			corners := []int{r[0]*columns + c[0] + 1, r[0]*columns + c[1] + 1, r[1]*columns + c[0] + 1, r[1]*columns + c[1] + 1}
			f.Clauses = append(f.Clauses, corners)
			f.atMost(3, corners)
		}
	}
	return f
}
