package forecast

// Which past jobs are like a new one. Features are compared by rank, so their
// units do not matter, and each has a weight that is learned by neighbourhood
// components analysis (Goldberger et al., NIPS 2004). A job's age counts as one
// more feature: when the jobs or the machine change, its weight grows.

import (
	"math"
	"slices"
	"sort"
)

// mostNeighbours is how many past jobs have any weight.
const mostNeighbours = 100

const (
	// A neighbour's weight is (width/(width+rank))^falloff.
	falloff, width, generalWidth = 1.35, 2.0, 60.0
	// adaptation is the step size for the weights of features.
	adaptation = 1.5
	// fading is how far each job pulls those weights back toward equal.
	fading = 0.002
)

type space struct {
	sorted [][]float64 // by feature, the values in the history at the last refresh
	// weights are by feature, with the age's first.
	weights   []float32
	refreshAt int
}

type neighbour struct {
	job      *pastJob
	distance float32
	weight   float32
}

// rank maps each feature to the share of the history that lies below it. A
// missing feature lies in the middle.
func (s *space) rank(features []float64) []float32 {
	if len(features) == 0 {
		return nil
	}
	return s.rankInto(make([]float32, len(s.sorted)), features)
}

func (s *space) rankInto(ranks []float32, features []float64) []float32 {
	for f, values := range s.sorted {
		if ranks[f] = 0.5; f < len(features) && !math.IsNaN(features[f]) && len(values) > 0 {
			below := sort.SearchFloat64s(values, features[f])
			upTo := below + sort.SearchFloat64s(values[below:], math.Nextafter(features[f], math.Inf(1)))
			ranks[f] = float32(below+upTo) / float32(2*len(values))
		}
	}
	return ranks
}

// refresh ranks all jobs anew whenever a good part of them is new.
func (s *space) refresh(jobs []*pastJob, learned int) {
	if learned < s.refreshAt {
		return
	}
	s.refreshAt = learned + 1 + len(jobs)/4
	for f := range s.sorted {
		s.sorted[f] = s.sorted[f][:0]
	}
	for _, job := range jobs {
		for f, value := range job.features {
			if f == len(s.sorted) {
				s.sorted = append(s.sorted, nil)
			}
			if !math.IsNaN(value) {
				s.sorted[f] = append(s.sorted[f], value)
			}
		}
	}
	for _, values := range s.sorted {
		slices.Sort(values)
	}
	for len(s.weights) <= len(s.sorted) {
		s.weights = append(s.weights, 1)
	}
	for _, job := range jobs {
		job.ranks = s.rankInto(slices.Grow(job.ranks[:0], len(s.sorted))[:len(s.sorted)], job.features)
	}
}

// age grows from 0 toward 1, and tells recent jobs apart best.
func age(job *pastJob, learned int) float32 {
	const halfway = 100
	jobs := float32(learned - job.number)
	return jobs / (jobs + halfway)
}

func gap(a, b float32) float32 { return math.Float32frombits(math.Float32bits(a-b) &^ (1 << 31)) }

// nearest returns the neighbours, nearest first. Without ranks they are the
// latest jobs, more evenly weighted.
func (s *space) nearest(ranks []float32, jobs []*pastJob, learned int) []neighbour {
	found := make([]neighbour, 0, min(len(jobs), mostNeighbours)+1)
	for _, job := range slices.Backward(jobs) {
		distance := s.weights[0] * age(job, learned)
		theirs := job.ranks[:min(len(ranks), len(job.ranks))]
		weights, ours := s.weights[1:][:len(theirs)], ranks[:len(theirs)]
		for f, rank := range theirs {
			distance += weights[f] * gap(rank, ours[f])
		}
		if distance += float32(len(ranks) - len(theirs)); len(found) == mostNeighbours && distance >= found[mostNeighbours-1].distance {
			continue
		}
		at := sort.Search(len(found), func(i int) bool { return found[i].distance > distance })
		found = slices.Insert(found, at, neighbour{job: job, distance: distance})
		found = found[:min(len(found), mostNeighbours)]
	}
	reach := float64(width)
	if len(ranks) == 0 {
		reach = generalWidth
	}
	for i := range found {
		found[i].weight = float32(math.Pow(reach/(reach+float64(i)), falloff))
	}
	return found
}

// adapt raises the weight of each feature in which the neighbours that foretold
// a job's runs were closer to it than its neighbours at large.
func (s *space) adapt(job *pastJob, neighbours []neighbour, learned int, agreement func(job, old *pastJob) float64) {
	const fewest = 10
	if len(neighbours) < fewest || len(job.ranks) == 0 {
		return
	}
	prior, posterior := make([]float64, len(neighbours)), make([]float64, len(neighbours))
	for i, n := range neighbours {
		posterior[i] = agreement(job, n.job)
	}
	var priorTotal, posteriorTotal float64
	best := slices.Max(posterior)
	for i, n := range neighbours {
		prior[i] = math.Sqrt(float64(n.weight)) // flatter, so that far neighbours are heard
		posterior[i] = prior[i] * math.Exp(posterior[i]-best)
		priorTotal, posteriorTotal = priorTotal+prior[i], posteriorTotal+posterior[i]
	}
	closer := make([]float32, len(s.weights))
	for i, n := range neighbours {
		surprise := float32(prior[i]/priorTotal - posterior[i]/posteriorTotal)
		closer[0] += surprise * age(n.job, learned)
		for f, rank := range n.job.ranks {
			closer[1+f] += surprise * gap(rank, job.ranks[f])
		}
	}
	total := float32(0)
	for f := range s.weights {
		s.weights[f] *= float32(math.Exp(adaptation * float64(closer[f])))
		total += s.weights[f]
	}
	// Old jobs were explored more widely and so disagree more, which alone would let the age take over.
	const ageShare = 0.15
	excess := max(0, s.weights[0]-ageShare*total)
	s.weights[0], total = s.weights[0]-excess, total-excess
	for f := range s.weights {
		s.weights[f] = float32(1-fading)*s.weights[f]*float32(len(s.weights))/total + float32(fading)
	}
}
