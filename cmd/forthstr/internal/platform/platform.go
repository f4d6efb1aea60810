// Package platform holds what the command does differently on Windows. The system
// is a value, so that all of it can be tested anywhere.
package platform

import (
	"errors"
	"io/fs"
	"os"
	"path"
	"path/filepath"
	"runtime"
	"strings"
	"syscall"
)

// A System is a value of [runtime.GOOS].
type System string

// The system that differs, and the one that the program runs on.
const (
	Windows System = "windows"
	Current        = System(runtime.GOOS)
)

// IsFile is [fs.FileMode.IsRegular], but also true of a reparse point, such as a
// file in OneDrive, which Go calls irregular.
func IsFile(mode fs.FileMode) bool { return mode.Type()&^fs.ModeIrregular == 0 }

// IsClosedPipe reports whether err says that the next stage of a pipeline has ended.
func (s System) IsClosedPipe(err error) bool {
	const brokenPipe, noData = syscall.Errno(109), syscall.Errno(232)
	hasWindowsCode := errors.Is(err, brokenPipe) || errors.Is(err, noData)
	return errors.Is(err, syscall.EPIPE) || (s == Windows && hasWindowsCode)
}

// ExpandWildcards does for the shells of Windows what the others do themselves.
// A pattern that matches nothing stays, and is reported when it is opened.
func (s System) ExpandWildcards(args []string) (names []string) {
	if s != Windows {
		return args
	}
	for _, arg := range args {
		if matches := expand(arg); len(matches) > 0 {
			names = append(names, matches...)
		} else {
			names = append(names, arg)
		}
	}
	return names
}

// expand differs from [filepath.Glob] as Windows does: letter case does not count,
// [ is a plain character, and *.* also matches a name with no dot.
func expand(pattern string) (names []string) {
	hasWildcard := func(s string) bool { return strings.ContainsAny(s[len(filepath.VolumeName(s)):], "*?") }
	if !hasWildcard(pattern) {
		if _, err := os.Lstat(pattern); err != nil {
			return nil
		}
		return []string{pattern}
	}
	folder, base := filepath.Split(pattern)
	folders := []string{folder}
	if hasWildcard(folder) {
		folders = expand(filepath.Clean(folder))
	}
	glob := strings.ReplaceAll(strings.ToLower(base), "[", `\[`)
	for _, folder := range folders {
		entries, _ := os.ReadDir(filepath.Clean(folder)) // what is no folder has no matches
		for _, entry := range entries {
			name := strings.ToLower(entry.Name())
			matches, _ := path.Match(glob, name)
			matchesWithDot, _ := path.Match(glob, name+".")
			if matches || (matchesWithDot && strings.HasSuffix(glob, ".*")) {
				names = append(names, filepath.Join(folder, entry.Name()))
			}
		}
	}
	return names
}
