package configs

import (
	"cmp"
	"fmt"
	"net"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"time"
	"unicode"

	"github.com/dustin/go-humanize"

	"satfolio/learner"
)

// value parses and checks one setting, wherever its text came from.
type value struct {
	kind string // names it in --help
	to   any    // points to its field
	set  func(text string) error
	// setAll is nil unless a TOML array can set it.
	setAll func(items []string) error
}

// These kinds are written in a way of their own, as a flag or in the file.
const toggleKind, pathKind, commandKind = "bool", "DIR", "COMMAND"

func parsed[T any](kind string, to *T, parse func(text string) (T, error)) value {
	return value{kind: kind, to: to, set: func(text string) (err error) {
		*to, err = parse(text)
		return err
	}}
}

func expect(holds bool, format string, args ...any) error {
	if holds {
		return nil
	}
	return fmt.Errorf("expected "+format, args...)
}

func path(to *string) value {
	return parsed(pathKind, to, func(text string) (string, error) { return text, expect(text != "", "a path") })
}

// verbatim is checked where it is used, by code that knows not to quote a secret.
func verbatim(to *string, kind string) value {
	return parsed(kind, to, func(text string) (string, error) { return text, nil })
}

// word may be part of a NATS subject.
func word(to *string) value {
	return parsed("NAME", to, func(text string) (string, error) {
		isASCII := !strings.ContainsFunc(text, func(r rune) bool { return r > unicode.MaxASCII })
		return text, expect(isASCII && isName(text, 32, "-"), "a name of up to 32 letters, digits and -")
	})
}

// name is a solver's, which appears in lists with commas and in logs.
func name(to *string) value {
	return parsed("NAME", to, func(text string) (string, error) { return text, checkName(text) })
}

func checkName(text string) error {
	return expect(isName(text, 64, "_.+-="), "a name of letters, digits and _ . + - =")
}

func isName(text string, longest int, signs string) bool {
	return text != "" && len(text) <= longest && !strings.ContainsFunc(text, func(r rune) bool {
		return !unicode.IsLetter(r) && !unicode.IsDigit(r) && !strings.ContainsRune(signs, r)
	})
}

func toggle(to *bool) value {
	return parsed(toggleKind, to, func(text string) (bool, error) {
		on, err := strconv.ParseBool(text)
		return on, expect(err == nil, "true or false")
	})
}

func choice(to *string, allowed ...string) value {
	return parsed(strings.Join(allowed, "|"), to, func(text string) (string, error) {
		return text, expect(slices.Contains(allowed, text), "one of %s", strings.Join(allowed, ", "))
	})
}

func policy(to *string) value {
	return parsed("NAME", to, func(text string) (string, error) {
		_, err := learner.New(text, learner.Options{})
		return text, err
	})
}

func count(to *int64, least, most int64) value {
	return parsed("N", to, func(text string) (int64, error) {
		n, err := strconv.ParseInt(text, 10, 64)
		return n, expect(err == nil && least <= n && n <= most, "a whole number from %d to %d", least, most)
	})
}

func number(to *float64, least, most float64) value {
	return parsed("X", to, func(text string) (float64, error) {
		x, err := strconv.ParseFloat(text, 64)
		return x, expect(err == nil && least <= x && x <= most, "a number from %g to %g", least, most)
	})
}

func span(to *time.Duration, least, most time.Duration) value {
	return parsed("TIME", to, func(text string) (time.Duration, error) {
		if _, err := strconv.ParseFloat(text, 64); err == nil {
			text += "s" // as timeout(1) and most solvers read a bare number
		}
		t, err := time.ParseDuration(text)
		return t, expect(err == nil && least <= t && t <= most, "a time such as 500ms, 30s or 2h, from %v to %.0fh", least, most.Hours())
	})
}

func size(to *int64, least uint64) value {
	return parsed("SIZE", to, func(text string) (int64, error) {
		bytes, err := humanize.ParseBytes(text)
		return int64(bytes), expect(err == nil && least <= bytes && bytes <= 1<<60 && !strings.Contains(text, ","), "a size such as 512MiB or 4GB")
	})
}

func address(to *string) value {
	return parsed("ADDR", to, func(text string) (string, error) {
		if text == "" {
			return "", nil
		}
		host, port, err := net.SplitHostPort(text)
		if !strings.Contains(text, ":") {
			port, err = text, nil
		}
		_, badPort := strconv.ParseUint(port, 10, 16)
		return net.JoinHostPort(cmp.Or(host, "127.0.0.1"), port), expect(err == nil && badPort == nil, "a port such as 9190, or an address such as 0.0.0.0:9190")
	})
}

// list takes an array, or a text that split cuts into items.
func list(kind string, to *[]string, split func(text string) []string, check func(items []string) error) value {
	setAll := func(items []string) error {
		*to = items
		return check(items)
	}
	return value{kind, to, func(text string) error { return setAll(split(text)) }, setAll}
}

// options are a solver's flags, each of which becomes part of a name.
func options(to *[]string) value {
	const most, longest = 64, 40
	return list("OPTIONS", to, func(text string) []string { return []string{text} }, func(items []string) error {
		isBad := func(item string) bool { return strings.TrimSpace(item) == "" || len(item) > longest }
		return expect(len(items) <= most && !slices.ContainsFunc(items, isBad), "at most %d options, each of 1 to %d characters", most, longest)
	})
}

func names(to *[]string) value {
	split := func(text string) []string {
		return strings.FieldsFunc(text, func(r rune) bool { return r == ',' || r == ' ' })
	}
	return list("A,B", to, split, func(items []string) (err error) {
		for _, item := range items {
			err = cmp.Or(err, checkName(item))
		}
		return err
	})
}

var solverPlaceholders, stepPlaceholders = [3]string{"{cnf}", "{seed}", "{proof}"}, [3]string{"{cnf}", "{out}", "{proof}"}

func command(to *[]string, placeholders [3]string) value {
	return list(commandKind, to, strings.Fields, func(items []string) error {
		placeholder := regexp.MustCompile(`^(?:.*[^$])?(\{[a-z]+\})$`)
		for _, item := range items {
			// Only a whole word or its end is checked: a script may hold braces of its own.
			if found := placeholder.FindStringSubmatch(item); found != nil && !strings.Contains(item, " ") && !slices.Contains(placeholders[:], found[1]) {
				return fmt.Errorf("%s stands for nothing; there are %s, %s and %s", found[1], placeholders[0], placeholders[1], placeholders[2])
			}
		}
		return nil
	})
}
