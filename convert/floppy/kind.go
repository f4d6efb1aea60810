package floppy

import (
	"github.com/forthstr/forthstr/convert/internal/disk/fat"
	"github.com/forthstr/forthstr/convert/internal/disk/sectors"
)

// A Kind is a way to store the sectors of a disk in a file.
type Kind string

// The kinds of image. [Plain] and [MSA] can be written.
const (
	Plain Kind = sectors.Plain // .st and .img: the sectors, and nothing else
	MSA   Kind = sectors.MSA
	DIM   Kind = "dim"
	IMD   Kind = "imd"
	STX   Kind = "stx"
)

// KindOf tells the kind of an image by its start. What has no mark is [Plain], if it is an image.
func KindOf(head []byte) Kind { return Kind(sectors.FormatOf(head).Name) }

// Sectors returns the sectors of an image one after another, whatever they hold, and how many
// of them the image lacks. Those are zeros.
func Sectors(file []byte) (data []byte, lost int, err error) {
	image, err := sectors.FormatOf(file).Unpack(file)
	return image.Data, len(image.Lost), err
}

// Convert returns an image as one of the kind [Plain] or [MSA]. One that is of that kind
// already stays as it is.
func Convert(file []byte, to Kind) ([]byte, error) {
	if KindOf(file) == to {
		return file, nil
	}
	image, err := sectors.FormatOf(file).Unpack(file)
	if err != nil {
		return nil, err
	}
	return sectors.Pack(image, string(to))
}

// HasFileSystem reports whether some sectors start as those of a disk with FAT12 do.
func HasFileSystem(sectors []byte) bool {
	_, err := fat.Check(sectors)
	return err == nil
}

// A Shape is one of the disks that [Format] makes.
type Shape int

// All have two sides of 80 tracks.
const (
	Atari720K Shape = iota
	DOS720K
	DOS1440K
)

// Format returns the [Plain] image of an empty disk that does not boot. TOS notices by the
// serial number that a disk has been changed, so that should differ between disks.
func Format(shape Shape, serial uint32) []byte {
	return fat.Format(shape != Atari720K, shape == DOS1440K, serial)
}
