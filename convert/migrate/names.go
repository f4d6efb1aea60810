package migrate

import (
	"fmt"
	"path"
	"strings"
	"unicode/utf8"

	"github.com/forthstr/forthstr/convert/internal/transcode"
	"github.com/forthstr/forthstr/xchar/charset"
)

// A namer gives each output a name of its own. A converted file takes no name
// that the source has, nor one that differs only in letter case.
type namer struct {
	codec   *transcode.Codec  // for names that are not UTF-8
	taken   map[string]bool   // paths in the source, in lower case
	folders map[string]string // outputs by source
}

func nameOutputs(files []*job, folders []*entry, c *charset.Charset) {
	n := namer{transcode.New(c, charset.UTF8), map[string]bool{ManifestName: true}, map[string]string{".": "."}}
	for _, e := range folders {
		n.taken[key(e.original())] = true
	}
	for _, j := range files {
		n.taken[key(j.original())] = true
	}
	for _, e := range folders {
		e.Output = n.name(e.original(), "")
		n.folders[e.original()] = e.Output
	}
	for _, j := range files {
		switch {
		case j.Outcome == Converted:
			j.Output = n.name(j.original(), modern(j.Form).Format().Extension)
		case j.Outcome == Damaged && j.Written != "":
			j.Output = n.name(j.original(), ".damaged")
		case j.Written != "":
			j.Output = n.name(j.original(), "")
		}
	}
}

func key(name string) string {
	if !utf8.ValidString(name) {
		folder, base := path.Split(name)
		return folder + strings.ToLower(base)
	}
	return strings.ToLower(name)
}

func (n *namer) name(original, extension string) string {
	folder, base := path.Dir(original), path.Base(original)
	if extension == "" && utf8.ValidString(base) && key(original) != ManifestName && !strings.HasPrefix(base, tempPrefix) {
		return path.Join(n.folders[folder], base)
	}
	text := []byte(base)
	if !utf8.Valid(text) {
		text, _ = n.codec.Append(nil, text) // the manifest has the exact name
	}
	const maxStem = 235 // leaves room in 255 bytes
	stem := string(transcode.Cut(text, maxStem, charset.UTF8))
	name := stem + extension
	for i := 2; n.taken[key(path.Join(folder, name))]; i++ {
		name = fmt.Sprintf("%s.%d%s", stem, i, extension)
	}
	n.taken[key(path.Join(folder, name))] = true
	return path.Join(n.folders[folder], name)
}
