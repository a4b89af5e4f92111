// Package spelling writes file names, which are any bytes, as text that JSON can carry.
//
// May import: nothing of ours.
package spelling

import (
	"fmt"
	"strconv"
	"strings"
	"unicode/utf8"
)

// mark begins no clean path, so no valid name looks like an escaped one.
const mark = "./"

// Of returns a clean relative path as it is if it is valid UTF-8. Any other gets
// "./" before it, and \xNN for each backslash and each byte that is not valid.
func Of(path string) string {
	if utf8.ValidString(path) {
		return path
	}
	text := []byte(mark)
	for path != "" {
		r, size := utf8.DecodeRuneInString(path)
		if r == '\\' || r == utf8.RuneError && size == 1 {
			text = fmt.Appendf(text, `\x%02x`, path[0])
		} else {
			text = append(text, path[:size]...)
		}
		path = path[size:]
	}
	return string(text)
}

// Path undoes Of. It leaves alone what Of has not escaped.
func Path(text string) string {
	rest, marked := strings.CutPrefix(text, mark)
	if !marked {
		return text
	}
	parts := strings.Split(rest, `\x`)
	path := []byte(parts[0])
	for _, part := range parts[1:] {
		value, err := strconv.ParseUint(part[:min(2, len(part))], 16, 8)
		if err != nil || len(part) < 2 {
			return text
		}
		path = append(append(path, byte(value)), part[2:]...)
	}
	if Of(string(path)) != text {
		return text
	}
	return string(path)
}
