package cnf

import (
	"math"
	"math/bits"
)

// sampledVariables bounds the memory for per-variable counts: variables above
// it are left out of the features that need them.
const sampledVariables = 1 << 20

// statistics gathers, in one pass, the counts behind a formula's features.
type statistics struct {
	used    int32 // the highest variable
	clauses int

	open, openNegative int // literals in the clause being read
	first, latest      int32

	occurrences [][2]uint32 // by variable and sign
	unsampled   variableSet
	byLength    [9]int // the last holds all longer clauses
	literals    int
	negative    int
	squares     float64
	longest     int
	horn        int
	allPositive int
	allNegative int
	spanBits    int
}

func (s *statistics) literal(variable int32, negative bool) {
	sign := oneIf(negative)
	if s.open == 0 {
		s.first = variable
	}
	s.open++
	s.openNegative += sign
	s.latest = variable
	s.used = max(s.used, variable)
	if int(variable) < len(s.occurrences) {
		s.occurrences[variable][sign]++
	} else {
		s.countFirst(variable, sign)
	}
}

// clause is literal for each of a clause's, and then endClause.
func (s *statistics) clause(literals []int32) {
	occurrences, used, negatives := s.occurrences, s.used, 0
	for _, literal := range literals {
		variable, sign := max(literal, -literal), uint32(literal)>>31
		if int(variable) < len(occurrences) {
			occurrences[variable][sign]++
		} else {
			s.countFirst(variable, int(sign))
			occurrences = s.occurrences
		}
		used, negatives = max(used, variable), negatives+int(sign)
	}
	first, latest := literals[0], literals[len(literals)-1]
	s.used, s.open, s.openNegative = used, len(literals), negatives
	s.first, s.latest = max(first, -first), max(latest, -latest)
	s.endClause()
}

// countFirst counts a variable that has no place in occurrences yet.
func (s *statistics) countFirst(variable int32, sign int) {
	if variable >= sampledVariables {
		s.unsampled.add(variable)
		return
	}
	// Doubling leaves less garbage than append does. Unused places count for nothing.
	grown := make([][2]uint32, 1<<bits.Len32(uint32(variable)))
	copy(grown, s.occurrences)
	s.occurrences = grown
	s.occurrences[variable][sign]++
}

// eachVariable visits, in order, those that some clause has.
func (s *statistics) eachVariable(visit func(variable int32)) {
	for variable, count := range s.occurrences {
		if count != [2]uint32{} {
			visit(int32(variable))
		}
	}
	s.unsampled.each(visit)
}

func (s *statistics) endClause() {
	length, positive := s.open, s.open-s.openNegative
	s.clauses++
	s.byLength[min(length, len(s.byLength)-1)]++
	s.literals += length
	s.negative += s.openNegative
	s.squares += float64(length) * float64(length)
	s.longest = max(s.longest, length)
	s.horn += oneIf(positive <= 1)
	s.allNegative += oneIf(positive == 0)
	s.allPositive += oneIf(positive == length)
	s.spanBits += bits.Len32(uint32(max(s.latest-s.first, s.first-s.latest)))
	s.open, s.openNegative = 0, 0
}

// features describes size, clause lengths, polarity, variable degrees and
// locality. Stored histories hold these by position: add only at the end.
func (s *statistics) features() []float64 {
	var variables, sum, squares, highest, bias float64
	for _, count := range s.occurrences {
		if degree := float64(count[0]) + float64(count[1]); degree > 0 {
			variables++
			sum += degree
			squares += degree * degree
			highest = max(highest, degree)
			bias += math.Abs(float64(count[0])-float64(count[1])) / degree
		}
	}
	clauses, literals := float64(s.clauses), float64(s.literals)
	share := func(count int) float64 { return ratio(float64(count), clauses) }
	features := []float64{
		float64(s.used), clauses, ratio(clauses, float64(s.used)), literals,
		share(s.literals), variation(clauses, literals, s.squares), float64(s.longest),
		share(s.byLength[1]), share(s.byLength[2]), share(s.byLength[3]), share(s.byLength[len(s.byLength)-1]),
		share(s.horn), share(s.allPositive), share(s.allNegative), ratio(float64(s.negative), literals),
		ratio(sum, variables), variation(variables, sum, squares), ratio(highest*variables, sum), ratio(bias, variables),
		ratio(share(s.spanBits), float64(bits.Len32(uint32(s.used)))),
	}
	for i, value := range features {
		// Four digits tell formulas apart, and keep the stored history small.
		if value != 0 {
			scale := math.Pow(10, 3-math.Floor(math.Log10(value)))
			features[i] = math.Round(value*scale) / scale
		}
	}
	return features
}

func ratio(a, b float64) float64 {
	if b == 0 {
		return 0
	}
	return a / b
}

// variation is the standard deviation over the mean.
func variation(count, sum, squares float64) float64 {
	return ratio(math.Sqrt(max(0, count*squares-sum*sum)), sum)
}
