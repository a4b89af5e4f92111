package aslib

import (
	"fmt"
	"math"
	"os"
	"slices"
	"strconv"
	"strings"

	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/transform"
)

// relation is the content of an ARFF file.
type relation struct {
	path       string
	attributes []string
	rows       []row
}

type row struct {
	line   int
	values []string
}

func readText(path string) ([]byte, error) {
	text, err := os.ReadFile(path)
	if err == nil {
		text, _, err = transform.Bytes(unicode.BOMOverride(transform.Nop), text)
	}
	return text, err
}

func readARFF(path string) (*relation, error) {
	text, err := readText(path)
	if err != nil {
		return nil, err
	}
	r, inData := &relation{path: path}, false
	for i, line := range strings.Split(string(text), "\n") {
		line = strings.TrimSpace(line)
		switch keyword := strings.ToLower(line); {
		case line == "" || line[0] == '%':
		case inData:
			values := split(line, ",")
			if len(values) != len(r.attributes) {
				return nil, r.errorf(i+1, "%d values for %d attributes", len(values), len(r.attributes))
			}
			r.rows = append(r.rows, row{i + 1, values})
		case strings.HasPrefix(keyword, "@attribute"):
			r.attributes = append(r.attributes, split(strings.TrimSpace(line[len("@attribute"):]), " \t")[0])
		case strings.HasPrefix(keyword, "@data"):
			inData = true
		case !strings.HasPrefix(keyword, "@relation"):
			return nil, r.errorf(i+1, "expected @RELATION, @ATTRIBUTE or @DATA, found %.32q", line)
		}
	}
	return r, nil
}

// split cuts at separators outside quotes, and removes the quotes.
func split(line, separators string) (values []string) {
	var value strings.Builder
	var quote rune
	escaped := false
	for _, r := range line {
		switch {
		case escaped:
			value.WriteRune(r)
			escaped = false
		case quote != 0 && r == '\\':
			escaped = true
		case quote != 0 && r == quote:
			quote = 0
		case quote == 0 && (r == '\'' || r == '"') && strings.TrimSpace(value.String()) == "":
			quote = r
		case quote == 0 && strings.ContainsRune(separators, r):
			values = append(values, strings.TrimSpace(value.String()))
			value.Reset()
		default:
			value.WriteRune(r)
		}
	}
	return append(values, strings.TrimSpace(value.String()))
}

func (r *relation) errorf(line int, format string, args ...any) error {
	return fmt.Errorf("%s, line %d: %s", r.path, line, fmt.Sprintf(format, args...))
}

func (r *relation) column(name string) int {
	return slices.IndexFunc(r.attributes, func(attribute string) bool { return strings.EqualFold(attribute, name) })
}

func (r *relation) columns(names ...string) ([]int, error) {
	at := make([]int, len(names))
	for i, name := range names {
		if at[i] = r.column(name); at[i] < 0 {
			return nil, fmt.Errorf("%s has no attribute %q", r.path, name)
		}
	}
	return at, nil
}

// number is NaN for a missing value.
func (r *relation) number(row row, column int) (float64, error) {
	if row.values[column] == "?" {
		return math.NaN(), nil
	}
	value, err := strconv.ParseFloat(row.values[column], 64)
	if err != nil {
		return 0, r.errorf(row.line, "%s is %.32q, not a number", r.attributes[column], row.values[column])
	}
	return value, nil
}
