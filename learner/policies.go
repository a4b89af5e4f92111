package learner

// The policies that can be chosen by name.

import (
	"cmp"
	"fmt"
	"strings"
)

// policies has a row for each. A name with a colon takes an argument after it.
var policies = []struct {
	name  string
	build func(options Options, argument string) (Policy, error)
}{
	{"greedy", func(o Options, _ string) (Policy, error) { return newGreedy(o) }},
	{"og", func(o Options, _ string) (Policy, error) {
		return newOG(o, 64, 1, 2, 3, 4, 6, 8, 12, 16, 24, 32, 48, 64)
	}},
	{"og-unit", func(o Options, _ string) (Policy, error) { return newOG(o, 8, 1) }},
	{"parallel", func(Options, string) (Policy, error) { return evenPolicy{}, nil }},
	{"single:NAME", func(_ Options, solver string) (Policy, error) { return evenPolicy{only: solver}, nil }},
}

// Options adjusts a policy. The zero value is the default.
type Options struct {
	Objective Objective // default Benefit
	Feedback  Feedback  // default Partial
	History   int       // how many jobs greedy remembers; default 1000
	AsPrinted bool      // og and og-unit without the practical refinements
}

// New returns the policy that has one of the [PolicyNames]. Those whose state is
// more than their history also implement encoding.BinaryMarshaler and
// encoding.BinaryUnmarshaler.
func New(name string, options Options) (Policy, error) {
	options.Objective, options.Feedback, options.History = cmp.Or(options.Objective, Benefit), cmp.Or(options.Feedback, Partial), cmp.Or(options.History, 1000)
	if err := options.Feedback.check(); err != nil {
		return nil, err
	}
	if options.Objective != Benefit && options.Objective != Cost {
		return nil, fmt.Errorf("no objective is called %q; there are benefit and cost", options.Objective)
	}
	kind, argument, hasArgument := strings.Cut(name, ":")
	for _, p := range policies {
		if wanted, _, takesOne := strings.Cut(p.name, ":"); kind == wanted && hasArgument == takesOne && (argument != "") == takesOne {
			return p.build(options, argument)
		}
	}
	names := PolicyNames()
	last := len(names) - 1
	return nil, fmt.Errorf("no policy is called %q; there are %s and %s", name, strings.Join(names[:last], ", "), names[last])
}

// PolicyNames lists what New accepts. NAME stands for a solver's name.
func PolicyNames() (names []string) {
	for _, p := range policies {
		names = append(names, p.name)
	}
	return names
}
