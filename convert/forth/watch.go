package forth

import "slices"

// This file tells a caller what a program does.

// An Action is what a program does.
type Action uint8

// The actions. A copy is a Read and then a Write.
const (
	Fetch Action = iota // a number, as with C@, @ or 2@
	Store               // a number
	Read                // a range of bytes
	Write               // a range of bytes
	Print
	Call // of one of its own words
	Skip // of a word that cannot run, with [Options.SkipMissing]
)

// An Event is one access of a program to its memory, one piece of its output, or one call. What the system does to
// interpret and compile is in memory too, and so has its events.
type Event struct {
	Action Action
	// Address is where Data is, or the [Word.XT] of a call. It is 0 for a single character that is printed.
	Address uint16
	// Data has the bytes that are fetched, have been stored or are printed. It is valid only during the call.
	Data []byte
	// From is the place in the definition that is running, which tells the accesses of a loop from others.
	From uint16
	// File and Offset are as [Machine.Locate] gives them for Address.
	File   string
	Offset int
}

// A copied is a range of memory that has been filled from a file.
type copied struct {
	at, size cell
	file     *file
	offset   int
}

// watch reports an access to n bytes of memory.
func (m *Machine) watch(action Action, at, n cell) {
	if m.opts.Watch == nil || n == 0 {
		return
	}
	e := Event{Action: action, Address: at, From: m.ip, Data: m.mem[at:min(int(at)+int(n), 1<<16)]}
	e.File, e.Offset = m.Locate(at)
	m.tellWatcher(e)
}

func (m *Machine) tellWatcher(e Event) {
	if m.opts.Watch != nil && !m.opts.Watch(e) {
		m.isRunning = false
	}
}

// watchMove is called after a copy within memory.
func (m *Machine) watchMove(from, to, n cell) {
	if m.opts.Watch != nil {
		m.watch(Read, from, n)
		f, offset := m.locate(from)
		m.watchCopy(f, offset, to, n)
	}
}

// watchCopy is called after a copy from f, which may be nil. From then on, the bytes stand for the place in a file that they came from.
func (m *Machine) watchCopy(f *file, offset int, to, n cell) {
	const mostCopies = 64
	if m.opts.Watch == nil || n == 0 {
		return
	}
	m.copies = slices.DeleteFunc(m.copies, func(c copied) bool { return c.at == to })
	m.watch(Write, to, n)
	if f != nil && to < buffersAt {
		m.copies = append(m.copies[max(len(m.copies)+1-mostCopies, 0):], copied{to, n, f, offset})
	}
}

// Locate returns the file and the offset that an address stands for, or "". It knows the block buffers and, if the
// machine is watched, what has been copied out of them or read from a file.
func (m *Machine) Locate(address uint16) (name string, offset int) {
	if f, offset := m.locate(address); f != nil {
		return f.name, offset
	}
	return "", 0
}

func (m *Machine) locate(address cell) (*file, int) {
	for i := 0; address >= buffersAt && i < len(m.buffers); i++ {
		if b := &m.buffers[i]; address-b.at < blockSize && b.file != "" {
			return m.disk.files[b.file], b.number*blockSize + int(address-b.at)
		}
	}
	for _, c := range slices.Backward(m.copies) {
		if address-c.at < c.size {
			return c.file, c.offset + int(address-c.at)
		}
	}
	return nil, 0
}

// runWatched runs one word in the inner interpreter, and reports what it does. It returns as that does.
func (m *Machine) runWatched(run func(*Machine, int) int) (unused int) {
	code, at := m.get(m.w), m.get(m.sp)
	if m.w >= m.systemEnd {
		m.tellWatcher(Event{Action: Call, Address: m.w})
	}
	size := cell(2)
	if code == codeCFetch || code == codeCStore {
		size = 1
	}
	if code == codeFetch || code == codeCFetch || code == codePlusStore {
		m.watch(Fetch, at, size)
	}
	unused = run(m, 1)
	if code == codeStore || code == codeCStore || code == codePlusStore {
		m.watch(Store, at, size)
	}
	return unused
}
