package atomicfile

import (
	"os"

	"golang.org/x/sys/unix"
)

const canSyncAll = true

// neverBlocks is true of any plain file. To open one with it spares four system calls.
const neverBlocks = unix.O_NONBLOCK

// syncAll waits until the file system of a folder has put all that it holds on the disk.
func syncAll(folder *os.Root) error {
	file, err := folder.Open(".")
	if err != nil {
		return err
	}
	defer file.Close()
	return unix.Syncfs(int(file.Fd()))
}
