package server

import (
	"context"
	"io/fs"
	"net"
	"net/http"
	"os"
	"path/filepath"
	"syscall"

	"satfolio/internal/api"
)

// ListenOnSocket serves on the socket of a state folder whose lock the caller holds.
// It is open to this user, and to the group that may write to the watched folder.
func (s *Server) ListenOnSocket(state, watched string) (path string, err error) {
	path = filepath.Join(state, api.SocketName)
	if old, err := os.Lstat(path); err == nil && old.Mode().Type() == fs.ModeSocket {
		_ = os.Remove(path) // a killed daemon's
	}
	// The file is made with the descriptor's mode, so it is never open to others.
	private := net.ListenConfig{Control: func(_, _ string, socket syscall.RawConn) error {
		return socket.Control(func(descriptor uintptr) { _ = syscall.Fchmod(int(descriptor), 0o600) })
	}}
	listener, err := api.AtSocket(state, func(address string) (net.Listener, error) {
		return private.Listen(context.Background(), "unix", address)
	})
	if err != nil {
		return "", err
	}
	listener.(*net.UnixListener).SetUnlinkOnClose(false) // by then the address may lead elsewhere
	made, err := os.Lstat(path)
	if err == nil {
		err = os.Chmod(path, shareWithWriters(path, made, watched))
	}
	if err != nil {
		_, _ = listener.Close(), os.Remove(path)
		return "", err
	}
	s.removeSocket = func() {
		if now, err := os.Lstat(path); err == nil && os.SameFile(now, made) {
			_ = os.Remove(path)
		}
	}
	s.serve(listener, s.routes(s.Page(false), func(*http.Request) error { return nil }))
	return path, nil
}

// shareWithWriters gives the socket the folder's group, if that may write there, and returns its mode.
func shareWithWriters(path string, socket fs.FileInfo, folder string) fs.FileMode {
	var stat syscall.Stat_t
	if syscall.Stat(folder, &stat) != nil || stat.Mode&syscall.S_IWGRP == 0 {
		return 0o600
	}
	if socket.Sys().(*syscall.Stat_t).Gid != stat.Gid && os.Lchown(path, -1, int(stat.Gid)) != nil {
		return 0o600
	}
	return 0o660
}
