package scheduler

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"satfolio/configs"
	"satfolio/internal/folder/spelling"
	"satfolio/internal/formula/dimacs"
	"satfolio/internal/prior"
	"satfolio/internal/scheduler/machine"
	"satfolio/learner"
	"satfolio/solvers"
)

// Setup is the settings, with what they name looked up on this machine.
type Setup struct {
	Settings *configs.Settings
	Cores    int
	Memory   int64
	Policy   learner.Policy
	// All is every solver that some job may use.
	All []*solvers.Solver

	defaults []string
	variants []*solvers.Solver
	checker  *solvers.Solver
	// noChecker is why the proof-checker, which the settings alone do not need, cannot be had.
	noChecker error
}

// Custom converts [[solver]] or [[step]] tables.
func Custom(tables []configs.Solver) []solvers.Custom {
	own := make([]solvers.Custom, len(tables))
	for i, table := range tables {
		own[i] = solvers.Custom(table)
	}
	return own
}

// FindMembers looks up the named members or, without names, those that are used by default.
func FindMembers(settings *configs.Settings, names []string) ([]*solvers.Solver, error) {
	return solvers.FindMembers(names, Custom(settings.Own), Custom(settings.Steps))
}

// PolicyOptions picks the learner's settings.
func PolicyOptions(settings *configs.Settings) learner.Options {
	return learner.Options{
		Objective: learner.Objective(settings.Objective), Feedback: learner.Feedback(settings.Feedback),
		History: int(settings.History), AsPrinted: settings.AsPrinted,
	}
}

// NeedsLimit is true where slices are parts of the limit, or solvers are run up to it to learn.
func NeedsLimit(settings *configs.Settings) bool {
	return strings.HasPrefix(settings.Policy, "og") || settings.Feedback != string(learner.Partial)
}

// MemoryLimit is --memory, or its default on this machine.
func MemoryLimit(settings *configs.Settings) int64 {
	return cmp.Or(settings.Memory, machine.Memory()/5*4)
}

// NewBareSetup is for a process that runs no solver itself, and need have none.
func NewBareSetup(settings *configs.Settings) (*Setup, error) {
	policy, err := learner.New(settings.Policy, PolicyOptions(settings))
	return &Setup{
		Settings: settings, Policy: policy,
		Cores:  cmp.Or(int(settings.Cores), machine.Cores()),
		Memory: MemoryLimit(settings),
	}, err
}

// NewSetup finds the solvers, and fails if some job could have none.
func NewSetup(settings *configs.Settings) (*Setup, error) {
	s, err := NewBareSetup(settings)
	if err != nil {
		return nil, err
	}
	if s.All, err = FindMembers(settings, settings.Solvers); err != nil {
		return nil, err
	}
	s.defaults = Names(s.All)
	only, single := strings.CutPrefix(settings.Policy, "single:")
	var named []string
	if single {
		named, s.defaults = []string{only}, append(s.defaults, only)
	}
	for _, folder := range settings.Folders {
		if named = append(named, folder.Solvers...); single && len(folder.Solvers) > 0 && !slices.Contains(folder.Solvers, only) {
			return nil, fmt.Errorf("policy %s needs %s among the solvers of folder %q", settings.Policy, only, folder.Path)
		}
	}
	if named = slices.DeleteFunc(named, func(name string) bool { return slices.Contains(Names(s.All), name) }); len(named) > 0 {
		more, err := FindMembers(settings, named)
		if err != nil {
			return nil, err
		}
		s.All = append(s.All, more...)
	}
	s.findVariants()
	return s, s.prepareProofs()
}

// CheckSize refuses a clean copy of so many bytes if it leaves no room for runs.
func (s *Setup) CheckSize(bytes int64) error {
	if bytes <= s.Memory/2 {
		return nil
	}
	return &dimacs.Error{Limit: true, Cause: fmt.Sprintf("the formula takes more than half of the memory limit of %d MiB (--memory), which leaves no room to solve it", s.Memory>>20)}
}

// Names lists solvers by name.
func Names(all []*solvers.Solver) []string {
	names := make([]string, len(all))
	for i, s := range all {
		names[i] = s.Name
	}
	return names
}

// Solvers are those of a job on the general terms.
func (s *Setup) Solvers() []*solvers.Solver { return s.SolversFor(s.Settings.Terms, s.Checks()) }

// SolversFor returns the solvers that a job may use.
func (s *Setup) SolversFor(terms configs.Terms, checks Checks) []*solvers.Solver {
	names := terms.Solvers
	if len(names) == 0 {
		names = s.defaults
	}
	named := slices.DeleteFunc(slices.Clone(s.All), func(solver *solvers.Solver) bool { return !slices.Contains(names, solver.Name) })
	if checks.Proof {
		return keepers(named, s.allowsDSR(checks))
	}
	return named
}

// TaskFor describes a job to the learner.
func TaskFor(roster []*solvers.Solver, terms configs.Terms, features []float64, seed uint64) learner.Task {
	task := learner.Task{Features: features, Limit: terms.Timeout.Seconds(), Seed: seed}
	for _, s := range roster {
		solver := learner.Solver{Name: s.Name, Version: s.Version, Seeded: s.Seeded, Incomplete: s.Incomplete, Repute: s.Repute}
		if s.Step != nil {
			solver.Step = s.Step.Name
		} else if s.Base != nil {
			solver.ModeOf = s.Base.Name
		}
		task.Solvers = append(task.Solvers, solver)
	}
	return prior.Shipped.Apply(task)
}

// ReadOptions are the parser's limits.
func ReadOptions(settings *configs.Settings) dimacs.Options {
	return dimacs.Options{Relaxed: settings.Relaxed, MaxBytes: settings.MaxUnpacked, MaxVariables: settings.MaxVariables, MaxClauses: settings.MaxClauses}
}

// TermsFor returns a task's own terms, or else those that the settings give to its name.
func (s *Setup) TermsFor(task Task) configs.Terms {
	if task.Terms != nil {
		return *task.Terms
	}
	return s.Settings.TermsFor(spelling.Path(task.Name))
}
