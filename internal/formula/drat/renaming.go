package drat

import (
	"cmp"

	"satfolio/internal/formula/cnf"
)

// renaming gives each variable of a proof a small number, so that a high one costs no memory.
type renaming struct {
	// Up to direct, the proof's numbers are the formula's own. The others are looked up.
	direct int32
	inner  map[int32]int32
	outer  []int32 // of the variables above direct
}

func newChecker[L cnf.Literal](variables int, options Options[L]) *checker {
	c := emptyChecker(1+variables, cmp.Or(options.Progress, new(Progress)))
	c.inner = map[int32]int32{}
	if !options.Numbering.IsSparse() {
		c.direct = int32(variables)
	}
	for variable := int(c.direct) + 1; variable <= variables; variable++ {
		c.introduce(int32(options.Numbering.Original(cnf.Dense(variable))))
	}
	return c
}

func emptyChecker(variables int, progress *Progress) *checker {
	c := &checker{progress: progress}
	c.chains, c.witnesses = make([]ref, 1), map[ref]witness{}
	c.grow(variables)
	return c
}

// grow makes room for so many more variables.
func (c *checker) grow(by int) {
	c.firstHolder = append(c.firstHolder, make([]ref, 2*by)...)
	c.marked = append(c.marked, make([]bool, 2*by)...)
	c.values = append(c.values, make([]value, 2*by)...)
	c.variables = append(c.variables, make([]variable, by)...)
	for i := range c.watches {
		c.watches[i] = append(c.watches[i], make([][]watcher, 2*by)...)
	}
}

func (n *renaming) introduce(variable int32) int32 {
	n.outer = append(n.outer, variable)
	n.inner[variable] = n.direct + int32(len(n.outer))
	return n.inner[variable]
}

func litOf[N ~int32](number N) lit {
	if number < 0 {
		return lit(-number)<<1 | 1
	}
	return lit(number) << 1
}

// translate returns a step's literals in a buffer that is reused.
func translate[L cnf.Literal](c *checker, numbers []L) []lit {
	c.buffer = c.buffer[:0]
	for _, number := range numbers {
		l := litOf(number)
		if outer := int32(l.variable()); outer > c.direct {
			inner, known := c.inner[outer]
			if !known {
				inner = c.introduce(outer)
				c.grow(1)
			}
			l = litOf(inner) | l&1
		}
		c.buffer = append(c.buffer, l)
	}
	return c.buffer
}

// number is a literal as the proof has it.
func (n *renaming) number(l lit) int32 {
	variable := int32(l.variable())
	if variable > n.direct {
		variable = n.outer[variable-n.direct-1]
	}
	return variable * (1 - 2*int32(l&1))
}

// quote spells a clause for a message.
func (n *renaming) quote(literals []lit) string {
	var numbers []int32
	for _, l := range literals {
		numbers = append(numbers, n.number(l))
	}
	return cnf.QuoteClause(numbers)
}
