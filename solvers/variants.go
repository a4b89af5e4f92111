package solvers

// A variant is a solver with one more option. Its name is the solver's with the
// option behind it, as in cadical--unsat, and it stands and falls with its solver.

import (
	"context"
	"crypto/sha256"
	"encoding/hex"
	"fmt"
	"os/exec"
	"regexp"
	"slices"
	"strings"
	"time"
)

// These options change only the search, so answers and proofs stay sound. They are those that
// the solvers' authors name, and that portfolios such as Mallob vary, the most promising first.
var (
	cadicalOptions = []string{
		"--unsat", "-P1", "--scorefactor=850", "--stabilize=0", "--phase=0", "--elim=0", "--chrono=0", "--reverse=1", "--vivify=0",
		"--restartint=50", "--shrink=0", "--scorefactor=990", "--target=2", "--walk=0", "--reducetier2glue=4",
		"--congruence=0", "--sweep=0", "--fastelim=0",
	}
	kissatOptions = []string{
		"--unsat", "--sat", "--stable=2", "--phase=0", "--eliminate=0", "--sweep=0", "--chrono=0", "--restartint=50", "--shrink=0",
		"--target=2", "--tier2=4", "--walkinitially=1",
	}
	minisatOptions = []string{"-no-pre", "-no-luby", "-var-decay=0.85"}
)

// Variants returns the solver with each of its options that the installed program has.
// Asking takes a moment; without it, those that the program lacks are there too.
func (s *Solver) Variants(ask bool) (variants []*Solver) {
	help := ""
	if ask = ask && len(s.recipe.options) > 0 && !s.recipe.custom; ask {
		help = s.help()
	}
	for _, option := range s.recipe.options {
		if !ask || offers(help, option) {
			variants = append(variants, s.with(option))
		}
	}
	return variants
}

func (s *Solver) help() string {
	ctx, cancel := context.WithTimeout(context.Background(), 2*time.Second)
	defer cancel()
	command := exec.CommandContext(ctx, s.Path, "--help")
	command.WaitDelay = time.Second
	text, _ := command.CombinedOutput() // some exit with 1, and one that prints nothing has no options
	return string(text)
}

// offers tells whether a help text lists an option, whatever its value.
func offers(help, option string) bool {
	flag, _, hasValue := strings.Cut(option, "=")
	if !hasValue {
		flag = strings.TrimRight(flag, "0123456789")
	}
	return regexp.MustCompile(`(?m)(^|\s)` + regexp.QuoteMeta(flag) + `([^\w-]|$)`).MatchString(help)
}

func (s *Solver) with(option string) *Solver {
	variant, version := *s, sha256.Sum256([]byte(s.Version+option))
	variant.Name, variant.Version, variant.Base = variantName(s.Name, option), hex.EncodeToString(version[:6]), s
	variant.Repute = s.Repute - variantPenalty
	variant.recipe.args, variant.recipe.options = slices.Concat(s.recipe.args, strings.Fields(option)), nil
	return &variant
}

var unfitForNames = regexp.MustCompile(`[^\pL\pN_.=-]+`)

func variantName(solver, option string) string {
	if !strings.HasPrefix(option, "-") {
		solver += "-"
	}
	return solver + unfitForNames.ReplaceAllString(option, "_")
}

func (r recipe) hasVariant(name string) bool {
	return slices.ContainsFunc(r.options, func(option string) bool { return variantName(r.name, option) == name })
}

// findVariant returns one that the recipe has, if the installed program has it too.
func (r recipe) findVariant(name string) (*Solver, error) {
	a := r.locate()
	if a.Solver == nil {
		return nil, fmt.Errorf("solver %s was not found: %s", r.name, a.Advice)
	}
	for _, variant := range a.Solver.Variants(true) {
		if variant.Name == name {
			return variant, nil
		}
	}
	return nil, fmt.Errorf("%s needs an option that %s does not have", name, a.Solver.Path)
}
