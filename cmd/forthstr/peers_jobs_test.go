package main

import (
	"encoding/binary"
	"fmt"
	"math/rand/v2"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"
)

// This file has the rows of BenchmarkPeers for whole trees, archives and programs.

// outFolder is empty at the start of each command that names it.
const outFolder = "out.d"

const shellLoop = `find tree -type d | sed 's/^tree/out.d/' | tr '\n' '\0' | xargs -0 mkdir -p; find tree -type f | while read -r f; do case $f in
*.FB|*.fb|*.blk) dd conv=unblock cbs=64 bs=64k status=none if="$f" | iconv -f cp437 -t utf-8 >"out.d${f#tree}";;
*) iconv -f cp437 -t utf-8 "$f" >"out.d${f#tree}";; esac; done`

const unpack = "migrate --rule '*=copy' "

type peersJob struct {
	name, needs, prepare, ours, peer string
	// check runs after ours, and fails if its output is not what the peer's is.
	check string
}

var peersJobs = []peersJob{
	{"migrate", "iconv", "", "migrate tree out.d", shellLoop, "./forthstr restore out.d back && diff -r tree back && test $(find out.d -name '*.FB.txt' | wc -l) = 940"},
	{"grep", "grep", "", "grep Müller tree", "./forthstr migrate tree out.d >/dev/null && grep -r Müller out.d", sameLines("Müller")},
	{"grep-in-every-file", "grep", "", "grep swap tree", "./forthstr migrate tree out.d >/dev/null && grep -r swap out.d", sameLines("swap")},
	{"scan-forth", "strings", "", "scan -m dos forth.com", "strings -a forth.com", sameMessages("forth.com")},
	{"scan-other", "strings", "", "scan -m dos other.exe", "strings -a other.exe", sameMessages("other.exe")},
	{"dbase-csv", "pgdbf", "", "convert -t csv table.dbf", pgdbf, sameRows("tail -n +2 ours.out | cut -d, -f2-8 | tr , '\\t'")},
	{"dbase-sql", "pgdbf sqlite3", "", "convert -t sql table.dbf", pgdbf,
		sameRows(` (cat ours.out; echo "SELECT id, name, street, city, zip, printf('%.2f', balance), since FROM [table];") | sqlite3 -tabs`)},
	{"restore-sorted-x10", "awk sort", sortedTable(20_000) + " && " + sortedTable(200_000), "restore m200000 out.d", "./forthstr restore m20000 out.d", "test $(wc -c <out.d/T.DAT) = 8000000"},
	runJob("sieve", `CREATE FLAGS 8190 ALLOT
: STRIKE  DUP DUP + 3 +  TUCK +  BEGIN DUP 8190 < WHILE  0 OVER FLAGS + C!  OVER +  REPEAT  2DROP ;
: SIEVE  FLAGS 8190 1 FILL  0  8190 0 DO  FLAGS I + C@ IF  I STRIKE 1+  THEN  LOOP ;
: MAIN  0  1000 0 DO  DROP SIEVE  LOOP . ;`),
	runJob("fibonacci", `: FIB  DUP 2 < IF EXIT THEN  DUP 1- RECURSE  SWAP 2 - RECURSE + ;
: MAIN  0  300 0 DO  DROP 23 FIB  LOOP . ;`),
	runJob("report", `CREATE ROWS 3200 ALLOT  ROWS 3200 65 FILL
: ROW  32 * ROWS + ;
: .MONEY  0 <# # # 46 HOLD #S #>  10 OVER - SPACES TYPE ;
: .ROW  DUP 4 .R SPACE  DUP ROW 20 -TRAILING TYPE  DUP ROW 20 + C@ 5 .R  DUP 7 * 12 /MOD 3 .R 3 .R  300 * .MONEY CR ;
: MAIN  3000 0 DO  100 0 DO I .ROW LOOP  LOOP ;`),
	{"zip", "zip unzip", "cd tree && zip -qr ../t.zip .", unpack + "t.zip out.d", "cd out.d && unzip -q ../t.zip", "diff -r -x 'forthstr-*' tree out.d"},
	{"zip-to-disk", "zip unzip", "cd tree && zip -qr ../t.zip .", unpack + "t.zip out.d", "cd out.d && unzip -q ../t.zip && sync", "diff -r -x 'forthstr-*' tree out.d"},
	{"lzh", "jlha lhasa", "cd tree && jlha aq ../t.lzh *", unpack + "t.lzh out.d", "cd out.d && lhasa xq ../t.lzh", "diff -r -x 'forthstr-*' tree out.d"},
	{"arc", "arc nomarch", "mkdir flat && cp tree/[1-4]?/* flat && cd flat && arc a ../t.arc *", unpack + "t.arc out.d", "cd out.d && nomarch ../t.arc", "diff -r -x 'forthstr-*' flat out.d"},
	{"fat16", "mkfs.fat mcopy", hardDisk, unpack + "t.img out.d", "mcopy -s -i t.img :: out.d", "diff -r -x 'forthstr-*' tree out.d"},
	{"fat16-to-disk", "mkfs.fat mcopy", hardDisk, unpack + "t.img out.d", "mcopy -s -i t.img :: out.d && sync", "diff -r -x 'forthstr-*' tree out.d"},
}

// sortedTable migrates a table of so many rows, and sorts them.
func sortedTable(rows int) string {
	return strings.NewReplacer("tN", fmt.Sprint("t", rows), "mN", fmt.Sprint("m", rows), "< N", fmt.Sprint("< ", rows)).Replace(`rm -rf tN mN && mkdir tN && printf 'name counted 26\ntown counted 12\nn cell\n' >t.layout &&
awk 'BEGIN { print "name,town,n"; for (i = 0; i < N; i++) print "Member " int(rand() * 1e6) ",Town " i % 50 "," i % 30000 }' |
./forthstr convert -m dos -f csv -t records:layout=t.layout -o tN/T.DAT && ./forthstr migrate -m dos --rule '*=records:layout=t.layout' tN mN &&
(head -1 mN/T.DAT.csv; tail -n +2 mN/T.DAT.csv | sort) >sorted && mv sorted mN/T.DAT.csv`)
}

func runJob(name, source string) peersJob {
	const peer = "gforth-itc run.fs -e 'MAIN bye' 2>/dev/null"
	return peersJob{"run-" + name, "gforth-itc", "echo '" + source + "' >run.fs", "run run.fs -e MAIN", peer, peer + " | cmp - ours.out"}
}

// realJobs are for the folder that $FORTHSTR_TREE names, and the word in it that $FORTHSTR_WORD does.
var realJobs = []peersJob{
	{"real-migrate", "iconv", realTree, "migrate tree out.d", shellLoop, "rm -rf back && ./forthstr restore out.d back && diff -r tree back"},
	{"real-counted-jsonl", "iconv", realList, "convert -m dos -f counted -t jsonl real.dat", "iconv -f cp437 -t utf-8 real.txt", "test $(wc -l <ours.out) = $(wc -l <real.txt)"},
	{"real-counted-csv", "iconv", realList, "convert -m dos -f counted -t csv real.dat", "iconv -f cp437 -t utf-8 real.txt", "test $(wc -l <ours.out) = $(($(wc -l <real.txt) + 1))"},
	{"real-grep", "grep", realTree, `grep "$FORTHSTR_WORD" tree`, `./forthstr migrate tree out.d >/dev/null && grep -r "$FORTHSTR_WORD" out.d`, "test -s ours.out"},
	{"real-grep-in-most-files", "grep", realTree, "grep swap tree", "./forthstr migrate tree out.d >/dev/null && grep -r swap out.d", "test -s ours.out"},
	{"real-scan", "strings", realTree + " && find tree -type f -iname '*.com' -o -type f -iname '*.prg' -o -type f -iname '*.exe' | sort | tr '\\n' '\\0' | xargs -0 cat >one.exe && cat $(yes one.exe | head -30) >all.exe",
		"scan -m dos all.exe", "strings -a all.exe", "test -s ours.out"},
}

const realTree = `rm -rf tree && cp -r "$FORTHSTR_TREE" tree`

// realList has the lines of its texts, 36 times over.
const realList = realTree + ` && find tree -type f | grep -iE '[.](seq|txt|hlp|doc|fs|fth)$' | sort | tr '\n' '\0' | xargs -0 cat | tr -d '\r\0\32' |
LC_ALL=C grep -aE '^.{1,255}$' >one.txt && cat $(yes one.txt | head -36) >real.txt && ./forthstr convert -q -m dos -f text -t counted real.txt -o real.dat`

const hardDisk = "rm -f t.img && mkfs.fat -F 16 -C t.img 2090000 && mcopy -s -i t.img tree/* ::"

const pgdbf = "pgdbf -s cp437 table.dbf"

// sameRows takes a command that prints the first seven fields of our output, with tabs between them.
func sameRows(ours string) string {
	return "test \"$(" + ours + " | cksum)\" = \"$(" + pgdbf + " | grep '	' | cut -f1-7 | cksum)\""
}

func sameLines(word string) string {
	return "./forthstr migrate tree kept >/dev/null && test $(wc -l <ours.out) = $(grep -r --include='*.txt' " + word + " kept | wc -l)"
}

// sameMessages allows scan to miss one in a hundred.
func sameMessages(file string) string {
	return "test $(($(grep -c '	File not found$' ours.out) * 100)) -ge $(($(strings -a " + file + " | grep -c 'File not found') * 99))"
}

func (p bench) compareJobs(b *testing.B) {
	writeTree(b, p.dir)
	writeTable(b, p.dir)
	jobs := peersJobs
	if os.Getenv("FORTHSTR_TREE") != "" {
		jobs = slices.Concat(jobs, realJobs)
	}
	for _, job := range jobs {
		b.Run(job.name, func(b *testing.B) {
			for tool := range strings.FieldsSeq(job.needs) {
				if _, err := exec.LookPath(tool); err != nil {
					b.Skip(err)
				}
			}
			p.run(b, job.prepare)
			ours := "./forthstr " + job.ours
			t := p.medians(b, "("+job.peer+") >/dev/null", ours+" >/dev/null")
			p.run(b, ours+" >ours.out && "+job.check+" && rm -rf "+outFolder)
			b.ReportMetric(t[1], "ms")
			b.ReportMetric(t[0], "peer-ms")
			b.ReportMetric(t[0]/t[1], "x-peer")
			p.reportPeak(b, "%s >/dev/null", ours)
		})
	}
}

// A forge makes up Forth source and programs.
type forge struct{ *rand.Rand }

var (
	forthWords = strings.Fields("dup drop swap over rot @ ! c@ c! + - 0= IF THEN ELSE DO LOOP >r r> emit type cr block 1 2 $10 here allot count")
	messages   = []string{"File not found", "Stack empty", "Disk full", "Ung\x81ltige Eingabe", "Dictionary full", "Press any key to go on with the next screen"}
)

func (f forge) name() string {
	name := make([]byte, 2+f.IntN(9))
	for i := range name {
		name[i] = "EEAAIOUTTRRSSNNLDCMPBFGKW->?@"[f.IntN(29)]
	}
	return string(name)
}

// line returns a line of source of up to 64 bytes; half of them are empty.
func (f forge) line() string {
	line := ""
	switch roll := f.IntN(20000); {
	case roll == 0:
		return "\\ von H. M\x81ller"
	case roll < 10000:
		return ""
	case roll < 10300:
		return ` ." ` + messages[f.IntN(len(messages))] + `" ;`
	case roll < 15000:
		line = ": " + f.name() + " ( n -- )"
	}
	for n := 20 + f.IntN(35); len(line) < n; {
		line += " " + forthWords[f.IntN(len(forthWords))]
	}
	return line + " ;"
}

// threaded returns a dictionary of colon definitions, with names as volksFORTH stores them.
func (f forge) threaded(size int) []byte {
	le, image, link := binary.LittleEndian, []byte("\xE9\x00\x01\xCD\x21\x01\xCD\x21\x01\xCD\x21\x01"), 0
	words := []int{0x14B, 0x1A2, 0x233}
	for len(image) < size {
		name, here := f.name(), 0x100+len(image)
		image, link = le.AppendUint16(image, uint16(link)), here
		image = append(append(image, byte(len(name)|f.IntN(8)/7<<6)), name...)
		words = append(words, 0x100+len(image))
		for range 3 + f.IntN(16) { // the early words are used most
			image = le.AppendUint16(image, uint16(words[f.IntN(1+f.IntN(len(words)))]))
		}
		if f.IntN(12) == 0 {
			message := messages[f.IntN(len(messages))]
			image = append(append(le.AppendUint16(image, 0x0EF6), byte(len(message))), message...)
		}
		image = le.AppendUint16(image, 0x14B)
	}
	return image
}

// compiled returns machine code as a compiler for the 8086 writes it, with messages in between.
func (f forge) compiled(size int) (image []byte) {
	opcodes := []string{"\x8B\x46", "\x89\x46", "\x50\xB8", "\xE8", "\x83\xC4", "\x74", "\x75", "\xFF\x76", "\x9A\x00", "\x33\xC0\x50\xA1", "\x5D\xC3\x55\x8B\xEC\x83\xEC"}
	for len(image) < size {
		for range 50 + f.IntN(300) {
			image = append(append(image, opcodes[f.IntN(len(opcodes))]...), byte(f.IntN(1+f.IntN(256))))
		}
		image = append(append(append(image, 0, 0), messages[f.IntN(len(messages))]...), 0)
	}
	return image
}

// writeTree writes 2,840 files in the mix of volksFORTH and F83, and 28 MB of each kind of program.
func writeTree(b *testing.B, dir string) {
	f := forge{rand.New(rand.NewPCG(16, 83))}
	write := func(name string, data []byte) {
		name = filepath.Join(dir, name)
		if err := os.MkdirAll(filepath.Dir(name), 0o777); err != nil || os.WriteFile(name, data, 0o666) != nil {
			b.Fatal(name, err)
		}
	}
	for i := range 2840 {
		var data []byte
		switch name := fmt.Sprintf("tree/%d/F%d", i%100, i); {
		case i < 940:
			for range 16 * (2 + f.IntN(50)) {
				data = append(data, (f.line() + strings.Repeat(" ", 64))[:64]...)
			}
			write(name+".FB", data)
		case i < 2600:
			for range 20 + f.IntN(600) {
				data = append(data, f.line()+"\r\n"...)
			}
			write(name+".FS", data)
		default:
			write(name+".COM", f.threaded(10000+f.IntN(20000)))
		}
	}
	var forth []byte
	for len(forth) < 28e6 {
		forth = append(forth, f.threaded(30000)...)
	}
	write("forth.com", forth)
	write("other.exe", f.compiled(28e6))
}
