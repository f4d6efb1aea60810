//go:build !amd64 || purego

package scan

import "github.com/forthstr/forthstr/convert/internal/chars/byteset"

func (*fits) findFast(byteset.Mask, []byte) int { return 0 }
