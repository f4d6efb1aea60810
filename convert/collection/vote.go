package collection

import (
	"context"
	"path"

	"github.com/forthstr/forthstr/convert/container"
	"github.com/forthstr/forthstr/convert/detect"
	"github.com/forthstr/forthstr/convert/internal/score/sniff"
	"github.com/forthstr/forthstr/convert/internal/stream/parallel"
	"github.com/forthstr/forthstr/xchar/charset"
)

// This file gathers the votes on the charset. A folder is asked only when a file needs it, so a
// search that reads few files detects few.

// Charset returns that of the collection as a whole, or nil if its files disagree or nothing tells.
func (c *Collection) Charset() *charset.Charset { return c.votes["."].Charset("any file at the top") }

// CloseVote lets only the files count that have been detected so far.
func (c *Collection) CloseVote() { c.isClosed = true }

// voteOf returns the vote that a file or folder takes part in: that of the innermost disk around it.
func (c *Collection) voteOf(name string) *detect.Vote {
	holder := c.tree.Holder(name)
	if holder == "" {
		return c.votes["."]
	}
	return c.voteInside(c.tree, holder, c.voteOf(holder))
}

// voteInside returns the vote for the files of a container. Disks come from anywhere, so each has its own.
func (c *Collection) voteInside(tree *container.Tree, name string, outer *detect.Vote) *detect.Vote {
	if c.votes[name] == nil {
		disk, err := tree.Container(name)
		if err != nil || disk.Volumes() == nil {
			return outer
		}
		c.votes[name] = &detect.Vote{Fallback: disk.Machine, Gather: func(string) { c.gather(name) }}
	}
	return c.votes[name]
}

// castVote counts f, once it has been detected.
func (f *File) castVote() {
	if f.alone != nil && f.vote != nil && !f.collection.hasVoted[f.Path] {
		f.collection.hasVoted[f.Path] = true
		f.vote.Add(f.Path, *f.alone)
	}
}

// gather counts the files in a folder or container, at any depth.
func (c *Collection) gather(folder string) {
	key := folder + "/" // a container has a vote as a file too
	if c.isClosed || c.hasVoted[key] {
		return
	}
	c.hasVoted[key] = true
	inside := path.Join(folder, "*")
	if holder := c.tree.Holder(inside); holder != "" && holder != folder {
		c.gather(holder) // it is listed whole anyway
		return
	}
	// A file of ASCII speaks for no charset, unless it is a program.
	mayVote := func(start detect.Start) bool { return !sniff.IsASCII(start.Data) || sniff.Magic(start.Data) != "" }
	for f := range (walker{Collection: c, unpacks: true, willDetect: mayVote, skipsGit: true, onlyFor: c.voteOf(inside)}).walk(folder) {
		c.hasVoted[f.Path] = true
	}
}

// DetectAll detects files that a walk has given, on all cores, and counts their votes. It closes them.
func (c *Collection) DetectAll(ctx context.Context, files []*File) error {
	err := parallel.Files(ctx, files, func(f *File) int64 { return f.Info.Size() }, func(_ int, f *File) error {
		defer f.Close()
		_, _ = f.DetectAlone() // whoever asks for the result meets the error
		return nil
	})
	for _, f := range files {
		f.castVote()
	}
	return err
}
