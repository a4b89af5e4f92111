package claim

import (
	"bufio"
	"bytes"
	"errors"
	"fmt"
	"io"
	"regexp"
	"slices"
	"unicode/utf8"

	"satfolio/internal/formula/answer"
	"satfolio/internal/formula/drat"
	"satfolio/internal/formula/proofs"
)

// output reads as the proof in a solver's output. Lines that speak of an answer go to said.
type output struct {
	in   *bufio.Reader
	said *statements
	err  error

	begun, binary bool
	// format names what stands in place of a DRAT proof, and stray quotes the first other line before the steps.
	format string
	stray  error

	// The reader is due so many blank lines, which keep the line numbers right, and then the piece.
	blanks int
	piece  []byte
	// inside is set while a step or line goes on past the piece, up to the byte end.
	inside bool
	end    byte
}

func newOutput(file io.Reader, said *statements) *output {
	return &output{in: bufio.NewReaderSize(file, 2*drat.HeadSize), said: said}
}

var stepStart = regexp.MustCompile(`^[ \t]*(d\s|d?-?\d+(\s|$))`)

// findSteps reads up to the first step of a proof, and reports whether there is one.
func (o *output) findSteps() bool {
	for o.format == "" {
		if o.takeStatement() {
			continue
		} else if o.err != nil {
			return false
		}
		head, _ := o.in.Peek(drat.HeadSize) // an error comes again
		line, _, _ := bytes.Cut(head, []byte("\n"))
		o.binary = (head[0] == 'a' || head[0] == 'd') && !isText(head) && (proofs.BeginsBinaryStep(head) || !stepStart.Match(line))
		if o.format = drat.OtherFormat(head); o.format == "" && !o.binary && slices.Contains(line, 0) {
			o.format = "binary data"
		}
		switch {
		case o.format != "" && slices.Contains(head, 0):
			o.err = io.EOF // in which a line could only seem to be one
		case o.format != "":
		case o.binary, stepStart.Match(line):
			if o.begun = true; o.binary {
				o.blanks = 0
			}
			return true
		default:
			if o.stray == nil {
				o.stray = fmt.Errorf("line %d is %.60q", o.blanks+1, bytes.TrimSpace(line))
			}
			o.copyLine(io.Discard)
		}
	}
	return false
}

func isText(content []byte) bool {
	isControl := func(b byte) bool { return b < ' ' && b != '\t' && b != '\n' && b != '\r' && b != '\x1b' }
	return !slices.ContainsFunc(content, isControl) && (len(content) == drat.HeadSize || utf8.Valid(content))
}

// takeStatement reads the next line, if that is a comment or speaks of an answer.
func (o *output) takeStatement() bool {
	const enough = 256
	head, err := o.in.Peek(enough)
	if len(head) == 0 && o.err == nil {
		o.err = err
	}
	if o.err != nil || o.binary && (head[0] == 'a' || head[0] == 'd') {
		return false
	} else if b := head[0]; o.begun && !o.said.bare && (b == 'd' || b == '-' || '0' <= b && b <= '9') {
		return false // as most lines of a proof begin
	}
	head, _, _ = bytes.Cut(head, []byte("\n"))
	var plain bytes.Buffer
	_, _ = (&answer.Colourless{To: &plain}).Write(head)
	to := o.said.take(plain.String())
	if to == nil {
		return false
	}
	o.copyLine(&answer.Colourless{To: to})
	_, _ = to.Write([]byte("\n")) // which the last line may lack
	return true
}

func (o *output) copyLine(to io.Writer) {
	for o.inside, o.end = true, '\n'; o.inside; {
		_, _ = to.Write(o.readPiece())
	}
	if !o.binary {
		o.blanks++
	}
}

func (o *output) readPiece() []byte {
	piece, err := o.in.ReadSlice(o.end)
	if o.inside = errors.Is(err, bufio.ErrBufferFull); !o.inside {
		o.err = err
	}
	return piece
}

func (o *output) Read(p []byte) (n int, _ error) {
	for n < len(p) {
		switch {
		case o.blanks > 0:
			p[n], n, o.blanks = '\n', n+1, o.blanks-1
		case len(o.piece) > 0:
			copied := copy(p[n:], o.piece)
			o.piece, n = o.piece[copied:], n+copied
		case o.err != nil:
			return n, o.err
		case o.inside:
			o.piece = o.readPiece()
		case !o.takeStatement() && o.err == nil:
			o.inside, o.end = true, '\n'
			if o.atBinaryStep() {
				o.end = 0
			}
		}
	}
	return n, nil
}

// atBinaryStep also notes where text gives way to binary.
func (o *output) atBinaryStep() bool {
	if first, _ := o.in.Peek(1); first[0] != 'a' && first[0] != 'd' {
		return false
	} else if o.begun && !o.binary {
		head, _ := o.in.Peek(drat.HeadSize) // an error comes again
		o.binary = proofs.BeginsBinaryStep(head)
	}
	return o.binary
}

// finish reads what the proof checker has left, since a model may yet come.
func (o *output) finish() error {
	_, err := io.Copy(io.Discard, o)
	o.said.models.finish()
	return err
}
