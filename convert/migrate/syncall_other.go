//go:build !linux

package migrate

import (
	"errors"
	"os"
)

// Other systems wait for each file.
const canSyncAll = false

func syncAll(*os.Root) error { return errors.ErrUnsupported }
