package forecast

// Which past jobs are like a new one. Features are compared by rank, so their units
// do not matter. A job's age adds to its distance, which is how drift is followed.

import (
	"math"
	"slices"
	"sort"
)

type space struct {
	sorted    [][]float64 // by feature, the values in the history at the last refresh
	refreshAt int
}

type neighbour struct {
	job              *pastJob
	distance, weight float32
}

// rank maps each feature to the share of the history that lies below it. A
// missing feature lies in the middle.
func (s *space) rank(features []float64) []float32 {
	if len(features) == 0 {
		return nil
	}
	ranks := make([]float32, len(s.sorted))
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
	s.refreshAt, s.sorted = learned+1+len(jobs)/4, nil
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
	for _, job := range jobs {
		job.ranks = s.rank(job.features)
	}
}

// distance is the mean gap between the ranks. A job without features is as far as can be.
func distance(ours, theirs []float32) float32 {
	theirs = theirs[:min(len(ours), len(theirs))]
	sum := float32(len(ours) - len(theirs))
	for f, rank := range theirs {
		sum += math.Float32frombits(math.Float32bits(rank-ours[f]) &^ (1 << 31))
	}
	return sum / float32(max(1, len(ours)))
}

// nearest returns the neighbours, nearest first. Without ranks they are the
// latest jobs, more evenly weighted.
func (h *History) nearest(ranks []float32) []neighbour {
	found := make([]neighbour, 0, min(len(h.jobs), neighbourCount)+1)
	for _, job := range slices.Backward(h.jobs) {
		age := float32(h.learned - job.number)
		far := distance(ranks, job.ranks) + recency*age/(age+neighbourCount)
		if len(found) == neighbourCount && far >= found[neighbourCount-1].distance {
			continue
		}
		at := sort.Search(len(found), func(i int) bool { return found[i].distance > far })
		found = slices.Insert(found, at, neighbour{job: job, distance: far})
		found = found[:min(len(found), neighbourCount)]
	}
	width := 2.0
	if len(ranks) == 0 {
		width = neighbourCount / 2
	}
	for i := range found {
		found[i].weight = float32(math.Pow(width/(width+float64(i)), falloff))
	}
	return found
}
