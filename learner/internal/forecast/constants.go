package forecast

// ShortestSlice, in seconds, is about what it costs to start a process.
const ShortestSlice = 0.004

// Which past jobs count. Weights are beside the nearest neighbour's 1.
const (
	neighbourCount = 100 // jobs that have any weight
	caseCount      = 40  // those of them that are cases of their own
	falloff        = 1.4 // the power by which weight falls with rank, so that a small family is heard
	recency        = 0.1 // the most that age adds to a distance, which follows drift
	unknownWeight  = 0.2 // the belief that a job is unlike its neighbours, so that nothing is certain
)

// What pairs say. Times are in octaves.
const (
	reputeWorth  = 0.5 // the octaves that a point of repute stands for, until there is a pair
	spreadShare  = 0.4 // members differ by about this part of what jobs differ by
	strangeness  = 3.5 // and those without a favourite at least as if jobs differed by this
	kinship      = 0.6 // the part of that which is left between the modes of one program
	spreadPrior  = 10  // the pairs that those guesses are worth
	easyDiscount = 0.6 // octaves of weight lost per octave that a job is easy: a quick start must not pass for speed
)

// What may happen on a new job.
const (
	shift                  = 0.6        // how much easier or harder than a neighbour it is
	seenNoise, unseenNoise = 0.45, 0.85 // a member's own noise beside that, as a part of its spread
	mostSurprises          = 0.22       // the share of runs that lie far outside their noise, among very mixed jobs
	beyond                 = 2.0        // how far past the longest run an unsolved job is taken to lie
	hope                   = 3.0        // and how much nearer if all like jobs are unsolved, as there is then nothing to lose
	trick, trickSpread     = 3.0, 2.0   // how much quicker a specialist is when it has the trick
	promisePrior           = 0.7        // the weight of its promise beside the neighbours
)
