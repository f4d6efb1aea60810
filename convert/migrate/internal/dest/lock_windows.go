package dest

import (
	"path/filepath"

	"github.com/forthstr/forthstr/convert/internal/disk/filetree"
	"golang.org/x/sys/windows"
)

// TryLock reports false if another run holds a folder. The lock is a file that nobody else can
// open, and that Windows removes with its process.
func TryLock(folder string) (unlock func(), ok bool) {
	const notShared = 0
	name, _ := windows.UTF16PtrFromString(filepath.Join(folder, filetree.TempPrefix+"lock.tmp")) // the folder has been opened by this name
	file, err := windows.CreateFile(name, windows.GENERIC_WRITE, notShared, nil, windows.OPEN_ALWAYS, windows.FILE_FLAG_DELETE_ON_CLOSE, 0)
	if err != nil {
		return func() {}, err != windows.ERROR_SHARING_VIOLATION
	}
	return func() { _ = windows.CloseHandle(file) }, true
}
