package manifest

import (
	"bytes"
	"compress/flate"
	"io"

	"github.com/forthstr/forthstr/xchar/charset"
)

// An Image is the disk that was migrated, with all that its files do not hold.
type Image struct {
	SHA256 string `json:"sha256"`
	Names  string `json:"names,omitempty"` // the charset that they were decoded in
	Data   []byte `json:"data"`            // deflated
}

// NewImage returns nil for a disk that is too large for the manifest.
func NewImage(data []byte, names *charset.Charset) *Image {
	packed := Deflate(data, flate.BestSpeed)
	if len(packed) > MaxPart {
		return nil
	}
	return &Image{Digest(data), NameOf(names), packed}
}

// Unpack returns the disk, if it has no more than most bytes.
func (m *Image) Unpack(most int64) ([]byte, error) {
	data, err := Inflate(m.Data, most)
	if err != nil || Digest(data) != m.SHA256 {
		return nil, Refused("its image is damaged")
	}
	return data, nil
}

// Deflate takes a level of package flate.
func Deflate(data []byte, level int) []byte {
	var packed bytes.Buffer
	w, _ := flate.NewWriter(&packed, level)
	_, _ = w.Write(data) // a Buffer takes all
	_ = w.Close()
	return packed.Bytes()
}

// Inflate returns up to most bytes.
func Inflate(packed []byte, most int64) ([]byte, error) {
	return io.ReadAll(io.LimitReader(flate.NewReader(bytes.NewReader(packed)), most))
}
