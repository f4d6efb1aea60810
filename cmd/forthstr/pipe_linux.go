package main

import (
	"os"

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
