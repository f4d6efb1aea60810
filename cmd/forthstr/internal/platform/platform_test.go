package platform_test

import (
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"strings"
	"syscall"
	"testing"
	"testing/fstest"

	"github.com/forthstr/forthstr/cmd/forthstr/internal/platform"
)

func ExampleIsFile() {
	fmt.Println(platform.IsFile(0o644), platform.IsFile(fs.ModeIrregular|0o644), platform.IsFile(fs.ModeNamedPipe), platform.IsFile(fs.ModeDir|fs.ModeIrregular))
	// Output: true true false false
}

func TestWildcardsMatchAsOnWindows(t *testing.T) {
	t.Chdir(t.TempDir())
	if err := os.CopyFS(".", fstest.MapFS{"A.DAT": {}, "b.dat": {}, "README": {}, "[1].txt": {}, "d1/x.fb": {}, "d2/X.FB": {}}); err != nil {
		t.Fatal(err)
	}
	for args, want := range map[string]string{
		"*.dat":       "A.DAT b.dat",
		"?.DAT - z":   "A.DAT b.dat - z",
		"r*.*":        "README",
		"[1].*":       "[1].txt",
		"d?/*.fb":     "d1/x.fb d2/X.FB",
		"*.no README": "*.no README",
	} {
		if got := filepath.ToSlash(strings.Join(platform.Windows.ExpandWildcards(strings.Fields(args)), " ")); got != want {
			t.Errorf("%s: got %s, want %s", args, got, want)
		}
	}
	if got := platform.System("linux").ExpandWildcards([]string{"*.dat"}); got[0] != "*.dat" {
		t.Errorf("a shell has had its turn, and yet: %q", got)
	}
}

func TestClosedPipes(t *testing.T) {
	for _, c := range []struct {
		system platform.System
		errno  syscall.Errno
		want   bool
	}{{"linux", syscall.EPIPE, true}, {"linux", 109, false}, {"windows", 109, true}, {"windows", 232, true}, {"windows", 112, false}} {
		if got := c.system.IsClosedPipe(&fs.PathError{Op: "write", Err: c.errno}); got != c.want {
			t.Errorf("%s, error %d: got %v", c.system, c.errno, got)
		}
	}
}
