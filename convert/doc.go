// Package convert reads, writes, converts and checks files of Forth strings.
//
// A [Spec] such as "counted:align=2,nul" names a format and its options;
// [Formats] describes them all. Legacy formats hold bytes in a legacy charset,
// and modern ones UTF-8. [Convert] streams from one to another, [Validate]
// reports what is wrong with a file, [Inspect] shows its structure, and a
// [Reader] and a [Writer] work a string at a time. A [RecordReader] and a
// [RecordWriter] do so with records, also as structs.
//
// A Forth program finds its data by offset, and a layout describes that: a file may
// have regions, each in its own format ([EachRegion]), and a field may be the
// text at an address, also in another file ([Spec.WithFile]). An [Editor]
// changes such a file so that no byte moves.
//
// Nothing is guessed. Where a legacy spec names no charset, bytes pass
// unchanged to another such spec; otherwise only the bytes that MS-DOS and the
// Atari ST read alike convert.
//
// Bad data is an [*Error]. Any other error is a failure of I/O, or a spec that
// cannot do what was asked. Package problem gives the hint of either kind.
// Memory does not grow with the input.
//
// # Which package to start with
//
//	to …                                            use
//	read or write a file whose format you know      convert, with record for a layout
//	change records or strings in place              convert.Editor, or migrate.Onto
//	find out what a file is                         convert/detect, or record/infer for its tables
//	read every file of a folder, archive or disk    convert/collection
//	convert a whole tree, edit it and get it back   convert/migrate
//	show a migrated tree as web pages               convert/report
//	open an archive or a disk as an io/fs.FS        convert/container, or convert/floppy
//	edit screens, or read them as a program         convert/block, convert/block/source
//	run a program of F83 or volksFORTH              convert/forth
//	read the words of a saved Forth                 convert/dictionary
//	search any file, or find strings in a program   convert/search, convert/scan
//	read a number as Forth does                     convert/number
//	handle one string in memory                     cstr
//	step through UTF-8 as the XCHAR words do        xchar
//	parse text as Forth does; decode a charset      xchar/parse, xchar/charset
//	write a file whole or not at all                convert/atomicfile
package convert
