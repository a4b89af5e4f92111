package sandbox

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"net"
	"net/netip"
	"net/url"
	"os"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"syscall"
	"time"
)

// blocks reports whether the unit's address filter keeps this process from an address.
// The filter drops a TCP packet without a word, but gives the sender of a datagram an error.
// An error means that there is no telling, as when the network is down. Tests replace it.
var blocks = func(ctx context.Context, to netip.AddrPort) (bool, error) {
	probe, err := net.DialUDP("udp", nil, net.UDPAddrFromAddrPort(to))
	if err != nil {
		return false, err
	}
	defer probe.Close()
	if _, err = probe.Write(nil); !errors.Is(err, syscall.EPERM) {
		return false, err
	}
	// A firewall may refuse datagrams alone.
	conn, err := (&net.Dialer{Timeout: 2 * time.Second}).DialContext(ctx, "tcp", to.String())
	if err == nil {
		conn.Close()
	}
	return err != nil && !errors.Is(err, syscall.ECONNREFUSED), nil
}

// blockedAmong returns one machine's blocked addresses, unless one of them is open.
func blockedAmong(ctx context.Context, addresses []netip.Addr, port uint16) (blocked []string, sure bool) {
	if slices.ContainsFunc(addresses, netip.Addr.IsLoopback) {
		return nil, true
	}
	for _, address := range addresses {
		switch isBlocked, err := blocks(ctx, netip.AddrPortFrom(address.Unmap(), port)); {
		case isBlocked:
			blocked = append(blocked, address.Unmap().String())
		case err == nil:
			return nil, true
		}
	}
	return blocked, len(blocked) > 0
}

// CheckServers returns an error if the unit blocks some of these NATS URLs. While the
// network is down or a name is unknown, it cannot be sure that there is none.
func CheckServers(ctx context.Context, urls string) (sure bool, err error) {
	if Unit() == "" {
		return true, nil
	}
	var blocked []string
	sure = true
	for text := range strings.SplitSeq(urls, ",") {
		host, port := hostAndPort(strings.TrimSpace(text))
		addresses, err := net.DefaultResolver.LookupNetIP(ctx, "ip", host)
		if err != nil && strings.Contains(err.Error(), syscall.EPERM.Error()) { // a DNSError keeps only the text
			return true, fmt.Errorf("it blocks the name server that knows %s; %s", host, Advice("IPAddressAllow=any"))
		}
		found, known := blockedAmong(ctx, addresses, port)
		blocked, sure = append(blocked, found...), sure && known
	}
	if len(blocked) == 0 {
		return sure, nil
	}
	slices.Sort(blocked)
	list := strings.Join(slices.Compact(blocked), " ")
	return true, fmt.Errorf("it blocks %s; %s", list, Advice("IPAddressAllow="+list))
}

func hostAndPort(text string) (string, uint16) {
	if !strings.Contains(text, "://") {
		text = "nats://" + text
	}
	server, err := url.Parse(text)
	if err != nil {
		return "", 0
	}
	usual := map[string]string{"ws": "80", "wss": "443"}[server.Scheme]
	port, _ := strconv.ParseUint(cmp.Or(server.Port(), usual, "4222"), 10, 16)
	return server.Hostname(), uint16(port)
}

// CheckListener returns an error if the unit blocks the network that a listener is
// meant for. It judges that by this machine's own addresses.
func CheckListener(ctx context.Context, address string) error {
	at, err := netip.ParseAddrPort(address)
	if Unit() == "" || err != nil {
		return nil //nolint:nilerr // nothing listens
	}
	own := []netip.Addr{at.Addr()}
	if at.Addr().IsUnspecified() {
		own = slices.DeleteFunc(ownAddresses(), netip.Addr.IsLoopback)
	}
	if blocked, _ := blockedAmong(ctx, own, at.Port()); len(blocked) == 0 {
		return nil
	}
	return fmt.Errorf("the unit blocks this machine's network; to open the page to it, %s", Advice("IPAddressAllow=any"))
}

// ownAddresses reads the routing table, as the unit forbids the netlink socket of net.InterfaceAddrs.
func ownAddresses() (own []netip.Addr) {
	table, _ := os.ReadFile("/proc/net/fib_trie")
	for _, match := range regexp.MustCompile(`(\S+)\n\s+/32 host LOCAL`).FindAllStringSubmatch(string(table), -1) {
		if address, err := netip.ParseAddr(match[1]); err == nil {
			own = append(own, address)
		}
	}
	return own
}
