package manifest

import "testing"

func TestSumsGiveWayInALargeManifest(t *testing.T) {
	m := &Manifest{Version: 1}
	for i := range 6 {
		m.Files = append(m.Files, &Entry{Size: int64(i), Kept: &Kept{Sums: make([]byte, 4<<20)}})
	}
	m.Files[5].Kept.Units = []KeptUnit{{Bytes: []byte("x")}}
	if _, err := m.Marshal(); err != nil || m.Files[4].Kept != nil || m.Files[3].Kept == nil || m.Files[5].Kept.Sums == nil {
		t.Errorf("got %v", err)
	}
}
