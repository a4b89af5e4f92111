package learner

// The policies that can be chosen by name.

import (
	"cmp"
	"errors"
	"fmt"
	"strings"
)

// Options adjusts a policy. The zero value is the default.
type Options struct {
	Objective Objective // default Benefit
	Feedback  Feedback  // default Partial
	History   int       // how many jobs greedy remembers; default 1000
	AsPrinted bool      // og and og-unit without the practical refinements
}

// New returns the policy of that name: greedy, og, og-unit, parallel or
// single:NAME. Those whose state is more than their history also implement
// encoding.BinaryMarshaler and encoding.BinaryUnmarshaler.
func New(name string, options Options) (Policy, error) {
	options.Objective, options.Feedback, options.History = cmp.Or(options.Objective, Benefit), cmp.Or(options.Feedback, Partial), cmp.Or(options.History, 1000)
	if err := options.Feedback.check(); err != nil {
		return nil, err
	}
	if options.Objective != Benefit && options.Objective != Cost {
		return nil, fmt.Errorf("no objective is called %q; there are benefit and cost", options.Objective)
	}
	if solver, ok := strings.CutPrefix(name, "single:"); ok && solver != "" {
		return evenPolicy{only: solver}, nil
	}
	switch name {
	case "greedy":
		if options.Feedback == Opaque {
			return nil, errors.New("greedy learns from runtimes, which opaque feedback hides; use policy og or og-unit with it")
		}
		return newGreedy(options), nil
	case "og":
		return newOG(options, 64, 1, 2, 3, 4, 6, 8, 12, 16, 24, 32, 48, 64)
	case "og-unit":
		return newOG(options, 8, 1)
	case "parallel":
		return evenPolicy{}, nil
	}
	return nil, fmt.Errorf("no policy is called %q; there are greedy, og, og-unit, parallel and single:NAME", name)
}
