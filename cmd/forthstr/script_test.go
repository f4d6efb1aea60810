package main

import (
	"errors"
	"os"
	"os/exec"
	"path/filepath"
	"strconv"
	"testing"

	"github.com/rogpeppe/go-internal/testscript"
)

func TestMain(m *testing.M) {
	testscript.Main(m, map[string]func(){"forthstr": main})
}

// TestScripts runs testdata/*.txtar. Beside the usual commands they have
//
//	bytes FILE TEXT      writes TEXT, with the escapes of a Go string
//	holds FILE TEXT      checks that FILE is just that
//	status N COMMAND...  runs a program, and checks its exit status
//
// and $SAMPLES names the project's testdata folder.
func TestScripts(t *testing.T) {
	samples, err := filepath.Abs("../../testdata")
	if err != nil {
		t.Fatal(err)
	}
	unquote := func(ts *testscript.TestScript, s string) string {
		text, err := strconv.Unquote(`"` + s + `"`)
		ts.Check(err)
		return text
	}
	testscript.Run(t, testscript.Params{
		Dir:   "testdata",
		Setup: func(env *testscript.Env) error { env.Setenv("SAMPLES", samples); return nil },
		Cmds: map[string]func(*testscript.TestScript, bool, []string){
			"bytes": func(ts *testscript.TestScript, _ bool, args []string) {
				ts.Check(os.MkdirAll(filepath.Dir(ts.MkAbs(args[0])), 0o777))
				ts.Check(os.WriteFile(ts.MkAbs(args[0]), []byte(unquote(ts, args[1])), 0o666))
			},
			"holds": func(ts *testscript.TestScript, _ bool, args []string) {
				if got, want := ts.ReadFile(args[0]), unquote(ts, args[1]); got != want {
					ts.Fatalf("%s holds %q, want %q", args[0], got, want)
				}
			},
			"status": func(ts *testscript.TestScript, _ bool, args []string) {
				err := ts.Exec(args[1], args[2:]...)
				if exit, ok := errors.AsType[*exec.ExitError](err); !ok || strconv.Itoa(exit.ExitCode()) != args[0] {
					ts.Fatalf("got %v, want exit status %s", err, args[0])
				}
			},
		},
	})
}
