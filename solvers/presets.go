package solvers

import (
	"cmp"
	"os"
	"slices"
	"strconv"
	"strings"
)

// recipe says where a program is, and with which arguments it runs. The formula is always on standard input.
type recipe struct {
	name    string
	program string // empty for a built-in one
	install string
	role    role // asSolver, unless it is set
	args    []string
	// seedArgs go before args in a restart. For most solvers a seed alone does
	// nothing for thousands of conflicts, so they hold more than the seed.
	seedArgs  []string
	proofArgs []string
	needsDSR  bool // its proofs are not DRAT
	// options are tried one at a time, as variants.
	options []string
	// modeOf names the preset that this one runs with other flags.
	modeOf     string
	incomplete bool
	repute     float64
	onRequest  bool
	custom     bool
	revision   string // of a built-in program: raise it when the search changes
}

func (r recipe) mentions(placeholder string) bool {
	return slices.ContainsFunc(r.args, func(arg string) bool { return strings.Contains(arg, placeholder) })
}

// arguments fills in a run's command line, less the program.
func (s *Solver) arguments(formula, out string, options RunOptions) []string {
	var args []string
	if !options.Default {
		args = append(args, s.recipe.seedArgs...)
	}
	args = append(args, s.recipe.args...)
	proof := os.DevNull
	if options.Proof != "" && s.ProvesWith(options.DSR) {
		proof, args = options.Proof, append(args, s.recipe.proofArgs...)
	}
	fill := strings.NewReplacer("{cnf}", formula, "{out}", cmp.Or(out, "{out}"), "{seed}", strconv.Itoa(options.Seed), "{proof}", proof)
	for i, arg := range args {
		args[i] = fill.Replace(arg)
	}
	return args
}

// Solvers that simplify as they go have led the competitions on long runs, and
// those written in Go need about twice the time of the rest. Kissat has won most
// of those competitions, and a solver's default mode is its best on the whole.
const champion, inprocessing, light, otherMode, inGo, variantPenalty = 2, 1.5, 1.25, 1, -1, 0.5

// presets are in order of promise, which breaks ties at a cold start.
var presets = []recipe{
	{
		name: "cadical", program: "cadical", options: cadicalOptions, repute: inprocessing, args: []string{"-q", "{cnf}"}, proofArgs: []string{"{proof}"},
		seedArgs: []string{"--seed={seed}", "--shuffle=1", "--shufflerandom=1", "--rephaseint=10"},
		install:  "apt-get install cadical",
	},
	{
		name: "kissat", program: "kissat", options: kissatOptions, repute: champion, args: []string{"-q", "{cnf}"}, proofArgs: []string{"{proof}"},
		seedArgs: []string{"--seed={seed}", "--randecinit=0"},
		install:  "build github.com/arminbiere/kissat and put kissat on PATH",
	},
	{
		name: "cadical-sat", program: "cadical", modeOf: "cadical", repute: otherMode, args: []string{"-q", "--sat", "{cnf}"}, proofArgs: []string{"{proof}"},
		seedArgs: []string{"--seed={seed}", "--shuffle=1", "--shufflerandom=1", "--rephaseint=10"},
		install:  "apt-get install cadical",
	},
	{name: "walk", seedArgs: []string{"{seed}"}, incomplete: true, revision: "1"},
	{
		name: "minisat", program: "minisat", options: minisatOptions, repute: light, args: []string{"-verb=0", "{cnf}", "/dev/fd/3"}, role: asMinisat,
		seedArgs: []string{"-rnd-seed={seed}", "-rnd-init"},
		install:  "apt-get install minisat",
	},
	{
		name: "picosat", program: "picosat", args: []string{"{cnf}"},
		seedArgs: []string{"-s", "{seed}", "-i", "3"},
		install:  "apt-get install picosat",
	},
	{
		name: "cryptominisat5", program: "cryptominisat5", args: []string{"--verb", "0", "{cnf}"},
		seedArgs: []string{"-r", "{seed}", "--polar", "rnd"},
		install:  "apt-get install cryptominisat",
	},
	{
		name: "clasp", program: "clasp", args: []string{"--verbose=0", "{cnf}"},
		seedArgs: []string{"--seed={seed}", "--sign-def=rnd"},
		install:  "apt-get install clasp",
	},
	{name: "gophersat", repute: inGo, seedArgs: []string{"{seed}"}, proofArgs: builtinProofArgs, revision: "1"},
	{
		// Its default time-out of 30 s runs on while it is suspended, and it opens only files named *.cnf.
		name: "gini", program: "gini", repute: inGo, args: []string{"-satcomp", "-model", "-timeout", "87600h"},
		install: "build the gini command of github.com/go-air/gini and put it on PATH",
	},
	{
		name: "z3", program: "z3", args: []string{"-dimacs", "{cnf}"}, onRequest: true,
		seedArgs: []string{"sat.random_seed={seed}"},
		install:  "apt-get install z3",
	},
}

// Preset returns what the presets tell of a member, installed or not: its Solver.Repute,
// and the solver that it is a mode or a variant of.
func Preset(member string) (repute float64, modeOf string) {
	_, solver := splitMember(member, nil)
	for _, preset := range presets {
		if preset.name == solver {
			return preset.repute, preset.modeOf
		} else if preset.hasVariant(solver) {
			return preset.repute - variantPenalty, preset.name
		}
	}
	return 0, ""
}

// Repute is what Solver.Repute would be for a member, installed or not. It is 0 without a preset.
func Repute(member string) float64 {
	repute, _ := Preset(member)
	return repute
}
