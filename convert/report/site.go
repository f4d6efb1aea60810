package report

import (
	"bytes"
	"embed"
	"html/template"
	"io/fs"
	"os"
	"path"
	"path/filepath"
	"sync"

	"github.com/forthstr/forthstr/convert/atomicfile"
	"github.com/forthstr/forthstr/convert/internal/disk/filetree"
)

// This file owns the folder of a report.

const (
	indexPage   = "index.html"
	pagesFolder = "pages" // has all else
)

//go:embed templates assets
var embedded embed.FS

// templates are parsed on first use, so that other commands start no slower.
var templates = sync.OnceValue(func() *template.Template {
	functions := template.FuncMap{"number": number, "size": size, "count": count}
	return template.Must(template.New("").Funcs(functions).ParseFS(embedded, "templates/*.html"))
})

// A site is the folder that the pages go into.
type site struct {
	*os.Root
	title string

	batch   *atomicfile.Batch
	earlier map[string]string // the SHA-256 of each file of the earlier report

	mutex   sync.Mutex
	written map[string]string // and of this one
}

// A frame is what stands around the content of each page.
type frame struct {
	Title, Site string
	Home, Pages string // the ways from this page to the first, and to the folder of the others
	Crumbs      []link // the folders above it
}

// A link with no target is plain text.
type link struct{ Text, Href string }

// openSite creates the folder, or takes over that of an earlier report.
func openSite(folder, title string) (*site, error) {
	if err := os.MkdirAll(folder, 0o777); err != nil {
		return nil, err
	}
	root, err := os.OpenRoot(folder)
	if err != nil {
		return nil, err
	}
	const manyPages = 100
	s := &site{Root: root, title: title, batch: atomicfile.NewBatch(root, manyPages), written: make(map[string]string)}
	if err := s.takeOver(); err != nil {
		_ = s.Close() // the other error says more
		return nil, err
	}
	return s, nil
}

// frame returns that of a page in the folder of pages.
func (s *site) frame(title string, crumbs []link) frame {
	return frame{Title: title, Site: s.title, Home: "../" + indexPage, Crumbs: crumbs}
}

// A view is the content of a page, with its frame.
type view interface{ template() string }

func (s *site) write(name string, v view) error {
	var page bytes.Buffer
	if err := templates().ExecuteTemplate(&page, v.template(), v); err != nil {
		return err
	}
	if name != indexPage {
		name = path.Join(pagesFolder, name)
	}
	return s.put(name, page.Bytes())
}

// named returns err with the path that the user knows.
func (s *site) named(name string, err error) error {
	if err == nil {
		return nil
	}
	return &fs.PathError{Op: "write", Path: filepath.Join(s.Name(), name), Err: filetree.Cause(err)}
}
