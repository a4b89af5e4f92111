package structure

// "At most one of these" is commonly written as a binary clause for each pair, so a group
// of three or more is a clique among the binary clauses (Biere, Le Berre, Lonca and
// Manthey, SAT 2014). A clause lies in such a clique just when it lies in a triangle.

import "satfolio/internal/formula/cnf"

// inAtMostOne counts the binary clauses in triangles. Scanning the shorter list of
// neighbours keeps m clauses to m^1.5 steps at worst (Chiba and Nishizeki, 1985).
func inAtMostOne(c *cnf.Clauses) (clauses int) {
	eachEdge := func(visit func(a, b int32)) {
		for i := range c.Len() {
			if clause := c.At(i); len(clause) == 2 && clause[0].Variable() != clause[1].Variable() {
				visit(clause[0].Index(), clause[1].Index())
				visit(clause[1].Index(), clause[0].Index())
			}
		}
	}
	places := int32(2*c.Variables + 2)
	starts := make([]int32, places+1)
	eachEdge(func(a, _ int32) { starts[a]++ })
	for a := range places {
		starts[a+1] += starts[a]
	}
	edges := make([]int32, starts[places])
	eachEdge(func(a, b int32) { starts[a]--; edges[starts[a]] = b })
	beside := make([]int32, places)
	for a := range places {
		ours := edges[starts[a]:starts[a+1]]
		for _, b := range ours {
			beside[b] = a
		}
		for _, b := range ours {
			theirs := edges[starts[b]:starts[b+1]]
			if len(theirs) > len(ours) || len(theirs) == len(ours) && b > a {
				continue
			}
			for _, third := range theirs {
				if beside[third] == a {
					clauses++
					break
				}
			}
		}
	}
	return clauses
}
