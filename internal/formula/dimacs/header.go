package dimacs

import (
	"errors"
	"strconv"
	"strings"
)

// header is a "p cnf" line.
type header struct {
	line               int // 0 without a header
	counted            bool
	variables, clauses int64
}

func (p *parser) beginHeader() *Error {
	switch begun := p.clauses > 0 || len(p.open) > 0; {
	case begun && p.header.line != 0:
		return p.secondHeader()
	case begun:
		return p.reject("the header comes after clauses")
	}
	p.inHeader, p.headerWords, p.doubts.inComment = true, []string{"p"}, 0
	return nil
}

func (p *parser) secondHeader() *Error {
	return p.reject("a second header; the first is on line %d, and a file holds one formula", p.header.line)
}

func (p *parser) endHeader(extra ...string) *Error {
	p.inHeader = false
	h, err := p.parseHeader(append(p.headerWords, extra...))
	switch first := p.header; {
	case err != nil:
		return err
	case first.line == 0:
		p.header = h
	case h.counted != first.counted || h.variables != first.variables || h.clauses != first.clauses:
		return p.secondHeader()
	}
	return nil
}

func (p *parser) parseHeader(words []string) (header, *Error) {
	h := header{line: p.line, counted: len(words) == 4}
	malformed := p.reject(`expected "p cnf VARIABLES CLAUSES", found %.48q`, strings.Join(words, " "))
	switch {
	case len(words) > 1 && strings.EqualFold(words[1], "wcnf"):
		return h, p.reject("this is MaxSAT (WCNF), and only plain CNF is solved")
	case len(words) != 2 && !h.counted || !strings.EqualFold(words[1], "cnf"):
		return h, malformed
	case !h.counted:
		return h, nil
	}
	for i, count := range []struct {
		what  string
		into  *int64
		limit int64
	}{{"variables", &h.variables, p.MaxVariables}, {"clauses", &h.clauses, p.MaxClauses}} {
		value, err := strconv.ParseInt(words[2+i], 10, 64)
		switch {
		case value < 0 || err != nil && !errors.Is(err, strconv.ErrRange):
			return h, malformed
		case value > count.limit:
			return h, p.overLimit("the header declares %.24s %s, above the limit of %d (--max-%s)", words[2+i], count.what, count.limit, count.what)
		}
		*count.into = value
	}
	return h, nil
}
