package manifest

import (
	"context"
	"crypto/sha256"
	"errors"
	"os"
	"runtime"
	"sync"
	"syscall"

	"github.com/forthstr/forthstr/convert/internal/score/sniff"
	"github.com/forthstr/forthstr/convert/internal/stream/parallel"
)

// An Original is the image of a hard disk that was migrated.
type Original struct {
	Path   string `json:"path"`            // from the migrated folder, with slashes
	Digest string `json:"digest"`          // see DigestOfDisk
	Names  string `json:"names,omitempty"` // the charset that they were decoded in
}

// diskPiece is the size of the pieces that DigestOfDisk takes.
const diskPiece = 1 << 20

// DigestOfDisk returns the SHA-256 of the SHA-256 sums of each MiB of a file. Several cores can work on that, and
// the sum of an empty MiB is worked out once.
func DigestOfDisk(ctx context.Context, name string) (string, error) {
	file, err := os.Open(name)
	if err != nil {
		return "", err
	}
	defer file.Close()
	info, err := file.Stat()
	if err != nil {
		return "", err
	}
	pieces := (info.Size() + diskPiece - 1) / diskPiece
	sums := make([]byte, pieces*sha256.Size)
	err = parallel.Each(ctx, int(pieces), func(i int) error {
		at := int64(i) * diskPiece
		sum, err := sumOfPiece(file, at, min(diskPiece, info.Size()-at))
		copy(sums[i*sha256.Size:], sum[:])
		return err
	})
	return Digest(sums), err
}

var sumOfEmptyPiece = sync.OnceValue(func() [sha256.Size]byte { return sha256.Sum256(make([]byte, diskPiece)) })

var pieceRooms = sync.Pool{New: func() any { return new([diskPiece]byte) }}

func sumOfPiece(file *os.File, at, size int64) ([sha256.Size]byte, error) {
	if size == diskPiece && isHole(file, at) {
		return sumOfEmptyPiece(), nil
	}
	room := pieceRooms.Get().(*[diskPiece]byte)
	defer pieceRooms.Put(room)
	piece := room[:size]
	_, err := file.ReadAt(piece, at)
	if size == diskPiece && sniff.AllOf(piece, 0) {
		return sumOfEmptyPiece(), err
	}
	return sha256.Sum256(piece), err
}

// isHole reports whether Linux says that a sparse file stores nothing of the piece at an offset.
func isHole(file *os.File, at int64) bool {
	const seekData = 3
	if runtime.GOOS != "linux" {
		return false
	}
	next, err := file.Seek(at, seekData)
	return errors.Is(err, syscall.ENXIO) || (err == nil && next >= at+diskPiece)
}
