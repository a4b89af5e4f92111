package dimacs

import (
	"satfolio/internal/formula/cnf"
	"satfolio/internal/formula/statistics"
)

// A formula is sparse if it uses at most one in sparseShare of its
// variables, and leaves at least sparseUnused of them out.
const sparseShare, sparseUnused = 4, 10_000

// denseIfSparse gives up a sparse formula for a renumbered one, whose counts replace the parser's.
func (p *parser) denseIfSparse(f *cnf.Formula) (*cnf.Formula, error) {
	count := 0
	p.stats.EachVariable(func(cnf.Dense) { count++ })
	if f.Variables < sparseShare*count || f.Variables-count < sparseUnused {
		return f, nil
	}
	defer f.Close()
	used := make([]cnf.User, 0, count)
	p.stats.EachVariable(func(variable cnf.Dense) { used = append(used, f.Numbering.Original(variable)) })
	p.stats = statistics.Counts{}
	return f.Renumbered(used, p.stats.Add)
}
