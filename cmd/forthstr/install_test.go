package main

import (
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"strings"
	"testing"
)

func output(t *testing.T, dir string, env []string, args ...string) string {
	t.Helper()
	command := exec.Command(args[0], args[1:]...)
	command.Dir, command.Env = dir, append(os.Environ(), env...)
	out, err := command.Output()
	if exit, ok := errors.AsType[*exec.ExitError](err); ok {
		t.Fatalf("%s: %s", args, exit.Stderr)
	} else if err != nil {
		t.Fatal(err)
	}
	return string(out)
}

func TestInstalledItNeedsNoCheckout(t *testing.T) {
	t.Parallel()
	bin := t.TempDir()
	output(t, "../..", []string{"GOBIN=" + bin}, "go", "install", "./cmd/forthstr")
	program := filepath.Join(bin, "forthstr")
	if runtime.GOOS == "windows" {
		program += ".exe"
	}
	if err := os.WriteFile(filepath.Join(bin, "a.dat"), []byte("\x05Gr\x94\x9ee"), 0o666); err != nil {
		t.Fatal(err)
	}
	if got := output(t, bin, nil, program, "convert", "-m", "atari", "-f", "counted", "-t", "lines", "a.dat"); got != "Größe\n" {
		t.Errorf("got %q", got)
	}
}

func TestAnotherModuleCanImportEachLibrary(t *testing.T) {
	t.Parallel()
	const module = "github.com/forthstr/forthstr"
	top, _ := filepath.Abs("../..")
	source := "package main\n"
	for name := range strings.FieldsSeq(output(t, top, nil, "go", "list", "./cstr", "./xchar/...", "./convert/...")) {
		if !strings.Contains(name, "/internal") {
			source += fmt.Sprintf("import _ %q\n", name)
		}
	}
	source += `import ("errors"; "fmt"; "strings"; "` + module + `/convert"; "` + module + `/convert/record")
func main() {
	_, err := record.ParseLayout(strings.NewReader("\nname float"))
	data, _ := errors.AsType[*convert.Error](err)
	fmt.Print(data.Line, errors.Is(err, convert.ErrSyntax))
}`
	dir := t.TempDir()
	mod, err1 := os.ReadFile(filepath.Join(top, "go.mod"))
	sum, err2 := os.ReadFile(filepath.Join(top, "go.sum"))
	theirs := fmt.Sprintf("%s\nrequire %s v0.0.0\nreplace %[2]s => %q\n", strings.Replace(string(mod), module, "example.com/user", 1), module, top)
	write := func(name, text string) error { return os.WriteFile(filepath.Join(dir, name), []byte(text), 0o666) }
	if err := errors.Join(err1, err2, write("go.mod", theirs), write("go.sum", string(sum)), write("main.go", source)); err != nil {
		t.Fatal(err)
	}
	if got := output(t, dir, nil, "go", "run", "."); got != "2 true" {
		t.Errorf("got %q", got)
	}
}
