//go:build unix

package dest

import "syscall"

// checkWritable returns the error that creating a file in folder would give.
func checkWritable(folder string) error {
	const writeAndSearch = 2 | 1
	return syscall.Access(folder, writeAndSearch)
}
