package main

import (
	"os"
	"runtime"

	"golang.org/x/sys/unix"
)

// widenPipe lets a pipe hold a whole batch, so that the stages on either side
// need not take turns. For anything else, and past the user's quota, it fails
// and does no harm.
func widenPipe(f *os.File) {
	if conn, err := f.SyscallConn(); err == nil {
		_ = conn.Control(func(fd uintptr) { _, _ = unix.FcntlInt(fd, unix.F_SETPIPE_SZ, 1<<20) })
	}
}

// useHugePages asks for pages of 2 MiB in the next so many bytes of the heap. With small ones,
// a short run spends a fifth of its time in page faults. Only the pages that are used take memory.
func useHugePages(size int) {
	_ = unix.Madvise(make([]byte, size), unix.MADV_HUGEPAGE) // small pages do too
	runtime.GC()                                             // frees the room for all that follows
}
