// Package seq turns the two shapes of reader that the libraries have into iterators.
package seq

import (
	"errors"
	"io"
	"iter"
)

// UntilEOF yields what read returns, until that is [io.EOF].
func UntilEOF[T any](read func() (T, error)) iter.Seq2[T, error] {
	return func(yield func(T, error) bool) {
		for {
			value, err := read()
			if err == io.EOF || !yield(value, err) {
				return
			}
		}
	}
}

var errStopped = errors.New("the loop has ended")

// FromVisitor yields what run visits, and then the error of run, if it has one.
func FromVisitor[T any](run func(visit func(T) error) error) iter.Seq2[T, error] {
	return func(yield func(T, error) bool) {
		stopped := false
		err := run(func(value T) error {
			stopped = !yield(value, nil)
			if stopped {
				return errStopped
			}
			return nil
		})
		if err != nil && !stopped {
			var none T
			yield(none, err)
		}
	}
}

// Copies yields a clone of each value, so that the caller may keep it.
func Copies[T any](values iter.Seq2[T, error], clone func(T) T) iter.Seq2[T, error] {
	return func(yield func(T, error) bool) {
		values(func(value T, err error) bool { return yield(clone(value), err) })
	}
}
