// Package convert reads, writes, converts and checks files of Forth strings.
//
// A [Spec] such as "counted:align=2,nul" names a format and its options;
// [Formats] describes them all. Legacy formats hold bytes in a legacy charset,
// and modern ones UTF-8. [Convert] streams from one to another, [Validate]
// reports what is wrong with a file, [Inspect] shows its structure, and a
// [Reader], a [RecordReader] and a [Writer] work a string or a record at a time.
//
// Nothing is guessed. Where a legacy spec names no charset, bytes pass
// unchanged to another such spec; otherwise only the bytes that MS-DOS and the
// Atari ST read alike convert.
//
// Bad data is an [*Error]. Any other error is a failure of I/O, or a spec that
// cannot do what was asked. Package problem gives the hint of either kind.
// Memory does not grow with the input.
package convert
