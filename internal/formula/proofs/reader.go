// Package proofs reads and copies the steps of DRAT and DSR proofs. Package drat checks them.
//
// May import: internal/formula/cnf
package proofs

import (
	"bufio"
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"io"
	"math"
	"slices"

	"satfolio/internal/formula/cnf"
)

const chunkSize = 64 << 10

// Step adds or deletes a clause.
type Step[L cnf.Literal] struct {
	Deletes  bool
	Literals []L
	// Place is the line on which it begins or, in binary, its number after the last line.
	Place int
}

// IsLast reports whether it adds the empty clause, after which nothing matters.
func (s *Step[L]) IsLast() bool { return !s.Deletes && len(s.Literals) == 0 }

// LooksWitnessed is true if a lemma's first literal comes again, and then more than further repeats.
func LooksWitnessed[L comparable](lemma []L) bool {
	if len(lemma) == 0 {
		return false
	}
	again := 1 + slices.Index(lemma[1:], lemma[0])
	return again > 0 && slices.ContainsFunc(lemma[again:], func(l L) bool { return !slices.Contains(lemma[:again], l) })
}

// Error says why input is no DRAT or DSR proof.
type Error struct {
	Place, Cause string
	// CutOff is true if the input is good as far as it goes.
	CutOff bool
}

func (e *Error) Error() string { return e.Place + " of the proof: " + e.Cause }

// Reader reads DRAT, as text or in binary, and DSR, whose witnesses are only more literals.
// Binary may follow text, as where a solver's proof is appended to a preprocessor's.
type Reader[L cnf.Literal] struct {
	// Longest is the most literals that a step may have.
	Longest int

	in     *bufio.Reader
	binary bool
	step   Step[L]
	open   bool // a step has begun and not ended
	visit  func(*Step[L]) (more bool)

	number uint64 // as far as it has been read
	digits int

	line                int // the last that has text
	negative, inComment bool
}

var errEnough = errors.New("the visitor wants no more steps")

// NewReader tells the two forms apart by the first bytes.
func NewReader[L cnf.Literal](r io.Reader) *Reader[L] {
	in := bufio.NewReaderSize(r, chunkSize)
	head, _ := in.Peek(chunkSize) // an error comes again
	reader := &Reader[L]{Longest: math.MaxInt32, in: in, binary: isBinary(head)}
	if !reader.binary {
		reader.line = 1
	}
	return reader
}

// isBinary has to look past a first d, with which both forms may begin. No text
// has the zero byte that ends a binary step, and only its comments have high bytes.
func isBinary(head []byte) bool {
	beforeComments, _, _ := bytes.Cut(head, []byte("c"))
	isHigh := func(b byte) bool { return b >= 0x80 }
	return BeginsBinaryStep(head) || bytes.HasPrefix(head, []byte("a")) ||
		bytes.HasPrefix(head, []byte("d")) && !slices.Contains(head, 0) && slices.ContainsFunc(beforeComments, isHigh)
}

// BeginsBinaryStep reports whether the rest of a proof begins with a whole step in binary.
func BeginsBinaryStep(rest []byte) bool {
	return mayBeginBinaryStep(rest) && bytes.IndexByte(rest, 0) >= 0
}

// mayBeginBinaryStep is false for a d and a number between spaces: in binary, those would be one literal twice.
func mayBeginBinaryStep(rest []byte) bool {
	if len(rest) < 2 || rest[0] != 'd' || rest[1] != ' ' {
		return len(rest) > 0 && (rest[0] == 'a' || rest[0] == 'd')
	}
	for i, b := range rest[2:] {
		if b != '-' && (b < '0' || b > '9') {
			return b != ' ' || i == 0
		}
	}
	return true
}

// Name spells out a step's Place.
func (r *Reader[L]) Name(place int) string {
	switch {
	case r.line == 0:
		return fmt.Sprint("step ", place)
	case place > r.line:
		return fmt.Sprint("binary step ", place-r.line)
	}
	return fmt.Sprint("line ", place)
}

// Each visits the steps in order, until visit returns false. The step is reused.
// Bad input gives a *Error.
func (r *Reader[L]) Each(visit func(*Step[L]) (more bool)) error {
	r.visit = visit
	if err := r.scanAll(); !errors.Is(err, errEnough) {
		return err
	}
	return nil
}

func (r *Reader[L]) scanAll() error {
	for readErr := error(nil); ; {
		chunk, err := r.in.Peek(chunkSize)
		if readErr = cmp.Or(readErr, err); len(chunk) == 0 && errors.Is(readErr, io.EOF) {
			break
		} else if len(chunk) == 0 {
			return readErr
		}
		if !r.binary && !r.open && !r.inComment && BeginsBinaryStep(chunk) {
			r.binary, r.step.Place = true, r.line
		}
		taken := len(chunk)
		if r.binary {
			err = r.scanBinary(chunk)
		} else {
			taken, err = r.scanText(chunk)
		}
		if err != nil {
			return err
		}
		_, _ = r.in.Discard(taken) // buffered, so it cannot fail
	}
	if !r.binary && r.digits > 0 {
		if err := r.endWord(); err != nil {
			return err
		}
	}
	if r.open {
		return &Error{Place: r.Name(r.step.Place), Cause: "the file ends in the middle of it", CutOff: true}
	}
	return nil
}

func (r *Reader[L]) scanBinary(chunk []byte) error {
	const mostDigits = 5
	for _, b := range chunk {
		if !r.open {
			if r.begin(r.step.Place+1, b == 'd'); b != 'a' && b != 'd' {
				return r.errorf("it begins with %q, not with a or d", b)
			}
			continue
		}
		r.number |= uint64(b&0x7f) << (7 * r.digits & 63)
		if r.digits++; b >= 0x80 && r.digits < mostDigits {
			continue
		} else if b >= 0x80 {
			return r.tooHigh()
		}
		if err := r.take(r.number>>1, r.number&1 == 1); err != nil {
			return err
		}
	}
	return nil
}

// scanText stops before a step that may be binary.
func (r *Reader[L]) scanText(chunk []byte) (taken int, _ error) {
	const mostDigits = 18
	for i, b := range chunk {
		inWord := r.digits > 0 || r.negative
		switch {
		case r.inComment && b != '\n':
		case '0' <= b && b <= '9':
			r.begin(r.line, false)
			r.number = 10*r.number + uint64(b-'0')
			if r.digits++; r.digits > mostDigits {
				return i, r.tooHigh()
			}
		case b == ' ' || b == '\n' || b == '\t' || b == '\r':
			if inWord {
				if err := r.endWord(); err != nil {
					return i, err
				}
			}
			if b == '\n' {
				r.line, r.inComment = r.line+1, false
			}
		case b == '-' && !inWord:
			r.begin(r.line, false)
			r.negative = true
		case !r.open && i > 0 && mayBeginBinaryStep(chunk[i:]):
			return i, nil
		case b == 'd' && !r.open:
			r.begin(r.line, true)
		// A proof on standard output comes with the s line, and picosat's has a header after a %.
		case b == 'c' && !inWord, (b == 's' || b == '%') && !r.open:
			r.inComment = true
		default:
			return i, r.errorf("%q is no part of a literal", b)
		}
	}
	return len(chunk), nil
}

func (r *Reader[L]) endWord() error { return r.take(r.number, r.negative) }

func (r *Reader[L]) begin(place int, deletes bool) {
	if !r.open {
		r.open, r.step = true, Step[L]{Deletes: deletes, Literals: r.step.Literals[:0], Place: place}
	}
}

// take adds a literal to the step, or ends the step on a 0.
func (r *Reader[L]) take(variable uint64, negative bool) error {
	r.number, r.digits, r.negative = 0, 0, false
	switch {
	case variable == 0 && negative:
		return r.errorf("a minus sign has no variable")
	case variable == 0:
		if r.open = false; !r.visit(&r.step) {
			return errEnough
		}
	case variable > math.MaxInt32:
		return r.tooHigh()
	case len(r.step.Literals) >= r.Longest:
		return r.errorf("the step has more than the limit of %d literals", r.Longest)
	case negative:
		r.step.Literals = append(r.step.Literals, -L(variable))
	default:
		r.step.Literals = append(r.step.Literals, L(variable))
	}
	return nil
}

func (r *Reader[L]) tooHigh() error {
	return r.errorf("a variable is above the limit of %d", math.MaxInt32)
}

func (r *Reader[L]) errorf(format string, args ...any) error {
	place := r.line
	if r.binary {
		place = r.step.Place
	}
	return &Error{Place: r.Name(place), Cause: fmt.Sprintf(format, args...)}
}
