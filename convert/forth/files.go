package forth

import (
	"bytes"
	"errors"
	"fmt"
	"io/fs"
	"maps"
	"regexp"
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/forthstr/forthstr/convert/block"
	"github.com/forthstr/forthstr/convert/internal/chars/textin"
	"github.com/forthstr/forthstr/convert/internal/disk/filetree"
	"github.com/forthstr/forthstr/convert/internal/fault"
	"github.com/forthstr/forthstr/convert/internal/score/sniff"
)

// This file is the disk of the program: the files of one folder, read into memory and changed only there.

// These limits are variables so that tests can lower them.
var (
	maxDiskSize int64 = 128 << 20 // of all files that the program has opened or made
	maxFiles          = 256
)

// A File is one that the program has changed or made.
type File struct {
	Name string
	Data []byte
}

type file struct {
	key       string // its name on MS-DOS
	name      string
	data      []byte
	isText    bool // it is source with lines
	isChanged bool
	isShared  bool // data also belongs to the caller
}

// A disk has the files that are in use, by their DOS names. A deleted one is nil.
type disk struct {
	files map[string]*file
	size  int64
	// folder has the files as they were read, for all copies of a machine. It may be nil.
	folder map[string]*file
}

// dosName returns a name as MS-DOS takes it: without a drive or folders, in capitals, and cut to 8 and 3 characters.
func dosName(name string) string {
	name = strings.ToUpper(name[strings.LastIndexAny(name, `:\/`)+1:])
	stem, extension, _ := strings.Cut(name, ".")
	extension, _, _ = strings.Cut(extension, ".")
	cut := func(s string, n int) string { return string([]rune(s)[:min(utf8.RuneCountInString(s), n)]) }
	return strings.TrimSuffix(cut(strings.TrimSpace(stem), 8)+"."+cut(strings.TrimSpace(extension), 3), ".")
}

// lookUp returns the name in the folder that a DOS name stands for. Links and hidden files are not there.
func (m *Machine) lookUp(key string) (found string) {
	if m.opts.Files == nil {
		return ""
	}
	entries, _ := fs.ReadDir(m.opts.Files, ".") // what can be listed will do
	if !m.opts.DryRun {                         // which has few steps
		m.steps += int64(len(entries)) << 10
	}
	for _, e := range entries {
		switch name := e.Name(); {
		case !filetree.IsFile(e.Type()) || strings.HasPrefix(name, "."):
		case strings.EqualFold(name, key):
			return name
		case found == "" && dosName(name) == key:
			found = name
		}
	}
	return found
}

// openFile returns nil, and no error, if there is no such file.
func (m *Machine) openFile(name string) (*file, error) {
	key := dosName(name)
	if f, isKnown := m.disk.files[key]; isKnown {
		return f, nil
	}
	f, wasRead := m.disk.folder[key]
	if !wasRead {
		var err error
		if f, err = m.readFile(key); err != nil {
			return nil, err
		}
		if m.disk.folder != nil {
			m.disk.folder[key] = f
		}
	}
	if f == nil {
		return nil, nil
	}
	f = new(*f)
	return f, m.addFile(f)
}

func (m *Machine) readFile(key string) (*file, error) {
	name := m.lookUp(key)
	if name == "" {
		return nil, nil
	}
	data, err := filetree.ReadSome(m.opts.Files, name, maxDiskSize)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", name, filetree.Cause(err))
	}
	if strings.Count(name, ".") > 1 && !isScreens(name, data) {
		return nil, nil // STOCK.DAT.csv is not STOCK.DAT
	}
	return m.newFile(key, name, data)
}

// newFile turns the text of screens into blocks.
func (m *Machine) newFile(key, name string, data []byte) (*file, error) {
	if !isScreens(name, data) {
		return &file{key: key, name: name, data: data, isText: isText(data), isShared: true}, nil
	}
	blocks, err := m.blocksOf(data)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", name, err)
	}
	return &file{key: key, name: strings.TrimSuffix(name, ".txt"), data: blocks, isShared: true}, nil
}

// isScreens reports whether a file is the text of a block file. Source that was once in blocks often keeps the
// headings of fb2fth as comments, under a name such as CORE.FS.
func isScreens(name string, data []byte) bool {
	firstLine, _, _ := bytes.Cut(bytes.TrimSpace(data), []byte("\n"))
	return block.IsScreens(data) && (strings.HasSuffix(name, ".txt") || !bytes.Contains(firstLine, []byte("***")))
}

func (m *Machine) blocksOf(screens []byte) (blocks []byte, err error) {
	shape := block.FormatOf(screens)
	shape.Charset = m.opts.Charset
	reader, err := block.NewReader(bytes.NewReader(screens), shape)
	if err != nil {
		return nil, err
	}
	blocks = bytes.Repeat([]byte{' '}, int(min(shape.First, 1<<15))*blockSize)
	for b, err := range reader.All() {
		if err != nil {
			return nil, err
		}
		if blocks = append(blocks, b...); int64(len(blocks)) > maxDiskSize {
			return nil, errors.New("it is larger than " + fault.SizeLimit(maxDiskSize))
		}
	}
	return blocks, nil
}

// isText tells source with lines from a block file, which has line ends only in the last columns, or among binary data.
func isText(data []byte) bool {
	first := data[:min(len(data), blockSize)]
	if textin.IsUTF16(data) || len(data) < blockSize {
		return true
	}
	for at, char := range first {
		if (char == '\n' || char == '\r') && at%lineSize < lineSize-2 {
			return len(data)%blockSize != 0 || sniff.CountOddControls(first) == 0
		}
	}
	return false
}

func (m *Machine) addFile(f *file) error {
	if m.disk.files == nil {
		m.disk.files = make(map[string]*file)
	}
	if _, isKnown := m.disk.files[f.key]; !isKnown && len(m.disk.files) == maxFiles {
		return fmt.Errorf("the program uses more than the limit of %d files", maxFiles)
	}
	if err := m.disk.grow(len(f.data)); err != nil {
		return err
	}
	m.disk.files[f.key] = f
	return nil
}

func (d *disk) grow(n int) error {
	if d.size+int64(n) > maxDiskSize {
		return errors.New("the files of the program are larger than " + fault.SizeLimit(maxDiskSize) + " in all")
	}
	d.size += int64(n)
	return nil
}

// makeFile creates an empty file, or empties one.
func (m *Machine) makeFile(name string) error {
	if m.opts.DryRun {
		return nil
	}
	key := dosName(name)
	isSafe := regexp.MustCompile(`^[\pL\pN_$#@!%&'(){}~^-]+(\.[\pL\pN_$#@!%&'(){}~^-]+)?$`)
	isDevice := regexp.MustCompile(`^(CON|PRN|AUX|NUL|COM\d|LPT\d)(\.|$)`)
	if m.steps += 1 << 12; !isSafe.MatchString(key) || isDevice.MatchString(key) {
		return fmt.Errorf("%q cannot be the name of a file", key)
	}
	f := &file{key: key, name: key, isChanged: true}
	if old := m.disk.files[key]; old != nil {
		f.name, m.disk.size = old.name, m.disk.size-int64(len(old.data))
	} else if name := m.lookUp(key); strings.EqualFold(name, key) {
		f.name = name
	}
	return m.addFile(f)
}

func (m *Machine) write(f *file, data []byte, offset int64) {
	if m.opts.DryRun {
		return
	}
	missing := int(max(offset+int64(len(data))-int64(len(f.data)), 0))
	if err := m.disk.grow(missing); err != nil {
		m.fail(err.Error(), "")
		return
	}
	if missing == 0 && bytes.Equal(f.data[offset:][:len(data)], data) {
		return
	}
	if f.isShared {
		f.data, f.isShared = bytes.Clone(f.data), false
	}
	f.data, f.isChanged = append(f.data, make([]byte, missing)...), true
	copy(f.data[offset:], data)
}

func (m *Machine) changedFiles() (files []File) {
	for _, key := range slices.Sorted(maps.Keys(m.disk.files)) {
		if f := m.disk.files[key]; f != nil && f.isChanged {
			f.isShared = true
			files = append(files, File{f.name, f.data})
		}
	}
	return files
}

// nameInFCB returns the name in a file control block.
func (m *Machine) nameInFCB(fcb cell) string {
	if at := m.dialect.countedNameAt; at > 0 {
		return m.decode(m.counted(fcb + at))
	}
	return m.decode(m.bytes(fcb+1, 8)) + "." + m.decode(m.bytes(fcb+9, 3))
}

// fileOf returns the file of a file control block, or stops the run and returns nil.
func (m *Machine) fileOf(fcb cell) *file {
	m.steps += 200
	name := dosName(m.nameInFCB(fcb))
	if fcb == 0 || name == "" {
		m.abort("no file is open", "", "no file")
		return nil
	}
	f, err := m.openFile(name)
	if err != nil {
		m.fail(err.Error(), "")
		return nil
	}
	if f == nil {
		m.abort("there is no file "+name, "put it beside the source", "file not found")
	}
	return f
}

func (m *Machine) popFile() *file { return m.fileOf(m.pop()) }

var fileWords = []primitive{
	// ( fcb -- flag ) tells whether the file exists.
	{"(EXISTS?)", func(m *Machine) {
		f, err := m.openFile(m.nameInFCB(m.pop()))
		m.failOn(err)
		m.push(flag(f != nil))
	}},
	// ( fcb -- ud ) gives its size in bytes.
	{"(SIZE)", func(m *Machine) {
		if f := m.popFile(); f != nil {
			m.pushDouble(uint32(len(f.data)))
		}
	}},
	// ( fcb -- ) creates it, or empties it.
	{"(MAKE)", func(m *Machine) { m.failOn(m.makeFile(m.nameInFCB(m.pop()))) }},
	// ( fcb -- ) deletes it, for the rest of the run.
	{"(DELETE)", func(m *Machine) {
		key := dosName(m.nameInFCB(m.pop()))
		if f, _ := m.openFile(key); f != nil && !m.opts.DryRun {
			m.disk.files[key], m.disk.size = nil, m.disk.size-int64(len(f.data))
		}
	}},
	// ( addr len ud fcb -- n ) reads from offset ud on, and gives how many bytes there were.
	{"(READ)", func(m *Machine) {
		if f := m.popFile(); f != nil {
			offset := min(int64(m.popDouble()), int64(len(f.data)))
			at, length := m.pop2()
			n := cell(copy(m.bytes(at, length), f.data[offset:]))
			m.tellWatcher(Event{Action: Read, Address: at, Data: m.bytes(at, n), File: f.name, Offset: int(offset)})
			m.watchCopy(f, int(offset), at, n)
			m.push(n)
		}
	}},
	// ( addr len ud fcb -- ) writes at offset ud.
	{"(WRITE)", func(m *Machine) {
		if f := m.popFile(); f != nil {
			offset := int64(m.popDouble())
			at, length := m.pop2()
			m.tellWatcher(Event{Action: Write, Address: at, Data: m.bytes(at, length), File: f.name, Offset: int(offset)})
			m.write(f, m.bytes(at, length), offset)
		}
	}},
}
