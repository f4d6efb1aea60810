// Package tar opens a tar archive as an [fs.FS]. The format has checksums for its headers only.
package tar

import (
	"archive/tar"
	"bytes"
	"io"
	"io/fs"
	"strconv"

	"github.com/forthstr/forthstr/convert/container/internal/kind"
	"github.com/forthstr/forthstr/convert/container/internal/members"
	"github.com/forthstr/forthstr/convert/internal/fault"
	"github.com/forthstr/forthstr/xchar/charset"
)

// Definition describes the kind to package container.
var Definition = &kind.Definition{
	Name: "tar", What: "a tar archive", Extensions: []string{".tar"},
	Match: kind.ByHead(match),
	Open:  open,
}

const blockSize = 512

// match reports whether head starts with a header whose checksum is right. The oldest
// archives have no other mark.
func match(head []byte) bool {
	const sumAt, sumSize = 148, 8
	if len(head) < blockSize || head[0] == 0 || head[sumAt+3]&^7 != '0' {
		return false
	}
	stated, err := strconv.ParseInt(string(bytes.Trim(head[sumAt:][:sumSize], " \x00")), 8, 32)
	var sum, signedSum int64 // Sun's tar and others took bytes to have a sign
	for i, c := range head[:blockSize] {
		if i >= sumAt && i < sumAt+sumSize {
			c = ' '
		}
		sum, signedSum = sum+int64(c), signedSum+int64(int8(c))
	}
	return err == nil && (sum == stated || signedSum == stated)
}

// open lists an archive. Names that are not UTF-8 are read in the given charset, or in cp437.
func open(file kind.File) (fs.FS, error) {
	r, names := file.SectionReader, file.Names
	l := lister{r, names, members.New(), make(map[string]members.Member)}
	for at := int64(0); at < r.Size() && !l.files.IsFull(at); {
		end, err := l.add(at)
		if err == io.EOF {
			break
		}
		if err != nil {
			l.files.LoseMember(at)
			end = l.nextHeader(at + blockSize)
		} else {
			l.files.Claim(at, end)
		}
		at = end
	}
	return l.files, nil
}

type lister struct {
	archive *io.SectionReader
	names   *charset.Charset
	files   *members.FS
	byName  map[string]members.Member // for hard links
}

// readerAt returns a reader at the content of the member whose headers start at an offset.
func (l *lister) readerAt(at int64) (*tar.Reader, *tar.Header, *io.SectionReader, error) {
	rest := io.NewSectionReader(l.archive, at, l.archive.Size()-at)
	reader := tar.NewReader(rest)
	h, err := reader.Next()
	if err == tar.ErrInsecurePath {
		err = nil
	}
	return reader, h, rest, err
}

// add lists one member, and returns where it ends.
func (l *lister) add(at int64) (end int64, err error) {
	reader, h, rest, err := l.readerAt(at)
	if err != nil {
		return 0, err
	}
	m := members.Member{Name: members.Decode([]byte(h.Name), l.names), Modified: h.ModTime, Offset: at, Type: h.FileInfo().Mode().Type()}
	switch target, isKnown := l.byName[h.Linkname]; {
	case h.Typeflag == tar.TypeLink && isKnown:
		m.Size, m.Unpack = target.Size, target.Unpack
	case h.Typeflag == tar.TypeLink || h.Typeflag == tar.TypeSymlink:
		m.Type, m.Link = fs.ModeSymlink, h.Linkname
	case m.Type == 0:
		m.Size = min(h.Size, 1<<42)
		m.Unpack = func() ([]byte, *fault.Error) { return l.content(at, m.Size) }
		l.byName[h.Name] = m
	}
	if h.Typeflag != tar.TypeXGlobalHeader {
		l.files.Add(m)
	}
	// A sparse file takes fewer bytes than its size, which only reading it tells.
	stored := m.Size
	if h.Typeflag == tar.TypeLink {
		stored = 0
	} else if (h.Typeflag == tar.TypeGNUSparse || h.PAXRecords["GNU.sparse.major"] != "") && m.Size <= members.MaxSize {
		_, _ = io.Copy(io.Discard, reader) // an error comes again when it is read
		stored = 0
	}
	read, _ := rest.Seek(0, io.SeekCurrent)
	return (at + read + stored + blockSize - 1) / blockSize * blockSize, nil
}

func (l *lister) content(at, size int64) ([]byte, *fault.Error) {
	reader, _, _, err := l.readerAt(at)
	if err != nil {
		return nil, fault.From(err)
	}
	data := make([]byte, size)
	n, _ := io.ReadFull(reader, data) // the size tells
	return members.Verify(data[:n], size, true)
}

func (l *lister) nextHeader(at int64) int64 {
	for block := make([]byte, blockSize); at < l.archive.Size(); at += blockSize {
		if _, err := l.archive.ReadAt(block, at); err == nil && match(block) {
			break
		}
	}
	return at
}
