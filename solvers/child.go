package solvers

import (
	"os"
	"runtime/debug"
	"strconv"
	"strings"

	"satfolio/internal/formula/cnf"
	"satfolio/solvers/internal/builtin"
	"satfolio/solvers/internal/proc"
)

// proofFlag begins the last argument of a gophersat that writes a proof.
const proofFlag = "--proof="

// Taking over in init lets every binary that imports the package, tests
// included, serve as its own children.
func init() { proc.ServeChild(runBuiltin) }

func runBuiltin(name string, args []string) (code int, err error) {
	if name == checkerName {
		return runChecker(args)
	}
	debug.SetGCPercent(200)
	for _, r := range stepPresets {
		if r.name == name {
			return 0, runStep(r.rewrite)
		}
	}
	var seed uint64
	for _, arg := range args {
		if path, found := strings.CutPrefix(arg, proofFlag); found {
			return builtin.Prove(seed, os.Stdin, os.Stdout, path)
		}
		seed, _ = strconv.ParseUint(arg, 10, 64)
	}
	return builtin.Run(name, seed, os.Stdin, os.Stdout)
}

func runStep(rewrite func(*cnf.Clauses) bool) error {
	clauses, err := cnf.ReadClauses(os.Stdin)
	if err != nil || !rewrite(clauses) {
		return err
	}
	return clauses.Write(os.Stdout)
}
