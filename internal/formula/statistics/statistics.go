// Package statistics counts while a formula is read, and makes features of the counts.
//
// May import: internal/formula/bitset, internal/formula/cnf
package statistics

import (
	"math"
	"math/bits"

	"satfolio/internal/formula/bitset"
	"satfolio/internal/formula/cnf"
)

// sampledVariables bounds the memory for per-variable counts: variables above
// it are left out of the features that need them.
const sampledVariables = 1 << 20

// Counts are gathered in one pass over the clauses.
type Counts struct {
	Used    cnf.Dense // the highest variable
	Clauses int

	occurrences [][2]uint32 // by variable and sign
	unsampled   bitset.Set[cnf.Dense]
	byLength    [9]int // the last holds all longer clauses
	literals    int
	negative    int
	squares     float64
	longest     int
	horn        int
	allPositive int
	allNegative int
	spanBits    int
	lastSpan    int // which an empty clause repeats
}

// Add counts a clause.
func (c *Counts) Add(clause []cnf.Dense) {
	occurrences, used, negative := c.occurrences, c.Used, 0
	for _, literal := range clause {
		variable, sign := literal.Variable(), uint32(literal)>>31
		if int(variable) < len(occurrences) {
			occurrences[variable][sign]++
		} else {
			c.countFirst(variable, int(sign))
			occurrences = c.occurrences
		}
		used, negative = max(used, variable), negative+int(sign)
	}
	length, positive := len(clause), len(clause)-negative
	c.Used = used
	c.Clauses++
	c.byLength[min(length, len(c.byLength)-1)]++
	c.literals += length
	c.negative += negative
	c.squares += float64(length) * float64(length)
	c.longest = max(c.longest, length)
	c.horn += oneIf(positive <= 1)
	c.allNegative += oneIf(positive == 0)
	c.allPositive += oneIf(positive == length)
	if length > 0 {
		span := clause[length-1].Variable() - clause[0].Variable()
		c.lastSpan = bits.Len32(uint32(max(span, -span)))
	}
	c.spanBits += c.lastSpan
}

// countFirst counts a variable that has no place in occurrences yet.
func (c *Counts) countFirst(variable cnf.Dense, sign int) {
	if variable >= sampledVariables {
		c.unsampled.Add(variable)
		return
	}
	// Doubling leaves less garbage than append does. Unused places count for nothing.
	grown := make([][2]uint32, 1<<bits.Len32(uint32(variable)))
	copy(grown, c.occurrences)
	c.occurrences = grown
	c.occurrences[variable][sign]++
}

// EachVariable visits, in order, those that some clause has.
func (c *Counts) EachVariable(visit func(variable cnf.Dense)) {
	for variable, count := range c.occurrences {
		if count != [2]uint32{} {
			visit(cnf.Dense(variable))
		}
	}
	c.unsampled.Each(visit)
}

// Features describes size, clause lengths, polarity, variable degrees and
// locality. Stored histories hold these by position: add only at the end.
func (c *Counts) Features() []float64 {
	var variables, sum, squares, highest, bias float64
	for _, count := range c.occurrences {
		if degree := float64(count[0]) + float64(count[1]); degree > 0 {
			variables++
			sum += degree
			squares += degree * degree
			highest = max(highest, degree)
			bias += math.Abs(float64(count[0])-float64(count[1])) / degree
		}
	}
	clauses, literals := float64(c.Clauses), float64(c.literals)
	share := func(count int) float64 { return ratio(float64(count), clauses) }
	features := []float64{
		float64(c.Used), clauses, ratio(clauses, float64(c.Used)), literals,
		share(c.literals), variation(clauses, literals, c.squares), float64(c.longest),
		share(c.byLength[1]), share(c.byLength[2]), share(c.byLength[3]), share(c.byLength[len(c.byLength)-1]),
		share(c.horn), share(c.allPositive), share(c.allNegative), ratio(float64(c.negative), literals),
		ratio(sum, variables), variation(variables, sum, squares), ratio(highest*variables, sum), ratio(bias, variables),
		ratio(share(c.spanBits), float64(bits.Len32(uint32(c.Used)))),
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

// oneIf compiles to no branch, which matters where signs fall at random.
func oneIf(condition bool) int {
	if condition {
		return 1
	}
	return 0
}
