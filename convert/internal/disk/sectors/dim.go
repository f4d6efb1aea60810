package sectors

import "github.com/forthstr/forthstr/convert/internal/disk/fat"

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
	if len(file) < dimHeaderSize+fat.SectorSize || string(file[:2]) != "BB" || file[dimOnlyUsed] > 1 {
		return false
	}
	const minSectors, minTracks, maxTracks = 8, 40, 90
	isWholeDisk := file[dimFirstTrack] == 0 && file[dimLastTrack] >= minTracks-1 && file[dimLastTrack] < maxTracks
	return isWholeDisk && file[dimSectors] >= minSectors && dimTracks(file).IsPlausible()
}

func dimTracks(file []byte) fat.Tracks {
	return fat.Tracks{Sectors: int(file[dimSectors]), Sides: int(file[dimSides]) + 1}
}

func unpackDIM(file []byte) (fat.Image, error) {
	m := fat.Image{Data: file[dimHeaderSize:], Tracks: dimTracks(file)}
	size := m.Tracks.Cylinder() * (int(file[dimLastTrack]) + 1) * fat.SectorSize
	if file[dimOnlyUsed] == 0 || len(m.Data) >= size {
		return m, nil
	}
	spare, err := m.SpreadUsedClusters(size)
	if spare >= fat.SectorSize {
		m.Warn(dimOnlyUsed, "the image holds only the sectors in use, but more of them than its FAT says; check the files")
	}
	return m, err
}
