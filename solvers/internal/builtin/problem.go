package builtin

import (
	"io"

	"satfolio/internal/formula/cnf"
)

// A literal is twice its zero-based variable, plus one if negated.
type literal uint32

func (l literal) variable() uint32 { return uint32(l >> 1) }
func (l literal) negated() bool    { return l&1 == 1 }

// lists packs many short lists into one array.
type lists[T any] struct {
	items  []T
	starts []uint32 // one more than there are lists
}

func (l *lists[T]) count() int      { return len(l.starts) - 1 }
func (l *lists[T]) at(i uint32) []T { return l.items[l.starts[i]:l.starts[i+1]] }
func (l *lists[T]) end()            { l.starts = append(l.starts, uint32(len(l.items))) }
func (l *lists[T]) discardOpen()    { l.items = l.items[:l.starts[l.count()]] }

// problem is a formula after unit propagation, with no clause shorter than two and no
// unused variable. That takes linear time here; gophersat's own loader needs quadratic time for it.
type problem struct {
	clauses   lists[literal]
	variables int
	refuted   bool // propagation alone found a conflict

	originalVariables int
	original          []uint32 // by variable of the problem
	forced            []bool   // by original literal
}

func readProblem(in io.Reader) (*problem, error) {
	clean, err := cnf.NewCleanReader(in)
	if err != nil {
		return nil, err
	}
	p := &problem{variables: clean.Variables, originalVariables: clean.Variables}
	p.clauses = lists[literal]{make([]literal, 0, 3*clean.Clauses), make([]uint32, 1, clean.Clauses+1)}
	err = clean.Each(func(clause []cnf.Dense) {
		for _, number := range clause {
			p.clauses.items = append(p.clauses.items, literal(number.Index()-2))
		}
		p.clauses.end()
	})
	if err != nil {
		return nil, err
	}
	if p.refuted = !p.propagate(); !p.refuted {
		p.compact()
	}
	return p, nil
}

// occurrences lists the clauses that hold each literal.
func (p *problem) occurrences() lists[uint32] {
	starts := make([]uint32, 2*p.variables+1)
	for _, l := range p.clauses.items {
		starts[l]++
	}
	for i := 1; i < len(starts); i++ {
		starts[i] += starts[i-1]
	}
	items := make([]uint32, len(p.clauses.items))
	for c := p.clauses.count() - 1; c >= 0; c-- {
		for _, l := range p.clauses.at(uint32(c)) {
			starts[l]--
			items[starts[l]] = uint32(c)
		}
	}
	return lists[uint32]{items, starts}
}

// propagate fills p.forced, and returns false on a conflict.
func (p *problem) propagate() bool {
	p.forced = make([]bool, 2*p.variables)
	var queue []literal
	// settle is for a clause with at most one literal that is not false.
	settle := func(c uint32) bool {
		for _, l := range p.clauses.at(c) {
			if !p.forced[l^1] {
				if !p.forced[l] {
					p.forced[l] = true
					queue = append(queue, l)
				}
				return true
			}
		}
		return false
	}
	notFalse := make([]uint32, p.clauses.count())
	for c := range uint32(len(notFalse)) {
		if notFalse[c] = uint32(len(p.clauses.at(c))); notFalse[c] <= 1 && !settle(c) {
			return false
		}
	}
	if len(queue) == 0 {
		return true
	}
	occurrences := p.occurrences()
	for ; len(queue) > 0; queue = queue[1:] {
		for _, c := range occurrences.at(uint32(queue[0] ^ 1)) {
			if notFalse[c]--; notFalse[c] <= 1 && !settle(c) {
				return false
			}
		}
	}
	return true
}

// compact drops what propagation settled and renumbers the rest in order.
func (p *problem) compact() {
	old := p.clauses
	p.clauses = lists[literal]{old.items[:0], make([]uint32, 1, len(old.starts))}
nextClause:
	for c := range uint32(old.count()) {
		for _, l := range old.at(c) {
			if p.forced[l] {
				p.clauses.discardOpen()
				continue nextClause
			}
			if !p.forced[l^1] {
				p.clauses.items = append(p.clauses.items, l)
			}
		}
		p.clauses.end()
	}
	renumbered := make([]literal, p.variables)
	for _, l := range p.clauses.items {
		renumbered[l.variable()] = 1
	}
	for v, used := range renumbered {
		if used == 1 {
			renumbered[v] = literal(2 * len(p.original))
			p.original = append(p.original, uint32(v))
		}
	}
	for i, l := range p.clauses.items {
		p.clauses.items[i] = renumbered[l.variable()] | l&1
	}
	p.variables = len(p.original)
}

// model returns the values in the formula's own numbering.
func (p *problem) model(values []bool) cnf.Model[cnf.Dense] {
	var model cnf.Model[cnf.Dense]
	for v := range p.originalVariables {
		if p.forced[2*v] {
			model.Set(v + 1)
		}
	}
	for v, value := range values {
		if value {
			model.Set(int(p.original[v]) + 1)
		}
	}
	return model
}
