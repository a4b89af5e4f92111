package sandbox

import (
	"context"
	"fmt"
	"net/netip"
	"strings"
	"syscall"
	"testing"
)

// standInFilter allows 192.0.2.9, has no route to 192.0.2.8, and blocks the rest.
// No packet is sent; packaging/boot-test tries the real filter.
func standInFilter(t *testing.T) {
	t.Setenv("SATFOLIO_UNIT", "satfolio.service")
	original := blocks
	t.Cleanup(func() { blocks = original })
	blocks = func(_ context.Context, to netip.AddrPort) (bool, error) {
		if to.Addr().String() == "192.0.2.8" {
			return false, syscall.ENETUNREACH
		}
		return to.Addr().String() != "192.0.2.9", nil
	}
}

func TestBlockedServersAreNamedInOneLine(t *testing.T) {
	standInFilter(t)
	for _, c := range []struct {
		urls, want string
		sure       bool
	}{
		{"nats://127.0.0.1:4222", "<nil>", true},
		{"nats://192.0.2.9", "<nil>", true},
		{"nats://192.0.2.8", "<nil>", false},
		{"192.0.2.1", "add `IPAddressAllow=192.0.2.1` under [Service] with `systemctl edit satfolio`", true},
		{"tls://192.0.2.2:1, wss://[2001:db8::1],nats://192.0.2.9,nats://192.0.2.2:2", "`IPAddressAllow=192.0.2.2 2001:db8::1`", true},
	} {
		if sure, err := CheckServers(t.Context(), c.urls); sure != c.sure || !strings.Contains(fmt.Sprint(err), c.want) {
			t.Errorf("%+v: %v, %v", c, sure, err)
		}
	}
	t.Setenv("SATFOLIO_UNIT", "")
	if sure, err := CheckServers(t.Context(), "nats://192.0.2.1"); !sure || err != nil {
		t.Errorf("outside the unit: %v, %v", sure, err)
	}
}

func TestOnlyABlockedPageIsReported(t *testing.T) {
	standInFilter(t)
	for address, want := range map[string]bool{"": false, "127.0.0.1:9190": false, "192.0.2.9:9190": false, "192.0.2.1:9190": true} {
		if err := CheckListener(t.Context(), address); (err != nil) != want {
			t.Errorf("%q: %v", address, err)
		}
	}
}
