package main

import (
	"crypto/ecdsa"
	"crypto/elliptic"
	"crypto/rand"
	"crypto/x509"
	"encoding/pem"
	"fmt"
	"net"
	"strings"
	"testing"
	"time"

	"github.com/nats-io/jwt/v2"
	"github.com/nats-io/nkeys"

	"satfolio/internal/results"
	"satfolio/internal/testkit"
)

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

// writeCertificate makes one that signs itself, for both ends.
func (n *server) writeCertificate() {
	key := must(ecdsa.GenerateKey(elliptic.P256(), rand.Reader))
	template := &x509.Certificate{IPAddresses: []net.IP{net.ParseIP(n.host)}, NotAfter: time.Now().Add(time.Hour), IsCA: true, BasicConstraintsValid: true}
	template.Subject.CommonName = "test"
	testkit.Write(n.T, n.path("cert.pem"), pem.EncodeToMemory(&pem.Block{Type: "CERTIFICATE", Bytes: must(x509.CreateCertificate(rand.Reader, template, template, key.Public(), key))}))
	testkit.Write(n.T, n.path("key.pem"), pem.EncodeToMemory(&pem.Block{Type: "PRIVATE KEY", Bytes: must(x509.MarshalPKCS8PrivateKey(key))}))
}

// writeCredentials returns the server's settings that go with them.
func (n *server) writeCredentials() string {
	operator, system, account, user := must(nkeys.CreateOperator()), must(nkeys.CreateAccount()), must(nkeys.CreateAccount()), must(nkeys.CreateUser())
	id := func(key nkeys.KeyPair) string { return must(key.PublicKey()) }
	claims := jwt.NewAccountClaims(id(account))
	claims.Limits.JetStreamLimits = jwt.JetStreamLimits{MemoryStorage: -1, DiskStorage: -1, Streams: -1, Consumer: -1}
	testkit.Write(n.T, n.path("user.creds"), must(jwt.FormatUserConfig(must(jwt.NewUserClaims(id(user)).Encode(account)), must(user.Seed()))))
	return fmt.Sprintf("operator: %s\nsystem_account: %s\nresolver: MEMORY\nresolver_preload: {%[2]s: %s, %s: %s}\n", must(jwt.NewOperatorClaims(id(operator)).Encode(operator)),
		id(system), must(jwt.NewAccountClaims(id(system)).Encode(operator)), id(account), must(claims.Encode(operator)))
}

func TestCredentialsAndTLS(t *testing.T) {
	onBothServers(t, func(n *server) {
		n.writeCertificate()
		settings := n.writeCredentials() + fmt.Sprintf("tls {cert_file: %q, key_file: %q, ca_file: %[1]q, verify: true, timeout: 20}\nauthorization {timeout: 20}", n.path("cert.pem"), n.path("key.pem"))
		n.restartWith(settings)
		n.worker("untrusting").awaitEvent("trouble", "certificate")
		n.env = append(n.env, "SATFOLIO_NATS_CA=cert.pem", "SATFOLIO_NATS_CERT=cert.pem", "SATFOLIO_NATS_KEY=key.pem")
		n.worker("nameless").awaitEvent("trouble", "Authorization Violation")
		n.fails("--nats-creds: open missing.creds", "worker", "--nats-creds=missing.creds")
		n.env = append(n.env, "SATFOLIO_NATS_CREDS=user.creds")
		n.worker("w")
		n.drop("a.cnf", easySat)
		n.once()
		n.checkAnswer("a.cnf", easySat, results.Sat)
	})
}

func TestPasswordsStayOutOfLogsAndSolvers(t *testing.T) {
	t.Parallel()
	n := newServer(t, "")
	n.flags = []string{"--user", "me", "--pass", "hush"}
	n.env = append(n.env, "SATFOLIO_NATS=nats://me:hush@"+n.address())
	n.configure(`solvers = ["nosy"]` + n.solver("nosy", `env | grep -q hush && exit 1; `+denier))
	n.drop("a.cnf", easyUnsat)
	all := []*process{n.start("run", "--once", "--log-level=debug"), n.worker("w", "--log-level=debug")}
	for _, p := range all {
		p.awaitEvent("trouble", "cannot reach the NATS server at nats://"+n.address())
	}
	n.up()
	testkit.Must(t, all[0].Wait())
	n.expect("a.cnf", results.Unsat)

	var refused []*process
	for i, text := range []string{`nats = "nats://me:hush@host`, `nats = ["nats://me:hush@host"]`} {
		refused = append(refused, n.start("worker", "--config", testkit.Write(t, n.path(fmt.Sprint(i, ".toml")), []byte(text))))
	}
	for _, url := range []string{"nats://me:hush%zz@host", "nats://me:12/hush@host", "nats://hush,x@host", "http://me:hush@host"} {
		refused = append(refused, n.start("worker", "--nats", url))
	}
	for _, p := range refused {
		if p.Wait() == nil {
			t.Errorf("%v should fail", p.Args)
		}
	}
	for _, p := range append(all, refused...) {
		if strings.Contains(p.log(), "hush") {
			t.Errorf("%v: %s", p.Args, p.log())
		}
	}
}
