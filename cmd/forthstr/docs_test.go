//go:build unix

package main

import (
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"testing"
)

var fence = regexp.MustCompile("(?ms)^```(\\w*)\n(.*?)^```$")

// TestTheDocsShowRealRuns runs the console blocks of each page in order, in a
// folder with a copy of the samples.
func TestTheDocsShowRealRuns(t *testing.T) {
	pages, _ := filepath.Glob("../../docs/*.md")
	commands := 0
	for _, page := range append(pages, "../../README.md") {
		text, err := os.ReadFile(page)
		if _, missing := exec.LookPath("sqlite3"); missing != nil && strings.Contains(string(text), "$ sqlite3") {
			t.Logf("%s is not run, since sqlite3 is not installed", page)
			continue
		}
		dir := t.TempDir()
		if err == nil {
			err = os.CopyFS(filepath.Join(dir, "testdata"), os.DirFS("../../testdata"))
		}
		if err != nil {
			t.Fatal(err)
		}
		for _, block := range fence.FindAllStringSubmatch(string(text), -1) {
			if block[1] != "console" {
				if regexp.MustCompile(`(?m)(^|\$ |\| |go run \S*)forthstr `).MatchString(block[2]) {
					t.Errorf("%s: this is in no console block, and so is not run:\n%s", page, block[2])
				}
				continue
			}
			for _, run := range regexp.MustCompile(`(?m)^\$ `).Split(block[2], -1)[1:] {
				command, want, _ := strings.Cut(run, "\n")
				sh := exec.Command("sh", "-c", strings.Replace(command, "go run ./cmd/forthstr", "forthstr", 1))
				sh.Dir, sh.Env = dir, append(os.Environ(), "LC_ALL=C")
				// Some runs show a failure, and then the output says so.
				if got, _ := sh.CombinedOutput(); string(got) != want {
					t.Errorf("%s: $ %s\n%s\nbut the page shows\n%s", page, command, got, want)
				}
				commands++
			}
		}
	}
	if commands == 0 {
		t.Error("no command was found")
	}
}

// TestTheGoProgramsOfTheDocsRun compares the output of each with the text block that follows it.
func TestTheGoProgramsOfTheDocsRun(t *testing.T) {
	t.Parallel()
	for _, page := range []string{"../../README.md", "../../docs/libraries.md"} {
		text, _ := os.ReadFile(page)
		blocks, programs := fence.FindAllStringSubmatch(string(text), -1), 0
		for i, block := range blocks {
			if block[1] != "go" {
				continue
			}
			file := filepath.Join(t.TempDir(), "main.go")
			if err := os.WriteFile(file, []byte(block[2]), 0o666); err != nil {
				t.Fatal(err)
			}
			if got := output(t, "../..", nil, "go", "run", file); got != blocks[i+1][2] {
				t.Errorf("%s: a program prints\n%s", page, got)
			}
			programs++
		}
		if programs == 0 {
			t.Errorf("%s has no program", page)
		}
	}
}
