package dimacs

import "strings"

// endMarks are SATLIB's and DOS's.
const endMarks = "%\x1a"

// trailer is what follows an end mark. It may hold prose and one lone 0, but
// nothing that could be a clause.
type trailer struct {
	begun       bool
	zeroLine    int
	inProse     bool // this line began with a word
	afterDigits bool
	hasDigits   bool
}

func (p *parser) trailerWord(word string) *Error {
	t := &p.trailer
	if p.lineEnded {
		t.inProse, t.afterDigits = false, false
	}
	t.begun, p.lineEnded, word = true, false, strings.TrimLeft(word, endMarks)
	hasDigits := strings.ContainsAny(word, "0123456789")
	switch {
	case word == "":
	case word == "0" && !t.inProse && t.zeroLine == 0:
		t.zeroLine = p.line
	case hasDigits && beginsNumber(word[0]) && !t.inProse, word == "0" && t.afterDigits:
		return p.reject("numbers follow the mark that ends the formula, and may be more clauses or a note; remove the mark, or begin the note with c")
	default:
		t.inProse, t.afterDigits, t.hasDigits = true, hasDigits, t.hasDigits || hasDigits
	}
	return nil
}

func beginsNumber(b byte) bool { return b-'0' <= 9 || b == '-' || b == '+' }
