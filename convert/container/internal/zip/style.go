package zip

import (
	"archive/zip"
	"bytes"
	"cmp"
	"compress/flate"
	"errors"
	"fmt"
	"hash/crc32"
	"io/fs"
	"slices"
	"strings"
	"time"

	"github.com/forthstr/forthstr/convert/internal/chars/transcode"
	"github.com/forthstr/forthstr/convert/internal/disk/filetree"
	"github.com/forthstr/forthstr/convert/internal/fault"
	"github.com/forthstr/forthstr/convert/internal/score/sniff"
	"github.com/forthstr/forthstr/xchar/charset"
	"golang.org/x/text/unicode/norm"
)

// This file makes members that need no more of a reader than the archive did: the old machine must still read it.

// The versions that a reader needs.
const versionToStore, versionToDeflate = 10, 20

// A style is what an archive uses.
type style struct {
	creator           uint16 // of its first member
	names             *charset.Charset
	deflates, hasUTF8 bool
}

func styleOf(archive *zip.Reader, names *charset.Charset) style {
	const madeOnUnix = 3
	s := style{creator: versionToStore, names: cmp.Or(names, charset.CP437)}
	for _, f := range slices.Backward(archive.File) {
		s.creator, s.names = f.CreatorVersion, charsetOf(&f.FileHeader, names)
		s.deflates = s.deflates || f.Method == zip.Deflate
		isOfToday := f.CreatorVersion>>8 == madeOnUnix || f.Flags&hasDescriptor != 0
		s.hasUTF8 = s.hasUTF8 || f.Flags&isUTF8 != 0 || isOfToday
	}
	return s
}

// headerFor returns that of a new member, whose name ends in a slash if it is a folder.
func (s style) headerFor(name string) (zip.FileHeader, error) {
	h := zip.FileHeader{Name: name, CreatorVersion: s.creator}
	if strings.HasSuffix(name, "/") {
		h.SetMode(fs.ModeDir | 0o755)
	} else {
		h.SetMode(0o644)
	}
	h.CreatorVersion = s.creator // which SetMode changes
	if sniff.IsASCII([]byte(name)) {
		return h, nil
	}
	if s.hasUTF8 {
		h.Flags = isUTF8
		return h, nil
	}
	stored, err := transcode.New(charset.UTF8, s.names).Append(nil, []byte(norm.NFC.String(name)))
	if h.Name = string(stored); err != nil {
		return h, fault.New(fault.Syntax, fmt.Sprintf("the names in the archive are in %s, which cannot hold %s", s.names, name)).Try("rename it")
	}
	return h, nil
}

// headerLike returns that of a member that takes the place of another.
func headerLike(old *zip.FileHeader) zip.FileHeader {
	return zip.FileHeader{
		Name: old.Name, Comment: old.Comment, Flags: old.Flags & isUTF8, Extra: extraField(old.Extra, unicodePathTag),
		CreatorVersion: old.CreatorVersion, ExternalAttrs: old.ExternalAttrs,
	}
}

// pack returns an archive with one member.
func (s style) pack(h zip.FileHeader, data []byte, modified time.Time) ([]byte, error) {
	h.CRC32, h.UncompressedSize64, h.ReaderVersion = crc32.ChecksumIEEE(data), uint64(len(data)), versionToStore
	//lint:ignore SA1019 a raw member gets its time only from these
	h.ModifiedDate, h.ModifiedTime = filetree.PackDOSTime(modified)
	if s.deflates && len(data) > 0 {
		var packed bytes.Buffer
		w, _ := flate.NewWriter(&packed, flate.DefaultCompression)
		_, _ = w.Write(data) // a Buffer takes all
		_ = w.Close()
		data, h.Method, h.ReaderVersion = packed.Bytes(), zip.Deflate, versionToDeflate
	}
	h.CompressedSize64 = uint64(len(data))
	var alone bytes.Buffer
	archive := zip.NewWriter(&alone)
	w, err := archive.CreateRaw(&h)
	if err == nil {
		_, err = w.Write(data)
	}
	err = errors.Join(err, archive.Close())
	return alone.Bytes(), err
}
