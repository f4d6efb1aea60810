package report

import (
	"cmp"
	"crypto/sha256"
	"encoding/base32"
	"path"
	"slices"
	"strings"

	"github.com/forthstr/forthstr/convert"
	"github.com/forthstr/forthstr/convert/migrate"
)

// A pile is all the files of a migration, and what ties them together.
type pile struct {
	migration *migrate.Migration
	title     string
	site      *site

	files   []*file // those below a folder follow one another
	byPath  map[string]*file
	folders map[string]*folder
	copies  map[string][]*file // by their SHA-256
	pages   map[string]bool    // the names that have been given
	words   *wordIndex
	volumes []*volume
	harm    []string // of a disk that is the whole source
}

// A folder is one of the source, or what a container holds.
type folder struct {
	path, page string
	parent     *folder // nil at the top
	folders    []*folder
	files      []*file
	first, end int // the files at any depth below it, in pile.files
}

type file struct {
	*migrate.Migrated
	index  int // in pile.files
	page   string
	folder *folder

	programs    []int // the indexes of its parts that are Forth source
	definitions []definition
	err         error // why its content is not shown, or its edit would be refused
	// harm says what is damaged in an archive or a disk.
	harm []string
}

func newPile(m *migrate.Migration, title string) *pile {
	p := &pile{migration: m, title: visibleName(title), byPath: make(map[string]*file), folders: make(map[string]*folder), copies: make(map[string][]*file), pages: make(map[string]bool)}
	// No name has a NUL, so what lies in a folder comes before any longer name.
	inTreeOrder := func(a, b *migrate.Migrated) int {
		return strings.Compare(strings.ReplaceAll(a.Path, "/", "\x00"), strings.ReplaceAll(b.Path, "/", "\x00"))
	}
	p.folders["."] = &folder{path: ".", page: "folder"}
	shown := slices.DeleteFunc(slices.Clone(m.Files), isPrivate)
	for i, migrated := range slices.SortedFunc(slices.Values(shown), inTreeOrder) {
		if migrated.Outcome == migrate.Linked {
			migrated.Note = "a link" // its target is a path of this computer
		}
		f := &file{Migrated: migrated, index: i, page: p.newPage("f", migrated.Path) + ".html", folder: p.folderAt(path.Dir(migrated.Path), i)}
		p.files, f.folder.files = append(p.files, f), append(f.folder.files, f)
		p.byPath[f.Path] = f
		for in := f.folder; in != nil; in = in.parent {
			in.end = i + 1
		}
		if f.SHA256 != "" && f.Size > 0 {
			p.copies[f.SHA256] = append(p.copies[f.SHA256], f)
		}
	}
	p.findHarm()
	return p
}

// containerOf returns the archive or the disk that has a path or lies above it, or nil.
func (p *pile) containerOf(name string) *file {
	for ; name != "." && name != "/"; name = path.Dir(name) {
		if f := p.byPath[name]; f != nil {
			return f
		}
	}
	return nil
}

// hidden returns how many files are left out as private.
func (p *pile) hidden() int { return len(p.migration.Files) - len(p.files) }

// findHarm tells each archive and disk of its own faults, and of the files that cannot be read from it.
func (p *pile) findHarm() {
	for _, disk := range p.migration.Disks {
		for _, warning := range disk.Warnings {
			if f := p.containerOf(cmp.Or(disk.Path, ".")); f != nil {
				f.harm = append(f.harm, warning.Error())
			} else {
				p.harm = append(p.harm, warning.Error())
			}
		}
	}
	for _, member := range p.files {
		if f := p.containerOf(path.Dir(member.Path)); f != nil && member.Outcome == migrate.Damaged {
			f.harm = append(f.harm, "its file "+strings.TrimPrefix(member.Path, f.Path+"/")+" is damaged: "+member.Note)
		}
	}
}

// isPrivate reports whether a file belongs to today's computer and not to the old one: a hidden file such
// as .netrc, or one of git or another system of versions. No name on MS-DOS or the Atari starts with a dot.
func isPrivate(f *migrate.Migrated) bool {
	return slices.ContainsFunc(strings.Split(f.Path, "/"), func(name string) bool { return strings.HasPrefix(name, ".") || name == "CVS" })
}

// folderAt returns the folder with a path. If that is new, it starts with the file that has the given index.
func (p *pile) folderAt(name string, first int) *folder {
	if p.folders[name] == nil {
		parent := p.folderAt(path.Dir(name), first)
		p.folders[name] = &folder{path: name, page: p.newPage("d", name), parent: parent, first: first}
		parent.folders = append(parent.folders, p.folders[name])
	}
	return p.folders[name]
}

// newPage returns a name that depends on a path alone, so that links from elsewhere last. It holds nothing that a user has named.
func (p *pile) newPage(prefix, original string) string {
	const letters = 8
	sum := sha256.Sum256([]byte(original))
	name := prefix + strings.ToLower(base32.HexEncoding.EncodeToString(sum[:])[:letters])
	for p.pages[name] {
		name += "x"
	}
	p.pages[name] = true
	return name
}

func (f *file) link() link { return link{visibleName(f.Path), f.page} }

func (f *file) name() string { return visibleName(path.Base(f.Path)) }

func (d *folder) link() link {
	if d.parent == nil {
		return link{"All files", pageName(d.page, 0)}
	}
	return link{visibleName(path.Base(d.path)), pageName(d.page, 0)}
}

// crumbs returns the way down to d, which may be nil.
func (d *folder) crumbs() []link {
	if d == nil {
		return nil
	}
	return append(d.parent.crumbs(), d.link())
}

func (f *file) isProgram() bool { return f.programs != nil }

func (f *file) isConverted() bool { return f.Outcome == migrate.Converted }

// isGuess goes by the note too, since a manifest of an earlier release has no readings.
func (f *file) isGuess() bool { return f.IsDraft() || (f.isConverted() && f.Note != "") }

func (f *file) isDamaged() bool {
	return f.HasDamage || f.Outcome == migrate.Failed || f.Outcome == migrate.Damaged || f.harm != nil
}

// isShut reports whether f is an archive, an image or a packed program that was not opened.
func (f *file) isShut() bool { return f.IsUnopened && f.Unpacked == "" }

// A kind is a sort of file, with the page that lists them.
type kind struct{ name, page string }

func (f *file) kind() kind {
	_, isBlocks := f.Spec.BlockFormat()
	items := f.Spec.Format().Items
	switch {
	case f.Unpacked != "" || f.IsUnopened:
		return kind{"Archives and disks", "containers"}
	case f.Listing != "":
		return kind{"Saved Forth systems", "systems"}
	case f.IsProgramOrPicture():
		return kind{"Programs, pictures and other binary files", "binary"}
	case !f.isConverted():
		return kind{"Not converted", "unconverted"}
	case items == convert.Regions:
		return kind{"Stores, with several regions", "stores"}
	case items == convert.Records:
		return kind{"Tables", "tables"}
	case isBlocks && f.isProgram():
		return kind{"Forth source in blocks", "screens"}
	case isBlocks:
		return kind{"Other block files", "blocks"}
	case f.isProgram():
		return kind{"Forth source as text", "source"}
	case items == convert.Strings:
		return kind{"Lists of strings", "strings"}
	}
	return kind{"Text", "text"}
}

// reading returns how f is read. It leaves out the path of a layout, which may be private.
func (f *file) reading() string { return f.Spec.Without("layout").String() }

// about says in a few words what f is.
func (f *file) about() string {
	if f.isConverted() {
		return f.reading()
	}
	return visibleName(f.Note)
}
