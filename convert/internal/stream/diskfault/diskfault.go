// Package diskfault lets a test make one write below a folder fail, as a full disk does.
package diskfault

import (
	"errors"
	"io/fs"
	"sync"
	"sync/atomic"
)

// ErrInjected is the error of that write.
var ErrInjected = errors.New("the disk is full, for a test")

// armed holds, for each folder, how many writes are still to pass.
var armed sync.Map

// Arm makes the nth write below a folder fail, counted from 1. Its result ends that, and reports whether one has failed.
func Arm(folder string, n int64) (disarm func() (hasFailed bool)) {
	left := new(atomic.Int64)
	left.Store(n)
	armed.Store(folder, left)
	return func() bool {
		armed.Delete(folder)
		return left.Load() <= 0
	}
}

// Check is called before each step that changes the disk, with the folder as it was opened.
func Check(folder string) error {
	if left, isArmed := armed.Load(folder); isArmed && left.(*atomic.Int64).Add(-1) == 0 {
		return &fs.PathError{Op: "write", Path: folder, Err: ErrInjected}
	}
	return nil
}
