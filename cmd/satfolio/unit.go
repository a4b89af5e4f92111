package main

// What the shipped systemd units need of the process.

import (
	"errors"

	systemd "github.com/coreos/go-systemd/v22/daemon"

	"satfolio/internal/sandbox"
	"satfolio/internal/state"
	"satfolio/internal/view/eventlog"
)

// exitTryAgain is EX_TEMPFAIL. The units do not restart after the usual exit code 1.
const exitTryAgain = 75

// passingError ends a service that its unit should start again.
type passingError struct{ error }

// lastWords puts the error that ends a service into `systemctl status`.
func lastWords(err error) error {
	if err == nil {
		return nil
	}
	const longest = 1000 // systemd drops a message of more than 4096 bytes
	_, _ = systemd.SdNotify(false, "STATUS="+eventlog.Shorten(eventlog.Printable(err.Error()), longest))
	if sandbox.Unit() != "" && state.MayPass(err) {
		return passingError{err}
	}
	return err
}

func failureCode(err error) int {
	if errors.As(err, new(passingError)) {
		return exitTryAgain
	}
	return 1
}
