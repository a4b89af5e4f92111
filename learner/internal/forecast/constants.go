package forecast

// The tuned constants of the default policy. One set serves all jobs. Times in the model
// are in octaves, and weights are beside the nearest neighbour's 1.

// Which past jobs count.
const (
	neighbourCount = 100 // jobs that have any weight; the nearest quarter are cases of their own
	falloff        = 1.4 // the power by which weight falls with rank, so that a small family is heard
	recency        = 0.1 // the most that age adds to a distance, which follows drift
	unknownWeight  = 0.2 // the belief that a job is unlike its neighbours, so that nothing is certain
)

// The model of runtimes.
const (
	spread       = 1.8  // the scale of a solver's time around what is typical for the job
	surprises    = 0.05 // the share of runs that lie far outside that
	localSpread  = 0.5  // the part of the spread that is left once the neighbours are known
	seenSpread   = 0.45 // the part that is left where the solver's own time on a like job was seen
	generalPrior = 0.8  // holds a solver's offset at 0, against a few lucky runs
	localPrior   = 0.2  // holds what is believed near a job at what is believed in general
	reputeWeight = 10.0 // so much evidence halves a solver's repute
	easyDiscount = 0.25 // octaves of weight lost per octave that a job is easy: a quick start must not keep the lead
	priorHazard  = 0.08 // the chance of a finish in an octave, where the model has nothing to say
	hope         = 0.5  // the belief that a family which nobody has solved can be solved
)

// The schedule. Times are in seconds.
const (
	ShortestSlice = 0.004 // about what it costs to start a process
	HeadStart     = 0.03  // the first slice, so that a trivial job starts one process
	Pace          = 0.1   // the least slice as a part of the time spent, so that slices are few
	Opening       = 0.04  // the part of the limit before it is divided, and the part kept for unknown solvers
	Worthwhile    = 0.002 // the part of the risk of failure that a share of the limit must remove
	SideShare     = 0.25  // the most of a job's time that is staked on a step, or on restarts
	StepRepute    = 5.0   // the octaves that a member gains if its step touches every variable
	Convincing    = 3.0   // the lead in jobs that settles whether restarts pay
	TrialRuns     = 12    // the restarts that a job may make until then
	ProbeReach    = 2.0   // an idle run's length over the winner's: enough to tell a close second
)
