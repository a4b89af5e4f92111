package cnf

import (
	"errors"
	"strconv"
	"strings"
)

func (p *parser) beginHeader() *Error {
	switch {
	case p.headerLine != 0:
		return p.reject("a second header; the first is on line %d, and a file holds one formula", p.headerLine)
	case p.clauses > 0 || p.stats.open > 0:
		return p.reject("the header comes after clauses")
	}
	p.inHeader, p.headerLine, p.header = true, p.line, []string{"p"}
	return nil
}

func (p *parser) endHeader(extra ...string) *Error {
	p.inHeader = false
	words := append(p.header, extra...)
	malformed := p.reject(`expected "p cnf VARIABLES CLAUSES", found %.48q`, strings.Join(words, " "))
	switch {
	case len(words) > 1 && strings.EqualFold(words[1], "wcnf"):
		return p.reject("this is MaxSAT (WCNF), and only plain CNF is solved")
	case len(words) != 4 || !strings.EqualFold(words[1], "cnf"):
		return malformed
	}
	for i, count := range []struct {
		what  string
		into  *int64
		limit int64
	}{{"variables", &p.declaredVariables, p.MaxVariables}, {"clauses", &p.declaredClauses, p.MaxClauses}} {
		value, err := strconv.ParseInt(words[2+i], 10, 64)
		switch {
		case value < 0 || err != nil && !errors.Is(err, strconv.ErrRange):
			return malformed
		case value > count.limit:
			return p.overLimit("the header declares %.24s %s, above the limit of %d (--max-%s)", words[2+i], count.what, count.limit, count.what)
		}
		*count.into = value
	}
	return nil
}

// finish holds what was read against what the header promised.
func (p *parser) finish(lastLineComplete bool) (*Formula, error) {
	if p.inHeader {
		if err := p.endHeader(); err != nil {
			err.CutOff = !err.Limit
			return nil, err
		}
	}
	hasHeader, whole := p.headerLine != 0, p.stats.open == 0
	if p.stats.open > 0 {
		complete := p.line > p.literalLine
		p.line = p.literalLine
		if !complete || p.clauses+1 != p.declaredClauses {
			return nil, p.cutOff("the last clause has no closing 0: the file looks cut off")
		}
		p.warn("line %d: the last clause has no closing 0", p.line)
		if err := p.endClause(); err != nil {
			return nil, err
		}
	} else if lastLineComplete {
		p.line--
	}
	if stray := min(p.trailingEmpty, p.clauses-p.declaredClauses); hasHeader && stray > 0 {
		p.clauses, p.trailingEmpty = p.clauses-stray, p.trailingEmpty-stray
		p.warn("a lone 0 after the last clause was read as the end of the file")
	}
	switch {
	case p.trailerHasData && (!hasHeader || p.clauses != p.declaredClauses):
		return nil, p.reject("numbers follow the %% that ends the formula; comments begin with c")
	case !hasHeader && p.clauses == 0:
		return nil, p.cutOff(`no formula: there is no "p cnf" header and no clause`)
	case !hasHeader && p.trailingEmpty > 0:
		return nil, p.reject(`a lone last 0 may be an empty clause or an end mark; add a "p cnf" header to say which`)
	case !hasHeader:
		p.warn(`there is no "p cnf" header`)
	case p.clauses < p.declaredClauses && !p.Relaxed:
		return nil, p.cutOff("the header declares %d clauses but the file has %d: it looks cut off (--relaxed solves it as it is)", p.declaredClauses, p.clauses)
	case p.clauses != p.declaredClauses:
		p.warn("line %d: the header declares %d clauses but the file has %d", p.headerLine, p.declaredClauses, p.clauses)
	}
	if hasHeader && int64(p.stats.used) > p.declaredVariables {
		p.warn("line %d: the header declares %d variables but the file uses %d", p.headerLine, p.declaredVariables, p.stats.used)
	}
	if p.trailerHasData {
		p.warn("text after the %% that ends the formula was ignored")
	}
	if p.trailingEmpty > 0 {
		p.writeEmptyClauses()
	}
	return &Formula{
		Variables: max(int(p.declaredVariables), int(p.stats.used)),
		Clauses:   p.stats.clauses,
		Features:  p.stats.features(),
		Warnings:  p.warnings,
		Whole:     whole && hasHeader && p.clauses == p.declaredClauses,
	}, nil
}
