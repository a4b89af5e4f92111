package solvers

import (
	"bytes"
	"cmp"
	"fmt"
	"slices"
	"strings"

	"satfolio/internal/formula/answer"
	"satfolio/internal/sandbox"
)

// crashMarks are in the line that comes before a stack trace or a core dump's notice: from
// Go, Rust, Java, C++, assert and the sanitizers. Python ends with the cause anyway.
var crashMarks = []string{"panic: ", "fatal error: ", " panicked at ", "Exception in thread ", "terminate called ", "Assertion `", "==ERROR: "}

// complaints keeps, of a program's standard error, what best says why it ended.
type complaints struct {
	tail  answer.Tail
	line  []byte
	crash string
	// goesOn is true if the crash's message is in the next line.
	goesOn bool
}

func (c *complaints) Write(p []byte) (int, error) {
	const longest = 300
	for part := range bytes.Lines(p) {
		if c.crash != "" && !c.goesOn {
			break
		}
		if c.line = append(c.line, part[:min(len(part), longest-len(c.line))]...); part[len(part)-1] == '\n' {
			c.endLine()
		}
	}
	return c.tail.Write(p)
}

func (c *complaints) endLine() {
	line := string(bytes.TrimSpace(c.line))
	if c.line = c.line[:0]; c.goesOn {
		c.crash, c.goesOn = strings.TrimSpace(c.crash+" "+line), false
	} else if slices.ContainsFunc(crashMarks, func(mark string) bool { return strings.Contains(line, mark) }) {
		c.crash, c.goesOn = line, strings.HasSuffix(line, ":") || strings.HasPrefix(line, "terminate called after")
	}
}

// lastWords are the start of the first crash report, or else the last line.
func (c *complaints) lastWords() string { return cmp.Or(c.crash, c.tail.LastLine()) }

// saying quotes a program's words at the end of an error message.
func saying(words string) string {
	if words == "" {
		return ""
	}
	return fmt.Sprintf(", saying %.200q%s", words, sandbox.Hint(words))
}
