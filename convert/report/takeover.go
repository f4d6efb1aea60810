package report

import (
	"bytes"
	"cmp"
	"crypto/sha256"
	"errors"
	"fmt"
	"io/fs"
	"maps"
	"path"
	"path/filepath"
	"regexp"
	"slices"
	"strings"

	"github.com/forthstr/forthstr/convert/internal/disk/filetree"
	"github.com/forthstr/forthstr/convert/problem"
)

// This file tells the pages of an earlier report from the user's own files, and replaces only the first.

// markHeading starts the file that marks a report. Below it stand the SHA-256 and the name of each of its files.
const markHeading = "forthstr report replaces and removes these files, unless they have been changed."

func (s *site) takeOver() error {
	entries, err := fs.ReadDir(s.FS(), ".")
	if err != nil {
		return err
	}
	isMark := func(e fs.DirEntry) bool { return e.Name() == filetree.ReportMark }
	isVisible := func(e fs.DirEntry) bool { return !strings.HasPrefix(e.Name(), ".") }
	if !slices.ContainsFunc(entries, isMark) && slices.ContainsFunc(entries, isVisible) {
		return problem.WithHint(fmt.Errorf("%s holds other files than a report; nothing was written", s.Name()), "name a new or an empty folder")
	}
	if slices.ContainsFunc(entries, isMark) {
		if err := s.readMark(); err != nil {
			return s.named(filetree.ReportMark, err)
		}
	} else if err := s.markAtOnce(); err != nil {
		return err
	}
	if err := s.batch.Mkdir(pagesFolder, 0o777); err != nil && !errors.Is(err, fs.ErrExist) {
		return s.named(pagesFolder, err)
	}
	assets, err := embedded.ReadDir("assets")
	for i := 0; err == nil && i < len(assets); i++ {
		content, _ := embedded.ReadFile("assets/" + assets[i].Name()) // it is listed
		err = s.put(path.Join(pagesFolder, assets[i].Name()), content)
	}
	return err
}

// markAtOnce lets the next run take over a new folder in which this one is killed.
func (s *site) markAtOnce() error {
	return s.named(filetree.ReportMark, s.WriteFile(filetree.ReportMark, []byte(markHeading+"\n"), 0o666))
}

func (s *site) readMark() error {
	mark, err := s.ReadFile(filetree.ReportMark)
	if err != nil {
		return err
	}
	s.earlier = make(map[string]string)
	list, hasList := strings.CutPrefix(string(mark), markHeading)
	if !hasList {
		return s.findUnlisted()
	}
	for line := range strings.Lines(list) {
		if sum, name, ok := strings.Cut(strings.TrimSpace(line), " "); ok {
			s.earlier[name] = sum
		}
	}
	return nil
}

// findUnlisted finds the files of a report whose mark has no list, by the names that its pages have.
func (s *site) findUnlisted() error {
	const pages = `[fd][0-9a-v]{8}x*|folder|find|words|names|guesses|damaged|shut|duplicates|containers|systems|binary|unconverted|stores|tables|screens|blocks|source|strings|text`
	isOurs := regexp.MustCompile(`^pages/((` + pages + `)(-\d+)?\.html|style\.css|icon\.svg|(copy|find|index|text-\d+)\.js)$`)
	names, err := fs.Glob(s.FS(), pagesFolder+"/*")
	for _, name := range append(names, indexPage) {
		if name == indexPage || isOurs.MatchString(name) {
			s.earlier[name], _ = s.digestOf(name)
		}
	}
	return err
}

// digestOf returns "" for a file that is not there. Line ends do not count, since git may change them.
func (s *site) digestOf(name string) (string, error) {
	content, err := s.ReadFile(name)
	if errors.Is(err, fs.ErrNotExist) {
		return "", nil
	}
	return digest(content), s.named(name, err)
}

func digest(content []byte) string {
	return fmt.Sprintf("%x", sha256.Sum256(bytes.ReplaceAll(content, []byte("\r\n"), []byte("\n"))))
}

// put writes a file under a temporary name, unless it is there already.
func (s *site) put(name string, content []byte) error {
	sum := digest(content)
	s.mutex.Lock()
	s.written[name] = sum
	s.mutex.Unlock()
	switch there, err := s.digestOf(name); {
	case err != nil || there == sum:
		return err
	case there != "" && there != s.earlier[name]:
		return s.refuse(name, "would be overwritten")
	}
	return s.stage(name, content)
}

func (s *site) stage(name string, content []byte) error {
	file, err := s.batch.Create(name, 0o666)
	if err != nil {
		return err
	}
	_, err = file.Write(content)
	return cmp.Or(err, file.Close())
}

func (s *site) refuse(name, fate string) error {
	err := fmt.Errorf("%s is not as a report has written it, and %s; nothing was written", filepath.Join(s.Name(), name), fate)
	return problem.WithHint(err, "move it away, or name another folder")
}

// commit puts the new report in the place of the earlier one. The pages that only that has must go, since
// they may show what is no longer to be published.
func (s *site) commit() error {
	for _, name := range slices.Sorted(maps.Keys(s.earlier)) {
		if s.written[name] != "" {
			continue
		}
		there, err := s.digestOf(name)
		if err == nil && there != "" && there != s.earlier[name] {
			err = s.refuse(name, "is no part of the new one")
		} else if err == nil && there != "" {
			err = s.named(name, s.batch.Remove(name))
		}
		if err != nil {
			return err
		}
	}
	mark := []byte(markHeading + "\n")
	for _, name := range slices.Sorted(maps.Keys(s.written)) {
		mark = fmt.Appendln(mark, s.written[name], name)
	}
	if err := s.stage(filetree.ReportMark, mark); err != nil {
		return err
	}
	return s.batch.Commit()
}

// Close leaves the folder as it was, unless the report is committed.
func (s *site) Close() error {
	s.batch.Discard()
	return s.Root.Close()
}
