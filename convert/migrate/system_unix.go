//go:build unix

package migrate

import "syscall"

// noPolling changes nothing for a new regular file, but spares package os four system calls as it opens one.
const noPolling = syscall.O_NONBLOCK

// checkWritable returns the error that creating a file in folder would give.
func checkWritable(folder string) error {
	const writeAndSearch = 2 | 1
	return syscall.Access(folder, writeAndSearch)
}
