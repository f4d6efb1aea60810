//go:build unix

package main

import (
	"bytes"
	"errors"
	"io"
	"os"
	"os/exec"
	"os/signal"
	"path/filepath"
	"slices"
	"strings"
	"syscall"
	"testing"
	"time"
)

// inFolder makes a working folder with the given names and contents.
func inFolder(t *testing.T, files ...string) {
	t.Chdir(t.TempDir())
	for pair := range slices.Chunk(files, 2) {
		if err := errors.Join(os.MkdirAll(filepath.Dir(pair[0]), 0o777), os.WriteFile(pair[0], []byte(pair[1]), 0o666)); err != nil {
			t.Fatal(err)
		}
	}
}

func shell(t *testing.T, command string) (status int, stderr string) {
	var messages strings.Builder
	sh := exec.Command("sh", "-c", command)
	sh.Stderr = &messages
	if err := sh.Run(); sh.ProcessState == nil {
		t.Fatal(err)
	}
	return sh.ProcessState.ExitCode(), messages.String()
}

func temporaries(folder string) []string {
	names, _ := filepath.Glob(filepath.Join(folder, ".forthstr-*"))
	return names
}

func wantContent(t *testing.T, name, want string) {
	t.Helper()
	if got, err := os.ReadFile(name); string(got) != want {
		t.Errorf("%s holds %.40q, %v; want %.40q", name, got, err, want)
	}
}

// A limit on the size of files fails a write just as a full disk does.
func TestAFullDisk(t *testing.T) {
	text := strings.Repeat("a line of text\r\n", 10000)
	inFolder(t, "src/big", text, "target", "old")
	for _, command := range []string{"convert -f text -t csv -o target src/big", "convert -f text -t csv --out-dir . src/big", "migrate src ."} {
		status, stderr := shell(t, "ulimit -f 8; exec forthstr "+command)
		if status != 2 || strings.Count(stderr, "\n") != 1 || !strings.Contains(stderr, "too large") || strings.Contains(stderr, ".tmp") {
			t.Errorf("%s: status %d, %q", command, status, stderr)
		}
		if names, _ := filepath.Glob("*"); !slices.Equal(names, []string{"src", "target"}) {
			t.Errorf("%s leaves %q", command, names)
		}
		wantContent(t, "target", "old")
	}
	if _, err := os.Stat("/dev/full"); err != nil {
		return
	}
	for _, command := range []string{"convert -f text -t csv src/big src/big", "validate -f text src/big", "inspect -f text src/big", "parse src/big", "number 1", "formats"} {
		if status, stderr := shell(t, "forthstr "+command+" >/dev/full"); status != 2 || stderr != "forthstr: standard output: no space left on device\n" {
			t.Errorf("%s: status %d, %q", command, status, stderr)
		}
	}
}

func TestAClosedPipe(t *testing.T) {
	for _, command := range []string{"convert -f lines -t csv", "parse", "inspect -f text"} {
		for _, trap := range []string{"", "trap '' PIPE;"} {
			if _, stderr := shell(t, "yes 2>/dev/null | ("+trap+" forthstr "+command+") | head -1"); stderr != "" {
				t.Errorf("%s %s: %q", trap, command, stderr)
			}
		}
	}
}

// interrupt starts forthstr, waits until it has a temporary file in folder, and sends sig.
func interrupt(t *testing.T, sig syscall.Signal, folder string, args ...string) {
	command := exec.Command("forthstr", args...)
	var stderr bytes.Buffer
	command.Stderr = &stderr
	in, err := command.StdinPipe()
	if err = errors.Join(err, command.Start()); err != nil {
		t.Fatal(err)
	}
	defer in.Close()
	go io.WriteString(in, strings.Repeat("line\n", 1000))
	for deadline := time.Now().Add(time.Minute); len(temporaries(folder)) == 0 && time.Now().Before(deadline); {
		time.Sleep(200 * time.Microsecond)
	}
	_ = command.Process.Signal(sig)
	_ = command.Wait()
	if end := command.ProcessState.Sys().(syscall.WaitStatus); end.Signal() != sig || stderr.Len() > 0 {
		t.Errorf("%v: it ended with %v, %q", sig, command.ProcessState, &stderr)
	}
	if left := temporaries(folder); sig != syscall.SIGKILL && len(left) > 0 {
		t.Errorf("%v leaves %q", sig, left)
	}
}

func catchable() []syscall.Signal {
	// A background job is started with SIGINT ignored, and so are its children.
	if signal.Ignored(os.Interrupt) {
		return []syscall.Signal{syscall.SIGTERM}
	}
	return []syscall.Signal{syscall.SIGINT, syscall.SIGTERM}
}

func TestSignalsInMidWrite(t *testing.T) {
	for _, sig := range append(catchable(), syscall.SIGKILL) {
		inFolder(t, "target", "old")
		interrupt(t, sig, ".", "convert", "-f", "lines", "-t", "counted", "-o", "target")
		wantContent(t, "target", "old")
	}
}

func TestAMigrationCanBeRunAgainAfterASignal(t *testing.T) {
	inFolder(t, "src/a", "text\r\n", "src/large", "")
	if err := os.Truncate("src/large", 100<<20); err != nil { // it takes a while to write
		t.Fatal(err)
	}
	for _, sig := range []syscall.Signal{catchable()[0], syscall.SIGKILL} {
		interrupt(t, sig, "dest", "migrate", "src", "dest")
	}
	if status, stderr := shell(t, "forthstr migrate src dest && cmp src/large dest/large"); status != 0 || len(temporaries("dest")) > 0 {
		t.Errorf("status %d, %q, %q", status, stderr, temporaries("dest"))
	}
	wantContent(t, "dest/a.txt", "text\n")
}

func TestAnUnreadableFileInABatch(t *testing.T) {
	inFolder(t, "a", "\x01a", "z", "\x01z", "out/loop.txt", "old")
	if err := os.Symlink("loop", "loop"); err != nil { // unreadable even for root
		t.Fatal(err)
	}
	if status, stderr := shell(t, "forthstr convert -f counted -t lines --out-dir out a loop z"); status != 2 || !strings.HasPrefix(stderr, "forthstr: loop: ") {
		t.Errorf("status %d, %q", status, stderr)
	}
	wantContent(t, "out/a.txt", "a\n")
	wantContent(t, "out/loop.txt", "old")
	wantContent(t, "out/z.txt", "z\n")
	if left := temporaries("out"); len(left) > 0 {
		t.Errorf("left %q", left)
	}
}
