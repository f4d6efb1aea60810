package floppy

import (
	"bytes"
	"fmt"
	"slices"

	"github.com/forthstr/forthstr/convert/internal/fault"
	"github.com/forthstr/forthstr/convert/problem"
)

// A Kind is a way to store the sectors of a disk in a file.
type Kind string

// The kinds of image. [Plain] and [MSA] can be written.
const (
	Plain Kind = "plain" // .st and .img: the sectors, and nothing else
	MSA   Kind = "msa"
	DIM   Kind = "dim"
	IMD   Kind = "imd"
	STX   Kind = "stx"
)

type kind struct {
	name    Kind
	match   func(file []byte) bool
	unpack  func(file []byte) (image, error)
	isAtari bool
}

var kinds = []kind{
	{MSA, func(file []byte) bool { return bytes.HasPrefix(file, []byte(msaMark)) }, unpackMSA, true},
	{DIM, isDIM, unpackDIM, true},
	{IMD, isIMD, unpackIMD, false},
	{STX, func(file []byte) bool { return bytes.HasPrefix(file, []byte(stxMark)) }, unpackSTX, true},
	{Plain, func([]byte) bool { return true }, func(file []byte) (image, error) { return image{data: file}, nil }, false},
}

func kindOf(file []byte) kind {
	return kinds[slices.IndexFunc(kinds, func(k kind) bool { return k.match(file) })]
}

// KindOf tells the kind of an image by its start. What has no mark is [Plain], if it is an image.
func KindOf(head []byte) Kind { return kindOf(head).name }

// Sectors returns the sectors of an image one after another, whatever they hold, and how many
// of them the image lacks. Those are zeros.
func Sectors(file []byte) (data []byte, lost int, err error) {
	m, err := kindOf(file).unpack(file)
	return m.data, len(m.lost), err
}

// Convert returns an image as one of the kind [Plain] or [MSA]. One that is of that kind
// already stays as it is.
func Convert(file []byte, to Kind) ([]byte, error) {
	from := kindOf(file)
	if from.name == to {
		return file, nil
	}
	m, err := from.unpack(file)
	if err != nil {
		return nil, err
	}
	return store(m, to)
}

func store(m image, to Kind) ([]byte, error) {
	if to == Plain {
		return m.data, nil
	}
	if to != MSA {
		return nil, fmt.Errorf("images of the kind %s are only read", to)
	}
	tracks := m.tracks
	if g, err := readGeometry(m.data); err == nil && tracks == (trackLayout{}) {
		tracks = g.tracks
	}
	if !tracks.isPlausible() || len(m.data) > 256*tracks.cylinder()*sectorSize {
		return nil, problem.WithHint(fault.New(fault.Syntax, "the disk does not state tracks that an .msa image can hold"), "write a .st image")
	}
	return append(packMSA(m.data, tracks), m.trailer...), nil
}

func (t trackLayout) isPlausible() bool {
	return t.sectors >= 1 && t.sectors <= maxTrackSectors && t.sides >= 1 && t.sides <= 2
}

// HasFileSystem reports whether some sectors start as those of a disk with FAT12 do.
func HasFileSystem(sectors []byte) bool {
	_, err := readGeometry(sectors)
	return err == nil
}
