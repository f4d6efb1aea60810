package floppy

import "slices"

// The format of FastCopy is 32 bytes and then the sectors, or only those that are in use.
const (
	dimHeaderSize = 32
	dimOnlyUsed   = 3 // the offsets in the header
	dimSides      = 6
	dimSectors    = 8
	dimFirstTrack = 10
	dimLastTrack  = 12
)

func isDIM(file []byte) bool {
	return len(file) >= dimHeaderSize+sectorSize && string(file[:2]) == "BB" && file[dimOnlyUsed] <= 1 && file[dimSides] <= 1 &&
		file[dimSectors] >= 8 && file[dimSectors] <= maxTrackSectors && file[dimFirstTrack] == 0 && file[dimLastTrack] >= 39 && file[dimLastTrack] < 90
}

func unpackDIM(file []byte) (image, error) {
	m := image{data: file[dimHeaderSize:], tracks: trackLayout{int(file[dimSectors]), int(file[dimSides]) + 1}}
	size := m.tracks.cylinder() * (int(file[dimLastTrack]) + 1) * sectorSize
	if file[dimOnlyUsed] == 0 || len(m.data) >= size {
		return m, nil
	}
	g, err := readGeometry(m.data)
	if err != nil || g.data > len(m.data) {
		return m, err
	}
	whole, used := slices.Clone(m.data[:g.data]), m.data[g.data:]
	table := readFAT(m, g, 0)
	for cluster := firstCluster; cluster < len(table) && len(whole) < size; cluster++ {
		if !table.inUse(cluster) {
			whole = append(whole, make([]byte, g.cluster)...)
			continue
		}
		if len(used) < g.cluster {
			break
		}
		whole, used = append(whole, used[:g.cluster]...), used[g.cluster:]
	}
	if len(used) >= sectorSize {
		m.warnings = append(m.warnings, repaired(dimOnlyUsed, "the image holds only the sectors in use, but more of them than its FAT says; check the files"))
	}
	m.data = whole
	return m, nil
}
