package migrate

import (
	"bytes"

	"github.com/forthstr/forthstr/convert/dictionary"
	"github.com/forthstr/forthstr/convert/migrate/internal/dest"
	"github.com/forthstr/forthstr/convert/migrate/internal/manifest"
)

// A listing is the source that is recovered from a saved Forth system. written is empty if there is none.
type listing struct {
	family          string
	output, written string
	content         []byte // if there is room to hold it
}

// list gives j a listing if its data is a saved Forth.
func (p *plan) list(j *job, data []byte) {
	j.listing = p.listings.once(workKey{sum: j.sum}, func() listing {
		system, err := dictionary.Read(data, p.Machine.Charset)
		if err != nil {
			return listing{}
		}
		text := bytes.Clone(system.Listing()) // without its spare room
		return listing{family: system.Family, written: manifest.Digest(text), content: p.cacheOutput(text)}
	})
	if j.listing.written != "" {
		j.note = "a saved system like " + j.listing.family
	}
}

// listingOutput returns the listing to write, and rebuilds it if it was not cached. If that fails now, the digest
// will not match.
func (p *plan) listingOutput(j *job) dest.Output {
	o, text := j.newOutput(j.listing.output, ""), j.listing.content
	if j.listing.content = nil; text == nil {
		data, _ := p.read(j)
		if system, err := dictionary.Read(data, p.Machine.Charset); err == nil {
			text = system.Listing()
		}
		o.SHA256 = j.listing.written
	}
	o.Content = bytes.NewReader(text)
	return o
}

// listingNote is empty unless the listing of e has been edited.
func (r *restorer) listingNote(e *entry) string {
	if !r.isEdited(e.ListingOutput, e.ListingWritten) {
		return ""
	}
	return "the edit of " + e.ListingOutput + " is not used, since a listing does not convert back"
}
