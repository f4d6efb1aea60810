//go:build unix && !aix

package dest

import (
	"os"

	"golang.org/x/sys/unix"
)

// TryLock reports false if another run holds a folder. The system ends a lock with its process, so
// a crash leaves none. A file system that has no locks lets every run in.
func TryLock(folder string) (unlock func(), ok bool) {
	file, err := os.Open(folder)
	if err != nil {
		return func() {}, true
	}
	unlock = func() { _ = file.Close() } // nothing was written
	if unix.Flock(int(file.Fd()), unix.LOCK_EX|unix.LOCK_NB) == unix.EWOULDBLOCK {
		unlock()
		return nil, false
	}
	return unlock, true
}
