package store

import (
	"fmt"

	"github.com/forthstr/forthstr/convert/internal/fault"
	"github.com/forthstr/forthstr/convert/internal/format"
	"github.com/forthstr/forthstr/convert/internal/table/dbase"
	"github.com/forthstr/forthstr/convert/record"
)

// This file finds the free room that a record or a text can grow into.

// room knows the bytes that are in use, whatever they look like.
type room struct {
	isTaken map[string][]bool // for each byte of each old file
	top     map[string]int64  // where the last text of each ends
}

func newRoom(files Image, taken []Span) room {
	r := room{make(map[string][]bool), make(map[string]int64)}
	for extension, data := range files {
		r.isTaken[extension] = make([]bool, len(data))
	}
	for _, s := range taken {
		r.take(s)
	}
	return r
}

func (r *room) take(s Span) {
	isTaken := r.isTaken[s.File]
	for at := s.Start; at < min(s.End, int64(len(isTaken))); at++ {
		isTaken[at] = true
	}
}

// claimText notes that a text lies in s. A memo has the rest of its last block too.
func (e *editor) claimText(f *field, s Span) {
	if s.size() > 0 {
		s.End = e.endOfOwn(f, s)
		e.take(s)
		e.top[s.File] = max(e.top[s.File], s.End)
	}
}

func (e *editor) endOfOwn(f *field, s Span) int64 {
	if f.Type == record.Memo {
		return e.memos(f).RoundUp(s.End)
	}
	return s.End
}

func (e *editor) memos(f *field) dbase.Memos {
	return dbase.OpenMemos(e.old[f.file], f.file, e.old[""])
}

// free returns how many bytes at the start of s nothing else uses. They must be filler, or
// else known to be free. mayGrow lets them run past the end of the file.
func (e *editor) free(s Span, isKnown, mayGrow bool) int64 {
	file, isTaken := e.now[s.File], e.isTaken[s.File]
	for at := s.Start; at < s.End; at++ {
		if at >= int64(len(file)) && mayGrow {
			break
		}
		isOthers := at < int64(len(isTaken)) && isTaken[at]
		if at >= int64(len(file)) || isOthers || !(isKnown || isFiller(file[at])) {
			return at - s.Start
		}
	}
	return s.size()
}

// roomForRecords returns how many of the wanted bytes at start are free for records.
func (e *editor) roomForRecords(start, wanted int64) int64 {
	end := start + wanted
	if !e.bounds.IsOpen {
		end = max(min(end, e.bounds.End), start)
	}
	// What lies behind a count may be another table that starts with filler.
	if e.MayMove && e.hasDataBehind && e.dBase == nil {
		blockEnd := e.oldEnd
		if e.Block > 0 {
			blockEnd += e.RestOfBlock(e.oldEnd) % e.Block
		}
		end = max(min(end, blockEnd), start)
	}
	isPlainFile := e.Block == 0 && !e.varies && e.in.Env.Region == nil
	mayGrow := e.bounds.IsOpen && (isPlainFile || e.MayMove || !isWholeBlocks(e.old[""]))
	// Past a stored count, the room of a table holds old records.
	return e.free(Span{"", start, end}, e.bounds.IsClaimed && e.isCounted(), mayGrow)
}

// tableEnd returns where the bytes end that are kept for records.
func (e *editor) tableEnd() int64 {
	if e.bounds.IsClaimed || (e.bounds.Count == format.All && !e.varies) {
		return e.bounds.End
	}
	return e.end
}

// roomForText returns how many of the wanted bytes at start are free for a text of f.
func (e *editor) roomForText(f *field, start, wanted int64) int64 {
	end := start + wanted
	if f.file == "" && start < e.tableEnd() {
		end = max(min(end, e.bounds.Start), start)
	}
	return e.free(Span{f.file, start, end}, false, f.Type == record.Memo || !isWholeBlocks(e.old[f.file]))
}

// checkOverwrite refuses to let data grow from start to end if anything but filler is there.
func checkOverwrite(file []byte, start, end int64, guard fault.LossGuard) error {
	end = min(end, int64(len(file)))
	if start >= end || isAllFiller(file[start:end]) {
		return nil
	}
	return guard.Lose(fmt.Sprintf("the edit would overwrite what lies past the stored count, from offset %d on", start), hintPastCount)
}

const hintPastCount = "take count-at out of the layout to see what is there"
