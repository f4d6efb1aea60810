package migrate

import (
	"crypto/sha256"
	"fmt"
	"iter"
	"path"
	"strings"
	"unicode"

	"github.com/forthstr/forthstr/convert"
	"github.com/forthstr/forthstr/convert/migrate/internal/kept"
)

// A Table is one of a migrated folder, with its edits.
type Table struct {
	File *Migrated
	// Name is made of the path of the file and the name of any region, in letters, digits and _. It fits SQL, and no other table has it.
	Name string
	// Region.Spec reads the table from Data.
	Region convert.Region
	Data   []byte
}

// Tables yields all the tables of m. If Restore would refuse the edit of any, it yields only those errors, each with its File.
func (m *Migration) Tables() iter.Seq2[Table, error] {
	return func(yield func(Table, error) bool) {
		var files []*Migrated
		hasErrors, sharers := false, make(map[string]int)
		for _, f := range m.Files {
			if items := f.Spec.Format().Items; f.Outcome != Converted || (items != convert.Records && items != convert.Regions) {
				continue
			}
			files = append(files, f)
			sharers[tablePrefix(f.Path)]++
			if _, err := m.CheckEdit(f); err != nil {
				if hasErrors = true; !yield(Table{File: f}, err) {
					return
				}
			}
		}
		names := tableNames{sharers, make(map[string]bool)}
		for i := 0; i < len(files) && !hasErrors; i++ {
			tables, err := m.tablesOf(files[i], names)
			if err != nil && !yield(Table{File: files[i]}, err) {
				return
			}
			for _, t := range tables {
				if !yield(t, nil) {
					return
				}
			}
		}
	}
}

func (m *Migration) tablesOf(f *Migrated, names tableNames) (tables []Table, err error) {
	data, spec, err := m.Read(f)
	if err != nil {
		return nil, err
	}
	regions, err := kept.RegionsOf(spec)
	if err != nil {
		return nil, err
	}
	prefix := names.prefixFor(f.Path, regions)
	for _, region := range regions {
		if region.Spec.Format().Items == convert.Records {
			tables = append(tables, Table{f, joinName(prefix, region), region, data})
		}
	}
	return tables, nil
}

type tableNames struct {
	sharers map[string]int // how many files have each prefix
	taken   map[string]bool
}

// prefixFor adds a digest of the path to a prefix that is too long, or not the file's alone.
func (n tableNames) prefixFor(name string, regions []convert.Region) string {
	const longest = 36 // bytes, which leaves room for a region and _deleted
	prefix := tablePrefix(name)
	isFree := n.sharers[prefix] == 1 && len(prefix) <= longest
	for _, region := range regions {
		isFree = isFree && !n.taken[strings.ToLower(joinName(prefix, region))]
	}
	if !isFree {
		end := strings.ToValidUTF8(prefix[max(len(prefix)-longest, 0):], "")
		prefix = fmt.Sprintf("%s_%.3x", end, sha256.Sum256([]byte(name)))
	}
	for _, region := range regions {
		for _, suffix := range []string{"", "_deleted", "_raw"} {
			n.taken[strings.ToLower(joinName(prefix, region))+suffix] = true
		}
	}
	return prefix
}

func joinName(prefix string, region convert.Region) string {
	if region.Name == "" {
		return prefix
	}
	return prefix + "_" + region.Name
}

func tablePrefix(name string) string { return TableName(strings.TrimSuffix(name, path.Ext(name))) }

// TableName returns a name as SQL needs no quotes for it, unless it starts with a digit or is a keyword.
func TableName(name string) string {
	return strings.Map(func(c rune) rune {
		if unicode.IsLetter(c) || unicode.IsDigit(c) {
			return unicode.ToLower(c)
		}
		return '_'
	}, name)
}
