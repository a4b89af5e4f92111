// Package client talks to a running daemon. Every request may be repeated, so
// the client waits out a full queue and a restart.
//
// May import: configs, internal/api, internal/folder/spelling, internal/formula/..., internal/results,
// internal/view/eventlog
package client

import (
	"context"
	"crypto/tls"
	"crypto/x509"
	"errors"
	"fmt"
	"net"
	"net/http"
	"net/url"
	"os"
	"path/filepath"
	"strings"
	"time"

	"satfolio/configs"
	"satfolio/internal/api"
	"satfolio/internal/view/eventlog"
)

// tokenVariable holds the token itself. It is no setting, as a flag would show in the process list.
const tokenVariable = "SATFOLIO_TOKEN"

const (
	connectTime = 3 * time.Second
	// longPoll is below the time after which proxies commonly give up.
	longPoll = 20 * time.Second
)

// Client is for one goroutine.
type Client struct {
	server    string // as the user gave it
	base      string
	token     string
	transport *http.Transport
	log       *eventlog.Log
	// reached is set once something has been heard of the server.
	reached bool
}

// New returns a client of settings.Server, which is a URL or a state folder.
func New(settings *configs.Settings, log *eventlog.Log) (*Client, error) {
	c := &Client{server: settings.Server, log: log, transport: &http.Transport{
		TLSHandshakeTimeout: 3 * connectTime, ResponseHeaderTimeout: 3 * longPoll, ExpectContinueTimeout: connectTime, DisableCompression: true,
	}}
	if strings.Contains(c.server, "://") {
		return c, c.useURL(settings)
	}
	return c, c.useFolder()
}

func (c *Client) useFolder() error {
	folder := c.server
	if filepath.Base(folder) == api.SocketName {
		folder = filepath.Dir(folder)
	}
	if info, err := os.Stat(folder); errors.Is(err, os.ErrNotExist) || err == nil && !info.IsDir() {
		return fmt.Errorf("the server %s is neither a daemon's state folder nor a URL such as http://host:9190", c.server)
	}
	c.base = "http://localhost"
	c.transport.DialContext = func(ctx context.Context, _, _ string) (net.Conn, error) { return api.Dial(ctx, folder) }
	return nil
}

func (c *Client) useURL(settings *configs.Settings) (err error) {
	address, err := url.Parse(c.server)
	if err != nil || address.Scheme != "http" && address.Scheme != "https" || address.Hostname() == "" || address.User != nil || address.RawQuery != "" || address.Fragment != "" {
		// It is not quoted, as it may hold a password.
		return errors.New("the server's URL must be like http://host:9190 or https://host:9190; the token goes in --token-file or " + tokenVariable)
	}
	c.base = strings.TrimRight(address.String(), "/")
	c.transport.Proxy, c.transport.DialContext = http.ProxyFromEnvironment, (&net.Dialer{Timeout: connectTime}).DialContext
	if c.token = strings.TrimSpace(os.Getenv(tokenVariable)); settings.TokenFile != "" {
		if c.token, err = api.ReadToken(settings.TokenFile); err != nil {
			return err
		}
	} else if strings.ContainsFunc(c.token, func(r rune) bool { return r <= ' ' || r > '~' }) {
		return errors.New(tokenVariable + " must be one word of ASCII letters, digits and signs")
	}
	if c.token != "" && address.Scheme == "http" && !api.IsLoopback(address.Host) {
		c.log.Warn("token_unprotected").Msgf("the token goes to %s unencrypted; use https", address.Host)
	}
	return c.trust(settings.ServerCA)
}

func (c *Client) trust(caFile string) error {
	if caFile == "" {
		return nil
	}
	certificates, err := os.ReadFile(caFile)
	if err != nil {
		return fmt.Errorf("reading --server-ca: %w", err)
	}
	c.transport.TLSClientConfig = &tls.Config{RootCAs: x509.NewCertPool()}
	if !c.transport.TLSClientConfig.RootCAs.AppendCertsFromPEM(certificates) {
		return fmt.Errorf("%s holds no certificate in PEM format (--server-ca)", caFile)
	}
	return nil
}

// Close ends the connection.
func (c *Client) Close() { c.transport.CloseIdleConnections() }
