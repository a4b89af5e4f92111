package api

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"net"
	"path/filepath"

	"golang.org/x/sys/unix"
)

// SocketName is the socket's name in the state folder.
const SocketName = "satfolio.sock"

// AtSocket calls use with an address of a state folder's socket. An address holds
// only 107 bytes, so a longer path is reached through a descriptor of the folder.
func AtSocket[T any](folder string, use func(address string) (T, error)) (none T, _ error) {
	path, err := filepath.Abs(filepath.Join(folder, SocketName))
	if err != nil {
		return none, err
	} else if len(path) < len(unix.RawSockaddrUnix{}.Path) {
		return use(path)
	}
	descriptor, err := unix.Open(folder, unix.O_PATH|unix.O_DIRECTORY|unix.O_CLOEXEC, 0)
	if err != nil {
		return none, &fs.PathError{Op: "open", Path: folder, Err: err}
	}
	defer unix.Close(descriptor)
	value, err := use(fmt.Sprintf("/proc/self/fd/%d/%s", descriptor, SocketName))
	if failure := (*net.OpError)(nil); errors.As(err, &failure) {
		failure.Addr = &net.UnixAddr{Net: "unix", Name: path}
	}
	return value, err
}

// Dial connects to the daemon of a state folder.
func Dial(ctx context.Context, folder string) (net.Conn, error) {
	return AtSocket(folder, func(address string) (net.Conn, error) { return new(net.Dialer).DialContext(ctx, "unix", address) })
}
