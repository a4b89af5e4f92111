package sandbox

import (
	"regexp"
	"strings"
	"testing"
)

// These are some of the mounts that systemd 252 makes for the unit.
const mounts = `
60 40 254:0 / / ro,nosuid,relatime shared:31 master:1 - ext4 /dev/vda rw
75 60 0:22 /systemd/inaccessible/dir /home ro,nosuid,nodev,noexec,relatime shared:50 master:5 - tmpfs tmpfs rw
80 60 254:0 /tmp/systemd-private-1-satfolio.service-a/tmp /tmp rw,nosuid,relatime shared:60 master:1 - ext4 /dev/vda rw
81 80 254:0 /tmp/bound /tmp/bound rw,nosuid,relatime shared:61 master:1 - ext4 /dev/vda rw
82 60 254:0 /srv/a\040b /srv/a\040b rw,nosuid,relatime shared:62 master:1 - ext4 /dev/vda rw
`

func TestLinesThatAPathNeeds(t *testing.T) {
	for _, c := range []struct {
		path string
		use  Use
		want string
	}{
		{"/srv/in", Read, ""},
		{"/srv/out", Written, "ReadWritePaths=/srv/out"},
		{"/srv/a b/out", Written, ""},
		{"/srv/a bc/5%", Written, `ReadWritePaths="/srv/a bc/5%%"`},
		{"/home/a/script", Mentioned, "ProtectHome=read-only"},
		{"/home/a/out", Written, "ProtectHome=read-only, ReadWritePaths=/home/a/out"},
		{"/homework", Read, ""},
		{"/tmp/scratch", Mentioned, ""},
		{"/tmp/in", Read, "BindPaths=/tmp/in"},
		{"/tmp/bound/out", Written, ""},
	} {
		var lines []string
		if err := checkAgainst(mounts, c.path, c.use); err != nil {
			lines = regexp.MustCompile("[A-Z]\\w+=[^`]*").FindAllString(err.Error(), -1)
		}
		if got := strings.Join(lines, ", "); got != c.want {
			t.Errorf("%+v: got %q", c, got)
		}
	}
}
