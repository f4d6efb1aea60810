package forth

import (
	"context"
	"maps"
)

// This file lets a caller try the words of a program one by one.

// A Word is one that the program has defined.
type Word struct {
	Name    string // as the source spells it
	Definer string // the word that has made it, such as : or CONSTANT
	Place
	// XT is its execution token. Its body lies from XT+2 up to End.
	XT, End uint16
}

// Words returns those of the program, in the order of their definition.
func (m *Machine) Words() (words []Word) {
	for i, d := range m.definitions {
		end := m.get(hereAt)
		if i+1 < len(m.definitions) {
			end = m.definitions[i+1].link - 2
		}
		if d.link >= m.systemEnd {
			words = append(words, Word{m.decode([]byte(d.spelling)), m.decode([]byte(d.definer)), d.Place, d.xt, end})
		}
	}
	return words
}

// Call executes a word with the given stack, whose top comes last, and returns the stack that it leaves.
func (m *Machine) Call(ctx context.Context, w Word, stack ...uint16) (left []uint16, err error) {
	m.sp = stackBase
	m.push(stack...)
	m.set(blkAt, 0)
	m.set(lineLengthAt, 0)
	if err := m.execute(ctx, w.XT); err != nil {
		return nil, err
	}
	for at := cell(stackBase - 2); at >= m.sp; at -= 2 {
		left = append(left, m.get(at))
	}
	return left, nil
}

// Cell returns the cell at an address.
func (m *Machine) Cell(address uint16) uint16 { return m.get(address) }

// SetCell stores one.
func (m *Machine) SetCell(address, x uint16) { m.set(address, x) }

// Steps returns how many the machine has taken.
func (m *Machine) Steps() int64 { return m.steps }

// CurrentFile returns the name of the file that BLOCK reads, in capitals.
func (m *Machine) CurrentFile() string { return dosName(m.nameInFCB(m.get(m.currentFileAt))) }

// AddFile lets the program see a file that is not among [Options.Files], or in the place of one that is.
func (m *Machine) AddFile(name string, data []byte) error {
	return m.addFile(&file{key: dosName(name), name: name, data: data, isShared: true})
}

// CopyFrom gives m the memory and the files that another machine has, with empty block buffers. Of opts it takes all
// but the dialect, the byte order and the keyboard. The two must not run at the same time.
func (m *Machine) CopyFrom(other *Machine, opts Options) {
	definitions, stubs, files := m.definitions[:0], m.stubs[:0], m.disk.files
	if other.disk.folder == nil {
		other.disk.folder = make(map[string]*file)
	}
	*m = *other
	m.definitions, m.stubs = append(definitions, other.definitions...), append(stubs, other.stubs...)
	m.replacements, m.copies, m.hasEnded = maps.Clone(other.replacements), nil, false
	if clear(files); files == nil {
		files = make(map[string]*file)
	}
	for key, f := range other.disk.files {
		if f != nil {
			f.isShared = true
			f = new(*f)
		}
		files[key] = f
	}
	m.disk.files = files
	if m.main != nil {
		m.main = files[m.main.key]
	}
	m.emptyBuffers()
	opts.Keyboard = false
	m.setOptions(opts)
}
