package dimacs

// A file is repaired only where it has one meaning. DIMACS has two signs of
// where clauses end, the zeros and the header's count. When they agree, that is
// the formula. When they don't, the zeros are believed unless the file itself
// points to other clauses, since those could have another answer.

import (
	"bytes"
	"cmp"
	"fmt"
)

// sighting counts something, and has the line where it was first seen.
type sighting struct {
	count int64
	line  int
}

func (s *sighting) add(line int) {
	if s.count++; s.count == 1 {
		s.line = line
	}
}

// doubts are the places that would read differently if the zeros were not to be believed.
type doubts struct {
	// Lines that end inside a clause, which goes on with a literal or with its 0.
	wraps, lateZeros sighting
	emptyClauses     sighting
	firstZeroLine    int
	// inComment is the line of a comment that may hide a clause behind a line end of the other kind.
	inComment    int
	commentBroke bool
}

// skimComment takes a comment, or as much of it as a chunk holds.
func (p *parser) skimComment(text []byte) {
	d, otherEnd := &p.doubts, '\r'+'\n'-p.lineEnd
	if !d.commentBroke && bytes.IndexByte(text, otherEnd) < 0 {
		return
	}
	for _, b := range text {
		if d.commentBroke && beginsNumber(b) && d.inComment == 0 {
			d.inComment = p.line
		}
		d.commentBroke = b == otherEnd || d.commentBroke && isSpace(b)
	}
}

// finish holds what was read against what the header promised.
func (p *parser) finish(lastLineComplete bool) *Error {
	if p.inHeader {
		if err := p.endHeader(); err != nil {
			err.CutOff = !err.Limit
			return err
		}
	}
	closed := len(p.open) == 0
	if !closed {
		if err := p.closeLastClause(); err != nil {
			return err
		}
	} else if lastLineComplete {
		p.line--
	}
	// After no clause at all, a lone 0 is how some exporters write false.
	if p.trailingEmpty > 0 && p.header.clauses > 0 && p.clauses == p.header.clauses+1 {
		p.clauses, p.trailingEmpty = p.clauses-1, p.trailingEmpty-1
		p.warn("a lone 0 after the last clause was read as the end of the file")
	}
	countHolds := p.header.counted && p.clauses == p.header.clauses
	if !countHolds {
		if err := p.forgiveCount(); err != nil {
			return err
		}
	}
	if p.header.counted && int64(p.stats.Used) > p.header.variables {
		p.warn("line %d: the header declares %d variables but the file uses %d", p.header.line, p.header.variables, p.stats.Used)
	}
	if p.trailer.hasDigits {
		p.warn("text after the %% that ends the formula was ignored")
	}
	if p.trailingEmpty > 0 {
		p.writeEmptyClauses()
	}
	p.whole = closed && countHolds
	return nil
}

// closeLastClause supplies a last 0 that the count and a line end vouch for.
func (p *parser) closeLastClause() *Error {
	complete := p.line > p.literalLine
	p.line = p.literalLine
	if err := p.clauseALine(p.clauses+1, "the last clause has none either"); complete && err != nil {
		err.CutOff = true
		return err
	} else if !complete || p.clauses+1 != p.header.clauses {
		return p.cutOff("the last clause has no closing 0: the file looks cut off")
	}
	p.warn("line %d: the last clause has no closing 0", p.line)
	p.lineEnded = false
	return p.endClause()
}

// forgiveCount is for a file whose clause count is wrong or missing.
func (p *parser) forgiveCount() *Error {
	h := p.header
	problem := fmt.Sprintf("the header declares %d clauses but the file has %d", h.clauses, p.clauses)
	switch {
	case !h.counted && p.clauses == 0:
		return p.cutOff(`no formula: there is no "p cnf VARIABLES CLAUSES" header and no clause`)
	case h.line == 0:
		problem = `there is no "p cnf" header`
	case !h.counted:
		problem = "the header has no counts"
	}
	short := p.clauses < h.clauses
	if err := p.secondReading(problem); err != nil {
		err.CutOff = short
		return err
	}
	switch {
	case short && !p.Relaxed:
		return p.cutOff("%s: it looks cut off (--relaxed solves it as it is)", problem)
	case h.line == 0:
		p.warn("%s", problem)
	default:
		p.warn("line %d: %s", h.line, problem)
	}
	if wraps := p.doubts.wraps; wraps.count > 0 {
		p.warn("line %d: this line has no closing 0, so its clause was read on into the next", wraps.line)
	}
	return nil
}

// secondReading rejects a file that only a true count could have given one meaning.
func (p *parser) secondReading(problem string) *Error {
	d, missing := p.doubts, p.header.clauses-p.clauses
	const loneZero = "a lone 0 may be an empty clause, which makes the formula unsatisfiable, or an end mark"
	if err := p.clauseALine(p.clauses, problem); err != nil {
		return err
	}
	switch {
	case d.inComment != 0:
		return twoReadings(d.inComment, "the numbers after a line end of another kind may be a clause, or part of the comment", problem)
	case d.emptyClauses.count > 0 && (d.emptyClauses.count == p.trailingEmpty || p.header.counted && d.emptyClauses.count == -missing):
		return twoReadings(d.emptyClauses.line, loneZero, problem)
	case p.trailer.zeroLine != 0 && missing == 1 && p.Relaxed:
		return twoReadings(p.trailer.zeroLine, loneZero, problem)
	}
	return nil
}

// clauseALine rejects a file, of so many clauses by its zeros, whose writer seems to have ended them with line ends.
func (p *parser) clauseALine(clauses int64, problem string) *Error {
	d, missing := p.doubts, p.header.clauses-clauses
	// A 0 on a line of its own may or may not have been counted as a clause.
	countFits := missing > 0 && (missing == d.wraps.count || missing == d.wraps.count+d.lateZeros.count)
	zerosOnlyAtEnd := d.wraps.count > 0 && (d.firstZeroLine == 0 || d.firstZeroLine >= p.literalLine)
	if !countFits && !zerosOnlyAtEnd {
		return nil
	}
	return twoReadings(cmp.Or(d.wraps.line, d.lateZeros.line), "this line has no closing 0, so its clause may end here or go on in the next line", problem)
}

func twoReadings(line int, readings, problem string) *Error {
	return &Error{Line: line, Cause: fmt.Sprintf("%s; %s, so nothing says which", readings, problem)}
}
