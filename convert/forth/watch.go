package forth

// This file tells a caller what a program does.

// An Action is what a program does with its memory.
type Action uint8

// The actions. A copy is a Fetch and then a Store.
const (
	Fetch Action = iota
	Store
	Print
)

// An Event is one access of a program to its memory, or one piece of its output. What the system does to interpret
// and compile is in memory too, and so has its events.
type Event struct {
	Action Action
	// Address is where Data is. It is 0 for a single character that is printed.
	Address uint16
	// Data has the bytes that are fetched, have been stored or are printed. It is valid only during the call.
	Data []byte
	// File is set if Address lies in a block buffer, and Offset is then its place in that file.
	File   string
	Offset int
}

// watch reports an access to n bytes of memory.
func (m *Machine) watch(action Action, at, n cell) {
	if m.opts.Watch == nil || n == 0 {
		return
	}
	e := Event{Action: action, Address: at, Data: m.mem[at:min(int(at)+int(n), 1<<16)]}
	if f, offset := m.locate(at); f != nil {
		e.File, e.Offset = f.name, offset
	}
	m.opts.Watch(e)
}

// runWatched runs one word in the inner interpreter, and reports what it does. It returns as that does.
func (m *Machine) runWatched(run func(*Machine, int) int) (unused int) {
	code, at := m.get(m.w), m.get(m.sp)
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
