package server

// The address of --listen, with its token and certificate.

import (
	"cmp"
	"crypto/sha256"
	"crypto/subtle"
	"crypto/tls"
	"fmt"
	"net"
	"net/http"
	"os"
	"strings"

	"satfolio/configs"
	"satfolio/internal/api"
)

// secrets are what the settings' files held when they were last read.
type secrets struct {
	// token is a hash, so that comparing it takes the same time for any guess. It is nil without --token-file.
	token       []byte
	certificate tls.Certificate
}

func hashed(token string) []byte {
	sum := sha256.Sum256([]byte(token))
	return sum[:]
}

// ReadSecrets reads the token and the certificate, and returns a function that puts them in force.
func (s *Server) ReadSecrets(settings *configs.Settings) (adopt func(), err error) {
	var read secrets
	if settings.Listen == "" {
		return func() {}, nil
	}
	if settings.TokenFile != "" {
		token, err := api.ReadToken(settings.TokenFile)
		if err != nil {
			return nil, err
		}
		read.token = hashed(token)
	}
	if settings.TLSCert != "" {
		if read.certificate, err = tls.LoadX509KeyPair(settings.TLSCert, cmp.Or(settings.TLSKey, settings.TLSCert)); err != nil {
			return nil, fmt.Errorf("cannot use --tls-cert %s with its --tls-key: %w", settings.TLSCert, err)
		}
	}
	return func() {
		if s.secrets.Store(&read); read.token != nil {
			s.warnOfExposure(settings.TokenFile)
		}
	}, nil
}

func (s *Server) warnOfExposure(tokenFile string) {
	if s.exposed != "" {
		s.Log.Warn("token_exposed").Str("address", s.exposed).
			Msgf("the token will cross the network unencrypted, as %s is served without TLS; set --tls-cert and --tls-key", s.exposed)
	}
	if info, err := os.Stat(tokenFile); err == nil && info.Mode()&0o004 != 0 {
		s.Log.Warn("token_readable").Str("file", tokenFile).Msgf("every user may read the token in %s; `chmod o-r` mends that", tokenFile)
	}
}

// Listen serves on the address of --listen, and returns it with its port.
func (s *Server) Listen() (address string, err error) {
	settings := s.Settings()
	adopt, err := s.ReadSecrets(settings)
	if err != nil {
		return "", err
	}
	listener, err := net.Listen("tcp", settings.Listen)
	if err != nil {
		return "", fmt.Errorf("%w; give --listen another port", err)
	}
	address, scheme, loopback := listener.Addr().String(), "http", listener.Addr().(*net.TCPAddr).IP.IsLoopback()
	if settings.TLSCert != "" {
		current := func(*tls.ClientHelloInfo) (*tls.Certificate, error) { return &s.secrets.Load().certificate, nil }
		listener, scheme = tls.NewListener(listener, &tls.Config{GetCertificate: current}), "https"
	} else if !loopback {
		s.exposed = address
	}
	adopt()
	s.serve(listener, s.routes(s.Page(loopback), func(r *http.Request) error { return cmp.Or(checkSite(r, loopback), s.checkToken(r)) }))
	s.Log.Info("listening").Str("address", address).Msgf("the page is at %s://%s/", scheme, address)
	return address, nil
}

func (s *Server) checkToken(r *http.Request) error {
	want := s.secrets.Load().token
	scheme, token, _ := strings.Cut(r.Header.Get("Authorization"), " ")
	switch {
	case want == nil:
		return api.Refuse(http.StatusForbidden, "this route is off, as the daemon has no --token-file; its socket needs none")
	case !strings.EqualFold(scheme, "Bearer"):
		return api.Refuse(http.StatusUnauthorized, "this route needs the header Authorization: Bearer TOKEN")
	case subtle.ConstantTimeCompare(hashed(strings.TrimSpace(token)), want) != 1:
		return api.Refuse(http.StatusUnauthorized, "the token is wrong")
	}
	return nil
}

// checkSite refuses what a browser sends for another site's page. Such a site can also point its own name at 127.0.0.1.
func checkSite(r *http.Request, loopback bool) error {
	if loopback && !api.IsLoopback(r.Host) {
		return api.Refuse(http.StatusForbidden, "this daemon answers only to localhost")
	}
	asChange := *r
	asChange.Method = http.MethodPost // the check lets every GET pass
	if new(http.CrossOriginProtection).Check(&asChange) != nil {
		return api.Refuse(http.StatusForbidden, "a page of another site may not use this route")
	}
	return nil
}
