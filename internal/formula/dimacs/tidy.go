package dimacs

// Nearly all input is already written as the clean copy has it: a clause a line, with
// single spaces. Such clauses are taken whole, and their digits eight bytes at a time.

import (
	"encoding/binary"
	"math/bits"

	"satfolio/internal/formula/cnf"
)

// longestTidy is in literals. Longer clauses go the general way.
const longestTidy = 64

// tidyClauses takes the tidy clauses that text begins with, and returns their length. It
// leaves the parser as scan would, but stops at anything that needs a warning or an error.
func (p *parser) tidyClauses(text []byte) (taken int) {
	if len(p.open) > 0 || p.trailingEmpty > 0 || p.clauses == 0 || p.inHeader || p.trailer.begun {
		return 0
	}
	var room [longestTidy]cnf.Dense
	whole := 0 // bytes of text that are lines of the clean copy as they are
	for p.clauses < p.MaxClauses {
		clause, end := tidyClause(text, whole, &room, uint32(p.MaxVariables))
		if len(clause) == 0 {
			break
		}
		p.count(clause)
		p.clauses++
		if p.literalLine, p.lineEnded = p.line, text[end] == '\n' && p.lineEnd == '\n'; !p.lineEnded {
			p.out = append(append(p.out, text[:end]...), '\n')
			return end
		}
		p.line, whole = p.line+1, end+1
	}
	p.out = append(p.out, text[:whole]...)
	return whole
}

// tidyClause returns the clause at text[i] and the place of the white space after its 0, or no clause.
func tidyClause(text []byte, i int, room *[longestTidy]cnf.Dense, highest uint32) (clause []cnf.Dense, end int) {
	for length := range room {
		if i+9 > len(text) {
			break
		}
		if text[i] == '0' && isSpace(text[i+1]) {
			return room[:length], i + 1
		}
		negative := 0
		if text[i] == '-' { // compiles to no branch, which matters where signs fall at random
			negative = 1
		}
		i += negative
		variable, digits := leadingNumber(binary.LittleEndian.Uint64(text[i:]))
		if text[i]-'1' > 8 || digits == 8 || text[i+digits] != ' ' || variable > highest {
			break
		}
		room[length], i = cnf.Dense(variable)*cnf.Dense(1-2*negative), i+digits+1
	}
	return nil, 0
}

// leadingNumber reads the digits that eight bytes begin with, by joining neighbours in
// three multiplications.
func leadingNumber(word uint64) (value uint32, digits int) {
	const each = 0x0101010101010101
	word ^= '0' * each
	digits = bits.TrailingZeros64((word|(word+(0x80-10)*each))&(0x80*each)) / 8
	word <<= (64 - 8*digits) & 63
	word = word * (10<<8 + 1) >> 8 & 0x00ff00ff00ff00ff
	word = word * (100<<16 + 1) >> 16 & 0x0000ffff0000ffff
	return uint32(word * (10000<<32 + 1) >> 32), digits
}
