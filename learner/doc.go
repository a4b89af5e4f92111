// Package learner decides which solver gets the next slice of CPU time, after
// Streeter and Golovin, "An Online Algorithm for Maximizing Submodular
// Functions" (NIPS 2008). It is pure: no I/O, clock, goroutine or global
// randomness. Nothing in it is safe for concurrent use.
//
// The paper is in these files:
//
//	schedule.go  section 1    schedules, jobs and objectives
//	offline.go   section 3    the offline greedy algorithm
//	experts.go   section 4.1  the no-regret algorithm of one time step
//	online.go    section 4.2  OG, the online greedy algorithm
//	feedback.go  section 4.3  limited feedback
//	og.go        section 5    OG as a policy for SAT solvers
//
// The rest is ours. policy.go says what a policy is, and policies.go lists them.
// The default, in greedy*.go, keeps an incumbent, and applies section 3's rule
// to the chances that package forecast estimates.
//
// May import: learner/internal/forecast
package learner
