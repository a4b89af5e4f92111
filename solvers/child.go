package solvers

import (
	"fmt"
	"os"
	"runtime/debug"
	"strconv"
	"strings"

	"satfolio/solvers/internal/builtin"
)

const (
	// self still names this program after an upgrade has replaced its file.
	self = "/proc/self/exe"
	// childPrefix begins argv[0] of a child that runs code of this package.
	childPrefix = "satfolio-child:"
	guardRole   = "guard"
	// proofFlag begins the last argument of a gophersat that writes a proof.
	proofFlag = "--proof="
)

// Taking over in init lets every binary that imports the package, tests
// included, serve as its own children.
func init() {
	role, isChild := strings.CutPrefix(os.Args[0], childPrefix)
	if !isChild {
		return
	}
	_ = os.WriteFile("/proc/self/comm", []byte("sat-"+role), 0) // for top, which would show "exe"
	if role == guardRole {
		guard(os.Stdin, os.Args[1], os.Args[2])
		os.Exit(0)
	}
	debug.SetGCPercent(200)
	code, err := runBuiltin(role, os.Args[1:])
	if err != nil {
		fmt.Fprintln(os.Stderr, err)
	}
	os.Exit(code)
}

func runBuiltin(name string, args []string) (code int, err error) {
	var seed uint64
	for _, arg := range args {
		if path, found := strings.CutPrefix(arg, proofFlag); found {
			return builtin.Prove(seed, os.Stdin, os.Stdout, path)
		}
		seed, _ = strconv.ParseUint(arg, 10, 64)
	}
	return builtin.Run(name, seed, os.Stdin, os.Stdout)
}
