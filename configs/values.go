package configs

import (
	"cmp"
	"errors"
	"fmt"
	"math"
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

// value parses and checks one kind of setting, wherever its text came from.
type value interface {
	set(text string) error
	kind() string // names the value in --help
	field() any   // points to where set puts it
}

// list is a value that a TOML array can set.
type list interface{ setAll(items []string) error }

type path struct{ to *string }

func (path) kind() string { return "DIR" }
func (v path) field() any { return v.to }

func (v path) set(text string) error {
	if text == "" {
		return errors.New("expected a path")
	}
	*v.to = text
	return nil
}

// verbatim is checked where it is used, by code that knows not to quote a secret.
type verbatim struct {
	to    *string
	label string
}

func (v verbatim) kind() string { return v.label }
func (v verbatim) field() any   { return v.to }

func (v verbatim) set(text string) error {
	*v.to = text
	return nil
}

// word may be part of a NATS subject.
type word struct{ to *string }

func (word) kind() string { return "NAME" }
func (v word) field() any { return v.to }

func (v word) set(text string) error {
	foreign := func(r rune) bool {
		return r > unicode.MaxASCII || !unicode.IsLetter(r) && !unicode.IsDigit(r) && r != '-'
	}
	if *v.to = text; text == "" || len(text) > 32 || strings.ContainsFunc(text, foreign) {
		return errors.New("expected a name of up to 32 letters, digits and -")
	}
	return nil
}

type toggle struct{ to *bool }

func (toggle) kind() string { return "bool" }
func (v toggle) field() any { return v.to }

func (v toggle) set(text string) (err error) {
	if *v.to, err = strconv.ParseBool(text); err != nil {
		return errors.New("expected true or false")
	}
	return nil
}

type choice struct {
	to      *string
	allowed []string
}

func (v choice) kind() string { return strings.Join(v.allowed, "|") }
func (v choice) field() any   { return v.to }

func (v choice) set(text string) error {
	if !slices.Contains(v.allowed, text) {
		return fmt.Errorf("expected one of %s", strings.Join(v.allowed, ", "))
	}
	*v.to = text
	return nil
}

type policy struct{ to *string }

func (policy) kind() string { return "NAME" }
func (v policy) field() any { return v.to }

func (v policy) set(text string) error {
	*v.to = text
	_, err := learner.New(text, learner.Options{})
	return err
}

type count struct {
	to          *int64
	least, most int64
}

func (count) kind() string { return "N" }
func (v count) field() any { return v.to }

func (v count) set(text string) (err error) {
	if *v.to, err = strconv.ParseInt(text, 10, 64); err != nil || *v.to < v.least || *v.to > v.most {
		return fmt.Errorf("expected a whole number from %d to %d", v.least, v.most)
	}
	return nil
}

type number struct {
	to          *float64
	least, most float64
}

func (number) kind() string { return "X" }
func (v number) field() any { return v.to }

func (v number) set(text string) (err error) {
	if *v.to, err = strconv.ParseFloat(text, 64); err != nil || math.IsNaN(*v.to) || *v.to < v.least || *v.to > v.most {
		return fmt.Errorf("expected a number from %g to %g", v.least, v.most)
	}
	return nil
}

type span struct {
	to          *time.Duration
	least, most time.Duration
}

func (span) kind() string { return "TIME" }
func (v span) field() any { return v.to }

func (v span) set(text string) (err error) {
	if _, err := strconv.ParseFloat(text, 64); err == nil {
		text += "s" // as timeout(1) and most solvers read a bare number
	}
	if *v.to, err = time.ParseDuration(text); err != nil || *v.to < v.least || *v.to > v.most {
		return fmt.Errorf("expected a time such as 500ms, 30s or 2h, from %v to %.0fh", v.least, v.most.Hours())
	}
	return nil
}

type size struct {
	to    *int64
	least uint64
}

func (size) kind() string { return "SIZE" }
func (v size) field() any { return v.to }

func (v size) set(text string) error {
	bytes, err := humanize.ParseBytes(text)
	if err != nil || bytes < v.least || bytes > 1<<60 || strings.Contains(text, ",") {
		return errors.New("expected a size such as 512MiB or 4GB")
	}
	*v.to = int64(bytes)
	return nil
}

// name is a solver's, which appears in lists with commas and in logs.
type name struct{ to *string }

func (name) kind() string { return "NAME" }
func (v name) field() any { return v.to }

func (v name) set(text string) error {
	foreign := func(r rune) bool {
		return !unicode.IsLetter(r) && !unicode.IsDigit(r) && !strings.ContainsRune("_.+-=", r)
	}
	if *v.to = text; text == "" || len(text) > 64 || strings.ContainsFunc(text, foreign) {
		return errors.New("expected a name of letters, digits and _ . + - =")
	}
	return nil
}

// options are a solver's flags, each of which becomes part of a name.
type options struct{ to *[]string }

func (options) kind() string { return "OPTIONS" }
func (v options) field() any { return v.to }

func (v options) set(text string) error { return v.setAll([]string{text}) }

func (v options) setAll(items []string) error {
	const most, longest = 64, 40
	if len(items) > most || slices.ContainsFunc(items, func(item string) bool { return strings.TrimSpace(item) == "" || len(item) > longest }) {
		return fmt.Errorf("expected at most %d options, each of 1 to %d characters", most, longest)
	}
	*v.to = items
	return nil
}

type names struct{ to *[]string }

func (names) kind() string { return "A,B" }
func (v names) field() any { return v.to }

func (v names) set(text string) error {
	return v.setAll(strings.FieldsFunc(text, func(r rune) bool { return r == ',' || r == ' ' }))
}

func (v names) setAll(items []string) error {
	for _, item := range items {
		if err := (name{new(string)}).set(item); err != nil {
			return err
		}
	}
	*v.to = items
	return nil
}

type command struct {
	to           *[]string
	placeholders [3]string
}

var solverPlaceholders, stepPlaceholders = [3]string{"{cnf}", "{seed}", "{proof}"}, [3]string{"{cnf}", "{out}", "{proof}"}

func (command) kind() string { return "COMMAND" }
func (v command) field() any { return v.to }

func (v command) set(text string) error { return v.setAll(strings.Fields(text)) }

func (v command) setAll(items []string) error {
	placeholder := regexp.MustCompile(`^(?:.*[^$])?(\{[a-z]+\})$`)
	for _, item := range items {
		// Only a whole word or its end is checked: a script may hold braces of its own.
		if found := placeholder.FindStringSubmatch(item); found != nil && !strings.Contains(item, " ") && !slices.Contains(v.placeholders[:], found[1]) {
			return fmt.Errorf("%s stands for nothing; there are %s, %s and %s", found[1], v.placeholders[0], v.placeholders[1], v.placeholders[2])
		}
	}
	*v.to = items
	return nil
}

type address struct{ to *string }

func (address) kind() string { return "ADDR" }
func (v address) field() any { return v.to }

func (v address) set(text string) error {
	if *v.to = text; text == "" {
		return nil
	}
	host, port, err := net.SplitHostPort(text)
	if !strings.Contains(text, ":") {
		port, err = text, nil
	}
	if _, badPort := strconv.ParseUint(port, 10, 16); err != nil || badPort != nil {
		return errors.New("expected a port such as 9190, or an address such as 0.0.0.0:9190")
	}
	*v.to = net.JoinHostPort(cmp.Or(host, "127.0.0.1"), port)
	return nil
}
