package collection

import (
	"hash/maphash"
	"sync"

	"github.com/forthstr/forthstr/convert/detect"
	"github.com/forthstr/forthstr/convert/record/infer"
)

// unknownFiles remembers the contents that no format has fitted. Those take longest to detect, and a pile of disks has
// many of them several times. The zero value is ready for use.
type unknownFiles struct {
	mutex    sync.Mutex
	contents map[uint64]unknown // by their hash
}

// An unknown is the result for a file that had no help from its neighbours, and what it has asked of them.
type unknown struct {
	detect.Result
	asksPrograms, asksFiles bool
}

// standsAlone reports whether near has none of what u asks for.
func (u unknown) standsAlone(near infer.Neighbours) bool {
	return (!u.asksPrograms || len(near.Programs()) == 0) && (!u.asksFiles || len(near.Files()) == 0)
}

var contentSeed = maphash.MakeSeed()

// detect is [detect.Start.DetectAmong].
func (u *unknownFiles) detect(start detect.Start, near infer.Neighbours) detect.Result {
	if near.Programs == nil || start.Size != int64(len(start.Data)) {
		return start.DetectAmong(near)
	}
	key := maphash.Bytes(contentSeed, start.Data)
	u.mutex.Lock()
	earlier, isRepeated := u.contents[key]
	u.mutex.Unlock()
	if isRepeated && earlier.standsAlone(near) {
		return earlier.Result
	}

	var found unknown
	watched := near
	watched.Programs = func() []infer.Program {
		found.asksPrograms = true
		return near.Programs()
	}
	watched.Files = func() []infer.SideFile {
		found.asksFiles = true
		return near.Files()
	}
	found.Result = start.DetectAmong(watched)
	if !found.Known && found.standsAlone(near) {
		u.mutex.Lock()
		defer u.mutex.Unlock()
		if u.contents == nil {
			u.contents = make(map[uint64]unknown)
		}
		u.contents[key] = found
	}
	return found.Result
}
