// Package learner decides which solver gets the next slice of CPU time, after
// Streeter and Golovin, "An Online Algorithm for Maximizing Submodular
// Functions" (NIPS 2008). It is pure: no I/O, clock, goroutine or global
// randomness. Nothing in it is safe for concurrent use.
package learner
