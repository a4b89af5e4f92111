package symmetry

// Work is counted in edges and literals visited, never timed, so the result is repeatable.
// The search starts with little and earns more by finding symmetries, in proportion to the
// share of the formula that they move. So it finishes on a large matrix, but soon gives
// up on dead ends and on masses of local symmetries.

const (
	baseWork = 25_000_000
	// For each literal of the formula:
	startingWork = 4
	earnedWork   = 256 // by a symmetry that moves every variable
	mostWork     = 400
)

// workLimit bounds all work on a formula with so many literals.
func workLimit(literals int) int { return 2*baseWork + mostWork*literals }

type budget struct{ limit, ceiling, perVariable int }

func newBudget(spent, ceiling, literals, variables int) budget {
	return budget{min(ceiling, spent+baseWork+startingWork*literals), ceiling, earnedWork * literals / variables}
}

func (b *budget) reward(moved int) { b.limit = min(b.ceiling, b.limit+moved*b.perVariable) }

// A proof of sorting takes far more to write down and check than to find, so it has a limit of
// its own, in visits to clauses. The weights keep it within some tens of megabytes.
const (
	workPerPair = 50   // of a witness
	workPerRow  = 2000 // of a comparison
)

func proofLimit(literals int) int { return 6*baseWork + 100*literals }
