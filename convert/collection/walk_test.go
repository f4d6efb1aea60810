package collection

import (
	"io"
	"os"
	"path/filepath"
	"testing"

	"github.com/forthstr/forthstr/convert/detect"
)

func TestAFileThatIsClosedEarlyCanStillBeRead(t *testing.T) {
	dir := t.TempDir()
	if err := os.WriteFile(filepath.Join(dir, "A.TXT"), []byte("Hello\r\n"), 0o666); err != nil {
		t.Fatal(err)
	}
	var got []byte
	for f := range New(os.DirFS(dir), Options{CloseEarly: true, WillDetect: func(detect.Start) bool { return true }}).All() {
		if f.System != nil {
			t.Errorf("%s is open", f.Path)
		}
		got, _ = io.ReadAll(f.Reader)
	}
	if string(got) != "Hello\r\n" {
		t.Errorf("read %q", got)
	}
}
