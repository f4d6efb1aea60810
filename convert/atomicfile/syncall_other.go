//go:build !linux

package atomicfile

import (
	"errors"
	"os"
)

// Other systems wait for each file.
const canSyncAll, neverBlocks = false, 0

func syncAll(*os.Root) error { return errors.ErrUnsupported }
