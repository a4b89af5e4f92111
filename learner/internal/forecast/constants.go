package forecast

// ShortestSlice, in seconds, is about what it costs to start a process.
const ShortestSlice = 0.004

// Which past jobs count. Weights are beside the nearest neighbour's 1.
const (
	neighbourCount = 100 // jobs that have any weight
	caseCount      = 40  // those of them that are cases of their own
	falloff        = 1.4 // the power by which weight falls with rank, so that a small family is heard
	halfLife       = 150 // the jobs after which one counts half in the standings, which follows drift
	recency        = 0.1 // the most that age adds to a distance
)

// What runs say. Times are in octaves.
const (
	reputeWorth  = 0.6  // the octaves that a point of repute stands for, until there is a run
	strangeness  = 3.5  // without a favourite, members differ at least as if jobs differed by this
	leastSpread  = 0.38 // and however alike the jobs are, nobody knows the members better than this
	kinNoise     = 0.35 // the part of a pair's noise that is the favourite's, or that of one of its modes
	noisePrior   = 2.8  // the information that the guess at a noise is worth
	slopeDoubt   = 0.68 // how far a member's slope may be off, as a part of how far its slowness may be
	kinDoubt     = 0.45 // and how far a mode may lie from its solver
	easyDiscount = 0.3  // octaves of weight lost per octave that a job is easy: a quick start must not pass for speed
)

// What may happen on a new job.
const (
	seenNoise, unseenNoise = 0.35, 0.9 // the part of a spread that is left of a time that was seen on a like job, and of one that was not
	mostSurprises          = 0.22      // the share of runs that lie far outside their noise, among very mixed jobs
	beyond                 = 2.0       // how far past its limit an unsolved job is taken to lie, where a rough time will do
	hope                   = 1.0       // how far within its limit it is taken to lie if all like jobs are unsolved, as there is then nothing to lose
	trick, trickSpread     = 3.0, 2.0  // how much quicker a specialist is when it has the trick
	promisePrior           = 0.7       // the weight of its promise beside the neighbours
)

// temper is what differs between one tool's formulas, where the user has a favourite, and a competition's.
type temper struct {
	unknownWeight float64 // the belief that a job is unlike its neighbours, so that nothing is certain
	shift         float64 // how much easier or harder than a neighbour it is
	spreadShare   float64 // members differ by about this part of what jobs differ by
	doubt         float64 // a member's slowness may be off by so many spreads, before any pair
	localDoubt    float64 // and on like jobs it may differ by so many from that on all
	optimism      float64 // the deviations by which a member gets the benefit of that doubt, so that it is tried
}

var (
	withFavourite    = temper{unknownWeight: 0.08, shift: 0.35, spreadShare: 0.25, doubt: 1.4, localDoubt: 1, optimism: 0.6}
	withoutFavourite = temper{unknownWeight: 0.1, shift: 0.6, spreadShare: 0.45, doubt: 1.2, localDoubt: 2}
)
