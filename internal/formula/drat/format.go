package drat

// Other formats are told apart, since as DRAT they would look like false proofs.

import (
	"bytes"
	"regexp"
	"slices"
	"strconv"
	"strings"
)

// HeadSize is how much of a file OtherFormat wants to see.
const HeadSize = 64 << 10

// FormatError names what a file holds in place of a DRAT proof.
type FormatError struct{ Format string }

func (e *FormatError) Error() string {
	return "it looks like " + e.Format + ", which is neither DRAT nor DSR and cannot be checked"
}

var signatures = []struct {
	format string
	begins *regexp.Regexp
}{
	{"a zip archive", regexp.MustCompile(`^PK\x03\x04`)},
	{"a 7z archive", regexp.MustCompile(`^7z[^[:ascii:]]+'\x1c`)},
	{"an lz4 archive", regexp.MustCompile(`^\x04"M\x18`)},
	{"a formula", regexp.MustCompile(`^p\s+cnf\s`)},
	{"a VeriPB proof", regexp.MustCompile(`^pseudo-Boolean proof`)},
	{"JSON", regexp.MustCompile(`^\{\s*"`)},
	{"a FRAT proof", regexp.MustCompile(`^[oaf] +\d+ +(-?\d+ +)*0\s[^\x00]*$`)},
	{"an LRAT proof", regexp.MustCompile(`^\d+[ \t]+d\s`)},
	{"a TraceCheck proof", regexp.MustCompile(`^\d+[ \t]+\*\s`)},
}

// OtherFormat names the format of a file that begins so, or is empty if that may be DRAT.
func OtherFormat(head []byte) string {
	const tarMagicAt = 257
	if len(head) > tarMagicAt && bytes.HasPrefix(head[tarMagicAt:], []byte("ustar")) && head[tarMagicAt-1] == 0 {
		return "a tar archive"
	}
	text := pastComments(head)
	for _, s := range signatures {
		if s.begins.Match(text) {
			return s.format
		}
	}
	switch {
	case !slices.Contains(head, 0):
		return numberedFormat(text)
	case hasRecords(head, map[byte]int{'a': 1, 'd': 1}):
	case hasRecords(head, map[byte]int{'a': 2, 'd': 1}):
		return "a binary LRAT proof"
	case hasRecords(head, map[byte]int{'o': 1, 'a': 1, 'l': 1, 'd': 1, 'r': 1, 'f': 1}):
		return "a binary FRAT proof"
	}
	return ""
}

func pastComments(text []byte) []byte {
	for {
		if text = bytes.TrimLeft(text, " \t\r\n"); !bytes.HasPrefix(text, []byte("c")) {
			return text
		}
		_, text, _ = bytes.Cut(text, []byte("\n"))
	}
}

// hasRecords reports whether binary content is made of a letter and then so many lists
// that end with a zero byte, again and again. A solver's own lines may stand between them.
func hasRecords(content []byte, lists map[byte]int) bool {
	for len(content) > 0 {
		count, end := lists[content[0]], []byte{0}
		if count == 0 {
			line, _, _ := bytes.Cut(content, []byte("\n"))
			if count, end = 1, []byte("\n"); !strings.Contains("csv", string(content[0])) || slices.Contains(line, 0) {
				return false
			}
		}
		for range count {
			_, content, _ = bytes.Cut(content, end)
		}
	}
	return true
}

// numberedFormat knows lines that hold a clause's number, its literals, a 0, the numbers of earlier clauses, and a 0.
// DRAT may have two steps on a line too, so one such line without earlier clauses is not enough.
func numberedFormat(text []byte) string {
	const enough = 4
	lines, hinted := 0, false
	for ; lines < enough; lines++ {
		line, rest, whole := bytes.Cut(text, []byte("\n"))
		words := strings.Fields(string(line))
		if len(words) == 0 || words[0] == "s" || lines > 0 && !whole && words[len(words)-1] != "0" {
			break
		}
		id, _ := strconv.Atoi(words[0])
		isLater := func(word string) bool {
			other, err := strconv.Atoi(word)
			return err != nil || other == 0 || max(other, -other) >= id
		}
		first, last := slices.Index(words, "0"), len(words)-1
		switch {
		case id > 0 && last > 0 && words[1] == "d":
			hinted = true
		case id <= 0 || first < 0 || first == last || words[last] != "0" || slices.ContainsFunc(words[first+1:last], isLater):
			return ""
		case first+1 < last:
			hinted = true
		}
		text = pastComments(rest)
	}
	if hinted {
		return "an LRAT proof"
	} else if lines > 1 {
		return "a TraceCheck or LRAT proof"
	}
	return ""
}
