package dimacs

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"strconv"
	"strings"
	"sync"

	"satfolio/internal/formula/cnf"
	"satfolio/internal/formula/statistics"
)

const chunkSize = 64 << 10

var chunks = sync.Pool{New: func() any { return new([2 * chunkSize]byte) }}

// parser takes text in chunks that end between tokens, so that neither a line
// nor a clause has a length limit. Most clauses are taken by tidyClauses and
// other literals by scan; all that is rare goes through word.
type parser struct {
	Options
	line    int
	lineEnd byte // CR in a file without any LF

	// lineEnded is true if a line end of either kind came after the latest literal.
	lineEnded bool

	inComment, inHeader bool
	headerWords         []string
	header              header
	trailer             trailer
	doubts              doubts

	open          []cnf.Dense // the clause being read
	openReserved  int         // bytes
	clauses       int64
	trailingEmpty int64 // lone zeros since the last literal, not yet written
	literalLine   int   // of the latest literal
	stats         statistics.Counts
	repeats       cnf.Repeats
	out           []byte
	warnings      []string
	whole         bool // see cnf.Formula
}

func parse(raw io.Reader, options Options) (*cnf.Formula, error) {
	p := &parser{Options: options.withDefaults(), line: 1, lineEnd: '\n'}
	f, err := cnf.New(func(clean io.Writer) (cnf.Header, error) {
		err := p.copy(clean, raw)
		return cnf.Header{Variables: int(p.stats.Used), Clauses: p.stats.Clauses}, err
	})
	if err != nil {
		return nil, err
	}
	f.Variables = max(f.Variables, int(p.header.variables))
	f.Numbering.Variables = f.Variables
	if f, err = p.denseIfSparse(f); err != nil {
		return nil, err
	}
	if err := f.DropRepeats(&p.repeats); err != nil {
		f.Close()
		return nil, err
	}
	f.Features, f.Warnings, f.Headless, f.Whole = p.stats.Features(), p.warnings, p.header.line == 0, p.whole
	return f, nil
}

// copy writes the input's clauses as the lines of a clean copy.
func (p *parser) copy(clean io.Writer, raw io.Reader) error {
	text, format, err := textOf(raw, p.MaxBytes)
	if err != nil {
		return err
	}
	buffer := chunks.Get().(*[2 * chunkSize]byte)
	defer chunks.Put(buffer)
	chunk := buffer[:chunkSize]
	p.out = buffer[chunkSize:chunkSize]
	var total int64
	var last byte
	for carried, atEnd := 0, false; !atEnd; {
		n, err := fill(text, chunk[carried:])
		if atEnd = errors.Is(err, io.EOF); err != nil && !atEnd {
			return damaged(p.line+bytes.Count(chunk[:carried+n], []byte{p.lineEnd}), format, err)
		}
		if total == 0 && bytes.IndexByte(chunk[:n], '\n') < 0 && bytes.IndexByte(chunk[:n], '\r') >= 0 {
			p.lineEnd = '\r'
		}
		if total += int64(n); total > p.MaxBytes {
			return p.overLimit("the text is larger than the limit of %d bytes (--max-unpacked)", p.MaxBytes)
		}
		filled := carried + n
		if n > 0 {
			last = chunk[filled-1]
		}
		whole := filled
		if !atEnd {
			// A token that fills the chunk is scanned as it is: it is comment or an error.
			if space := bytes.LastIndexAny(chunk[:filled], " \t\r\n"); space >= 0 {
				whole = space + 1
			}
		}
		if err := p.scan(chunk[:whole]); err != nil {
			return err
		}
		if err := p.flush(clean); err != nil {
			return err
		}
		carried = copy(chunk, chunk[whole:filled])
	}
	if total == 0 {
		return p.cutOff("empty file")
	}
	if err := p.finish(last == p.lineEnd); err != nil {
		return err
	}
	p.whole = p.whole || format != "" && p.clauses >= p.header.clauses
	return p.flush(clean)
}

func (p *parser) flush(clean io.Writer) error {
	// A clause without end takes more room as literals than as text.
	grown := max(0, 4*cap(p.open)-chunkSize-p.openReserved)
	if p.openReserved += grown; p.Reserve != nil {
		if err := p.Reserve(int64(len(p.out) + grown)); err != nil {
			if refusal, is := errors.AsType[*Error](err); is {
				refusal.Line = p.line
			}
			return err
		}
	}
	_, err := clean.Write(p.out)
	p.out = p.out[:0]
	return err
}

// fill differs from io.ReadFull in that only a decompressor can make it return
// io.ErrUnexpectedEOF.
func fill(r io.Reader, p []byte) (n int, err error) {
	for n < len(p) && err == nil {
		var m int
		m, err = r.Read(p[n:])
		n += m
	}
	return n, err
}

func isSpace(b byte) bool { return b == ' ' || b-'\t' <= '\r'-'\t' }

func (p *parser) scan(text []byte) error {
	for i := 0; i < len(text); {
		if p.inComment {
			end := bytes.IndexByte(text[i:], p.lineEnd)
			if end < 0 {
				p.skimComment(text[i:])
				return nil
			}
			p.skimComment(text[i : i+end])
			i, p.inComment, p.doubts.commentBroke = i+end, false, false
		}
		b := text[i]
		if isSpace(b) {
			if b == '\n' || b == '\r' {
				if err := p.endLine(b); err != nil {
					return err
				}
			}
			i++
			continue
		}
		if taken := p.tidyClauses(text[i:]); taken > 0 {
			i += taken
			continue
		}
		start := i
		if b == '-' {
			i++
		}
		digits, value := i, int64(0)
		for ; i < len(text) && text[i]-'0' <= 9; i++ {
			value = value*10 + int64(text[i]-'0')
		}
		plain := i > digits && i-digits <= 10 && i < len(text) && isSpace(text[i]) && !p.inHeader && !p.trailer.begun
		switch {
		case plain && text[digits] != '0' && value <= p.MaxVariables:
			p.literal(text[start:i], cnf.Dense(value)*cnf.Dense(1-2*(digits-start)))
		case plain && value == 0 && i-start == 1:
			if err := p.endClause(); err != nil {
				return err
			}
		default:
			for i < len(text) && !isSpace(text[i]) {
				i++
			}
			if err := p.word(string(text[start:i])); err != nil {
				err.CutOff = err.CutOff || i == len(text) && !err.Limit
				return err
			}
		}
	}
	return nil
}

func (p *parser) endLine(end byte) (err *Error) {
	if p.lineEnded = true; end != p.lineEnd {
		return nil
	}
	if p.inHeader {
		err = p.endHeader()
	}
	p.line++
	return err
}

func (p *parser) literal(text []byte, literal cnf.Dense) {
	if p.lineEnded && len(p.open) > 0 {
		p.doubts.wraps.add(p.literalLine)
	}
	if p.trailingEmpty > 0 {
		p.writeEmptyClauses()
	}
	p.out = append(append(p.out, text...), ' ')
	p.literalLine, p.lineEnded = p.line, false
	p.open = append(p.open, literal)
}

// count takes note of a clause of the clean copy.
func (p *parser) count(clause []cnf.Dense) {
	p.repeats.Note(clause, p.stats.Clauses)
	p.stats.Add(clause)
}

// writeEmptyClauses writes one empty clause for a row of them: more say nothing new.
func (p *parser) writeEmptyClauses() {
	p.out = append(p.out, "0\n"...)
	p.count(nil)
	p.trailingEmpty = 0
}

func (p *parser) endClause() *Error {
	if p.clauses++; p.clauses > p.MaxClauses {
		return p.overLimit("more clauses than the limit of %d (--max-clauses)", p.MaxClauses)
	} else if p.clauses == 1 {
		p.doubts.firstZeroLine = p.line
	}
	if len(p.open) == 0 {
		p.trailingEmpty++
		p.doubts.emptyClauses.add(p.line)
		return nil
	}
	if p.lineEnded {
		p.doubts.lateZeros.add(p.literalLine)
	}
	p.out = append(p.out, "0\n"...)
	p.count(p.open)
	p.open = p.open[:0]
	return nil
}

// word handles every token that is not a plain literal or zero.
func (p *parser) word(word string) *Error {
	if strings.Contains(word, "\u00a0") { // text pasted from a page has no-break spaces
		for _, part := range strings.Fields(word) {
			if err := p.word(part); err != nil || p.inComment {
				return err
			}
		}
		return nil
	}
	midLine := len(p.open) > 0 && p.literalLine == p.line
	switch {
	case p.inHeader && len(p.headerWords) < 4 && word != "c":
		p.headerWords = append(p.headerWords, word)
	case word == "c" || word[0]|0x20 == 'c' && !midLine:
		p.inComment = true
	case p.inHeader:
		return p.endHeader(word)
	case p.trailer.begun || strings.IndexByte(endMarks, word[0]) >= 0:
		return p.trailerWord(word)
	case word == "p" || word == "P":
		return p.beginHeader()
	default:
		return p.oddNumber(word)
	}
	return nil
}

// oddNumber takes +1 and 01, and says what any other word is.
func (p *parser) oddNumber(word string) *Error {
	value, err := strconv.ParseInt(word, 10, 64)
	variable := max(value, -value)
	digits := strings.TrimLeft(word, "+-")
	switch {
	case err != nil && (!errors.Is(err, strconv.ErrRange) || strings.Trim(digits, "0123456789") != ""), value == 0 && word[0] == '-', len(word) >= chunkSize:
		return p.unexpected(word)
	case err != nil || variable > p.MaxVariables || variable < 0:
		return p.overLimit("variable %.24s is above the limit of %d (--max-variables)", digits, p.MaxVariables)
	case value == 0:
		return p.endClause()
	}
	p.literal(strconv.AppendInt(nil, value, 10), cnf.Dense(value))
	return nil
}

func (p *parser) unexpected(word string) *Error {
	if len(p.open) == 0 {
		switch {
		case word == "a" || word == "e":
			return p.reject("quantifier line: this is QDIMACS (QBF), and only plain CNF is solved")
		case word == "h":
			return p.reject("hard-clause marker: this is MaxSAT (WCNF), and only plain CNF is solved")
		case word[0] == 'x' && strings.Trim(word[1:], "-0123456789") == "":
			return p.reject("XOR clauses are not supported; encode them as plain CNF")
		}
	}
	expected := "a literal or 0"
	if p.header.line == 0 && p.clauses == 0 && len(p.open) == 0 {
		expected = `the DIMACS header "p cnf VARIABLES CLAUSES", a comment or a clause`
	}
	err := p.reject("expected %s, found %.32q", expected, word)
	err.CutOff = strings.Contains(word, "\x00") // downloaders size a file first and fill it later
	return err
}

func (p *parser) reject(format string, args ...any) *Error {
	return &Error{Line: p.line, Cause: fmt.Sprintf(format, args...)}
}

func (p *parser) cutOff(format string, args ...any) *Error {
	err := p.reject(format, args...)
	err.CutOff = true
	return err
}

func (p *parser) overLimit(format string, args ...any) *Error {
	err := p.reject(format, args...)
	err.Limit = true
	return err
}

func (p *parser) warn(format string, args ...any) {
	p.warnings = append(p.warnings, fmt.Sprintf(format, args...))
}
