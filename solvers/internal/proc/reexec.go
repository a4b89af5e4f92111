package proc

import (
	"bufio"
	"fmt"
	"os"
	"strings"
	"syscall"
)

const (
	// self still names this program after an upgrade has replaced its file.
	self = "/proc/self/exe"
	// ChildPrefix begins argv[0] of this program when it is started again. A name follows.
	ChildPrefix           = "satfolio-child:"
	guardName, minderName = "guard", "minder"
)

// ServeChild does what this process was started again for, if it was, and then
// exits. A program that uses a Supervisor calls it first of all.
func ServeChild(run func(name string, args []string) (code int, err error)) {
	name, isChild := strings.CutPrefix(os.Args[0], ChildPrefix)
	if !isChild {
		return
	}
	_ = os.WriteFile("/proc/self/comm", []byte("sat-"+name), 0) // for top, which would show "exe"
	switch name {
	case guardName:
		guard(os.Args[1], os.Args[2], os.Args[3])
		os.Exit(0)
	case minderName:
		mind()
		os.Exit(0)
	}
	code, err := run(name, os.Args[1:])
	if err != nil {
		fmt.Fprintln(os.Stderr, err)
	}
	os.Exit(code)
}

// helper is the guard or the minder: a child that hears on its standard input of each tree's start and end.
type helper struct {
	tree *Tree
	pipe *os.File
}

func startHelper(argv, environment []string, onOurDeath syscall.Signal) (*helper, error) {
	reports, pipe, err := os.Pipe()
	if err != nil {
		return nil, err
	}
	defer reports.Close()
	h := &helper{tree: &Tree{exited: make(chan struct{})}, pipe: pipe}
	attributes := &syscall.ProcAttr{Env: environment, Files: []uintptr{reports.Fd()}, Sys: &syscall.SysProcAttr{Setsid: true, Pdeathsig: onOurDeath}}
	if err := h.tree.spawn(self, argv, attributes); err != nil {
		pipe.Close()
		return nil, err
	}
	return h, nil
}

// tell reports a tree's start by its id, or by 0 beforehand, and its end by the negative.
func (h *helper) tell(leader int, tag string) { _, _ = fmt.Fprintln(h.pipe, leader, tag) }

// hear is the helper's side of tell. It returns once the pipe is closed.
func hear(report func(leader int, tag string)) {
	for lines := bufio.NewReader(os.Stdin); ; {
		var leader int
		var tag string
		if _, err := fmt.Fscanln(lines, &leader, &tag); err != nil {
			return
		}
		report(leader, tag)
	}
}

func (h *helper) close() {
	h.pipe.Close()
	h.tree.reap()
}
