package proc

import (
	"fmt"
	"os"
	"strings"
)

const (
	// self still names this program after an upgrade has replaced its file.
	self = "/proc/self/exe"
	// ChildPrefix begins argv[0] of this program when it is started in a role.
	ChildPrefix = "satfolio-child:"
	guardRole   = "guard"
)

// ServeChild plays the role that this process was started in, if any, and then
// exits. A program that uses a Supervisor calls it first of all.
func ServeChild(play func(role string, args []string) (code int, err error)) {
	role, isChild := strings.CutPrefix(os.Args[0], ChildPrefix)
	if !isChild {
		return
	}
	_ = os.WriteFile("/proc/self/comm", []byte("sat-"+role), 0) // for top, which would show "exe"
	switch role {
	case guardRole:
		guard(os.Stdin, os.Args[1], os.Args[2])
		os.Exit(0)
	case minderRole:
		mind(os.Stdin)
		os.Exit(0)
	}
	code, err := play(role, os.Args[1:])
	if err != nil {
		fmt.Fprintln(os.Stderr, err)
	}
	os.Exit(code)
}
