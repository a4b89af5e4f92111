package answer

import (
	"bytes"
	"io"
)

const escape, bell = 0x1b, 0x07

// Colourless passes text on without its terminal escape sequences, which may
// be split between writes. None reaches past the end of its line.
type Colourless struct {
	To    io.Writer
	state escapeState
}

type escapeState int

const (
	inText    escapeState = iota
	inEscape              // as in ESC ( B
	inControl             // as in ESC [ 1 ; 32 m
	inTitle               // from ESC ] to a bell or the next escape
)

func (c *Colourless) Write(p []byte) (int, error) {
	for rest := p; len(rest) > 0; {
		if c.state != inText && rest[0] != '\n' {
			c.state, rest = c.state.after(rest[0]), rest[1:]
			continue
		}
		text, after, found := bytes.Cut(rest, []byte{escape})
		if _, err := c.To.Write(text); err != nil {
			return 0, err
		}
		if c.state, rest = inText, after; found {
			c.state = inEscape
		}
	}
	return len(p), nil
}

func (s escapeState) after(b byte) escapeState {
	switch {
	case b == escape:
		return inEscape
	case s == inEscape && b == '[':
		return inControl
	case s == inEscape && b == ']':
		return inTitle
	case s == inEscape && b < '0', s == inControl && b < '@', s == inTitle && b != bell:
		return s
	}
	return inText
}
