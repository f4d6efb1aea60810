\ volksFORTH 3.8, as it is on MS-DOS.

\ ---- Other names, and small words

' tuck alias under   ' s>d alias extend   ' (lit) alias lit   ' (unloop) alias endloop   ' previous alias toss
' sp0 alias s0   ' rp0 alias r0   ' 'tib alias >tib   ' (lit") alias "lit   ' (spaces) alias spaces
' (branch-by) alias branch   ' (0branch-by) alias ?branch   ' save-buffers alias sav   ' (forget) alias (forget
' (no-saving) alias savesystem   ' (no-saving) alias save-system   ' name> alias (name>   ' (;code) alias (;code
7 constant #bel   8 constant #bs   9 constant #tab   10 constant #lf   13 constant #cr   27 constant #esc
16 constant l/s   80 constant c/row   25 constant c/col   1024 constant b/blk   1032 constant b/buf   -1 constant eof
0 constant ds@   66 is (pad-offset)   1 scr !
variable aborted   variable error#   variable return_code   variable status

: restrict ( -- ) $80 last @ cset ;
: rdrop ( -- ) r> r> drop >r ; restrict
: ?exit ( flag -- ) if rdrop then ;
: 0=exit ( flag -- ) 0= if rdrop then ;
: 3+ ( n -- n ) 3 + ;
: 4+ ( n -- n ) 4 + ;
: 4- ( n -- n ) 4 - ;
: umin ( u1 u2 -- u ) 2dup u< if drop else nip then ;
: umax ( u1 u2 -- u ) 2dup u< if nip else drop then ;
: uwithin ( u low high+1 -- flag ) 2 pick u> -rot u< 0= and ;
: case? ( x1 x2 -- true | x1 false ) over - if false else drop true then ;
: u/mod ( u1 u2 -- remainder quotient ) >r 0 r> um/mod ;
: d* ( d1 d2 -- d ) 3 pick * >r tuck * >r um* r> + r> + ;
: -roll ( xn ... x0 n -- x0 xn ... x1 ) dup 0 ?do dup >r roll r> loop drop ;
: stash ( x1 x2 -- x1 x1 x2 ) >r dup r> ;
: clearstack ( ... -- ) sp0 @ sp! ;
: rdepth ( -- n ) rp0 @ rp@ - 2/ 1- ;

\ PUSH makes its caller return to the body of (restore), which sets a variable back.
: (restore) ( -- ) r> r> ! ;
: push ( addr -- ) r> over >r swap @ >r ['] (restore) >body >r >r ; restrict

\ ---- The screen and the keyboard are each a table of words.

variable output   variable input
: (out-emit) ( char -- ) output @ perform ;
: (out-cr) ( -- ) output @ 2+ perform ;
: (out-type) ( addr len -- ) output @ 4+ perform ;
: del ( -- ) output @ 6 + perform ;
: page ( -- ) output @ 8 + perform ;
: at ( row column -- ) output @ 10 + perform ;
: at? ( -- row column ) output @ 12 + perform ;
: (in-key) ( -- char ) input @ perform ;
: (in-key?) ( -- flag ) input @ 2+ perform ;
: decode ( addr n char -- addr n ) input @ 4+ perform ;
: (in-expect) ( addr len -- ) input @ 6 + perform ;

' (emit) alias (emit   ' (emit) alias charout   ' (type) alias (type   ' (page) alias (page   ' (cursor) alias (at
' (key) alias (key   ' (key?) alias (key?   ' page alias cls   ' (clear-line) alias blankline
: (cr ( -- ) 10 (emit) 0 #out ! #line @ 1+ 24 min #line ! ;
: (del ( -- ) 8 (emit) bl (emit) 8 (emit) -4 #out +! ;
: (at? ( -- row column ) #line @ #out @ ;
: tipp ( addr len -- ) 0 ?do count emit loop drop ;
: (decode ( addr n char -- addr n ) dup 13 = if drop dup span ! bl (echo) else (edit) then ;
: (expect ( addr len -- ) span ! 0 begin span @ over u> while key decode repeat 2drop ;
create (display) ] (emit (cr (type (del (page (at (at? [
create (keyboard) ] (key (key? (decode (expect [
: display ( -- ) (display) output ! ;
: keyboard ( -- ) (keyboard) input ! ;
: standardi/o ( -- ) display keyboard ;
standardi/o
' (out-emit) is emit   ' (out-cr) is cr   ' (out-type) is type
' (in-key) is key   ' (in-key?) is key?   ' (in-expect) is expect

: row ( -- n ) at? drop ;
: col ( -- n ) at? nip ;
: ?cr ( -- ) c/l col u< if cr then ;
: tab ( column -- ) col max col - spaces ;
: .field ( addr len width -- ) >r tuck type r> over max swap - spaces ;
: u? ( addr -- ) @ u. ;
: .s ( ... -- ... ) depth 16 umin 0 ?do i pick u. loop ;
: bell ( -- ) 7 (emit) ;
: normal ( -- ) 0 (style) ;
: bright ( -- ) 1 (style) ;
: underline ( -- ) 4 (style) ;
: invers ( -- ) 7 (style) ;
: (stop-key?) ( -- flag ) key dup 27 = swap 13 = or ;
: stop? ( -- flag ) key? if (stop-key?) ?dup ?exit (stop-key?) else false then ;
: >expect ( addr len -- ) over 1+ swap expect span @ swap c! ;
: seconds ( n -- ticks ) 18 * ;
: wait ( ticks -- ) 55 * ms ;
\ What goes to the printer goes to the screen.
' noop alias print   ' noop alias +print   ' noop alias curon   ' noop alias curoff   ' noop alias empty-keys
' noop alias full   ' 2drop alias window   ' noop alias singletask   ' drop alias lock   ' drop alias unlock

\ ---- Errors

defer 'quit   defer 'abort   defer 'cold   defer 'restart   defer .status   defer makeview   defer custom-remove
' (quit) alias (quit   ' (quit) is 'quit
' noop is 'abort   ' noop is 'cold   ' noop is 'restart   ' noop is .status   ' 0 is makeview   ' noop is custom-remove
defer parser   defer (interpreting)   defer (compiling)
: (leave-compiler) ( -- ) [ ' (interpreting) ] literal [ ' parser >body ] literal ! 0 state ! ;
: (reset) ( -- ) clearstack 0 blk ! (leave-compiler) standardi/o normal ;
: quit ( -- ) 0 blk ! (leave-compiler) rp0 @ rp! 'quit (quit) ;

\ A program that has its own main loop goes on there after an error.
: (stop) ( addr len -- ) [ ' 'quit >body ] literal @ ['] (quit) = if (abort) else standardi/o space type quit then ;
: (error ( string -- ) count (stop) ;
variable errorhandler   ' (error errorhandler !   errorhandler (handler) !
: (raise) ( string -- ) errorhandler perform ;
: abort ( -- ) clearstack 'abort here 0 (stop) ;
: (abort" ( flag -- ) (lit") over if >r clearstack r> (raise) else 2drop then ; restrict
: (error") ( flag -- ) (lit") over if nip (raise) else 2drop then ;
: abort" ( "text" -- ) compile (abort" ," align ; immediate restrict
: error" ( "text" -- ) compile (error") ," align ; immediate restrict
: abort( ( flag "text" -- ) $29 parse rot if (stop) else 2drop then ;
: arguments ( n -- ) >r depth r> < error" too few parameters" ;
: ?pairs ( n1 n2 -- ) <> abort" unstructured" ;

\ ---- Strings

: /string ( addr len n -- addr len ) over umin tuck - >r + r> ;
: nullstring? ( string -- string false | true ) dup c@ if false else drop true then ;
: capitalize ( string -- string ) dup count upper ;
: (grow) ( n string -- addr ) tuck c@ + dup 255 u> abort" string too long" over count + -rot swap c! ;
: attach ( addr len string -- ) over swap (grow) swap move ;
: append ( char string -- ) 1 swap (grow) c! ;
: detract ( string -- char ) dup 1+ c@ swap dup count 1 /string rot place ;
: string: ( max "name" -- ) create dup c, 0 c, allot does> 1+ count ;
: counted ( asciz -- addr len ) dup begin count 0= until 1- over - ;
: >asciz ( string to -- asciz ) >r count r@ place r> count over + 0 swap c! ;
: asciz ( "name" -- asciz ) name dup >asciz ;
: c>0" ( addr -- ) dup count 2dup + 1- >r rot swap cmove 0 r> c! ;
: 0>c" ( addr -- ) dup counted rot place ;
: ,0" ( "text" -- ) here ," 0 over append 1 allot drop align ;
: -text ( addr1 len addr2 -- n ) swap >r false -rot r> (difference) ;
: (?") ( char -- position ) (lit") count 2dup 4 roll scan if nip swap - 1+ else drop 2drop 0 then ;
: ?" ( "text" -- ) compile (?") ," align ; immediate restrict
: (" ( -- string ) (lit") ; restrict
: (." ( -- ) (lit") count type ; restrict

\ The system for MS-DOS has no COMPARE and SEARCH. These are those of Forth-2012.
' search alias (search-offset)
: compare ( addr1 len1 addr2 len2 -- -1|0|1 )
   rot swap 2dup - >r umin (compare) ?dup 0= if r@ then rdrop dup if 0< 1 or then ;
: search ( addr1 len1 addr2 len2 -- addr len flag ) 2over (search-offset) if /string true else drop false then ;

\ ---- Numbers

: digit? ( char -- n true | false ) base @ digit dup 0= if nip then ;
: accumulate ( d addr n -- d addr ) swap >r >r base @ 0 d* r> 0 d+ r> ;
: convert ( d addr -- d addr ) 1+ (digits) ;
' (number?) alias f83-number?
: number? ( string -- string false | n -1 | d +n )
   dup (number?) 0= if 2drop false exit then
   rot drop dpl @ 0< if drop -1 else dpl @ 1+ then ;
: number ( string -- d ) (number?) 0= abort" not a number" ;
create (answer) 64 allot
: input# ( -- d flag ) (answer) 63 >expect (answer) f83-number? ;
: in# ( -- d flag ) query name f83-number? ;

\ ---- Files. An FCB has the position at offset 5, the size at 9, and the name as a counted string at 13.

variable isfile   variable fromfile   variable loadfile
: isfile@ ( -- fcb ) isfile @ ;
only forth also dos also definitions
43 constant b/fcb   30 constant fnamelen
: (position) ( fcb -- addr ) 5 + ;
: f.size ( fcb -- addr ) 9 + ;
: f.name ( fcb -- string ) 13 + ;
: fname! ( string fcb -- ) swap count dup 29 u> abort" file name too long" rot f.name place ;
: .file ( fcb -- ) ?dup if f.name count type space else ." direct" then ;
: fseek ( ud fcb -- ) (position) 2! ;
: (sized) ( fcb -- ) dup (size) rot f.size 2! ;
: freset ( fcb -- ) ?dup 0=exit dup (sized) 0 0 rot fseek ;
: fclose ( fcb -- ) save-buffers (empty-buffers) ?dup if 0 0 rot fseek then ;
: (advance) ( n fcb -- ) tuck (position) 2@ rot 0 d+ rot fseek ;
: lfgets ( segment addr len fcb -- n ) >r r@ (position) 2@ r@ (read) nip dup r> (advance) ;
: lfputs ( segment addr len fcb -- ) >r tuck r@ (position) 2@ r@ (write) nip r@ (advance) r> (sized) ;
create (byte) 2 allot
: fgetc ( fcb -- char | eof ) >r 0 (byte) 1 r> lfgets if (byte) c@ else eof then ;
: fputc ( char fcb -- ) >r (byte) c! 0 (byte) 1 r> lfputs ;
: file@ ( ud fcb -- char | eof ) -rot 2 pick fseek fgetc ;
: file! ( char ud fcb -- ) -rot 2 pick fseek fputc ;
: /block ( ud -- offset n ) 1024 um/mod ;
: *block ( n -- ud ) 1024 um* ;
: fblock@ ( addr n fcb -- ) >r 1024 swap *block r> (read) drop ;
: fblock! ( addr n fcb -- ) >r 1024 swap *block r> (write) ;

forth definitions
: (select) ( fcb -- ) dup isfile ! fromfile ! ;
: direct ( -- ) 0 (select) ;
: (file) ( -- ) last @ count $1F and 29 min here b/fcb allot dup b/fcb erase f.name place does> (select) ;
: file ( "name" -- ) create (file) ;
file double.fb   file strings.fb   file asm.fb   file assemble.fb   file extend.fb   file dos.fb   file misc.fb
file fileint.fb   file timer.fb   file tools.fb
: file? ( -- ) isfile@ .file ;
: fswap ( -- ) fromfile @ isfile@ fromfile ! isfile ! ;
: pushfile ( -- ) r> fromfile push isfile push >r ; restrict
: open ( -- ) isfile@ freset ;
: close ( -- ) isfile@ fclose ;
: assign ( "name" -- ) close name isfile@ fname! open ;
: (named-file) ( "name" -- )
   >in @ name (search) if nip else drop >in ! file last' then
   dup @ ['] dos.fb @ <> over ['] direct <> and abort" not a file" execute ;
: use ( "name" -- ) (named-file) open ;
: from ( "name" -- ) isfile@ use isfile ! ;
: emptyfile ( -- ) close isfile@ (make) open ;
: killfile ( -- ) close isfile@ (delete) ;
: make ( "name" -- ) close name isfile@ fname! emptyfile ;
: makefile ( "name" -- ) file last' execute emptyfile ;
create (scratch) b/fcb allot
: savefile ( addr len "name" -- ) name (scratch) fname! (scratch) (make) 0 0 (scratch) (write) ;
: (open-main) ( string -- ) "create (file) last' execute ;
: path ( "folders" -- ) name drop ;
' drop alias drive   2 constant drv
' noop alias a:   ' noop alias b:   ' noop alias c:   ' noop alias d:   ' noop alias e:   ' noop alias f:
only forth also definitions

\ ---- Blocks

' (block) alias (block   ' (buffer) alias (buffer   ' (empty-buffers) alias empty-buffers
: block ( n -- addr ) isfile @ (block) ;
: buffer ( n -- addr ) isfile @ (buffer) ;
: flush ( -- ) save-buffers empty-buffers ;
: capacity ( -- n ) isfile@ (size) 1023 0 d+ 1024 um/mod nip ;
: more ( n -- ) 1 arguments isfile@ (more) close open ;
: copy ( from to -- ) >r fromfile @ r> isfile@ (copy-block) ;
: used? ( n -- flag ) block b/blk over c@ skip nip 0<> ;
: list ( n -- ) dup block drop scr ! ."  Scr " scr ? ." Dr " drv . file? 16 0 ?do cr i 2 .r space scr @ block i (.line) loop cr ;
: index ( first last -- ) 1+ swap ?do cr i 3 .r space i block 0 (.line) loop ;
: bye ( -- ) flush normal (bye) ;

\ ---- The interpreter

: (source) ( -- addr len ) blk @ if blk @ loadfile @ (block) b/blk else (line) then ;
' (source) is source
' (search) alias find
: no.extensions ( string -- ) true ?missing ;
defer notfound   ' no.extensions is notfound
: (interpret-word) ( string -- )
   (lookup) dup if 1 and 0= error" this word can only be compiled" execute else drop number? 0= if notfound then then ;
: (compile-word) ( string -- )
   (lookup) dup if 0< if , else execute then exit then
   drop number? dup 0= if drop notfound exit then
   0> if compile (lit) swap , then compile (lit) , ;
' (interpret-word) is (interpreting)   ' (compile-word) is (compiling)   (leave-compiler)
: (enter-compiler) ( -- ) [ ' (compiling) ] literal [ ' parser >body ] literal ! true state ! ;
: interpret ( -- ) begin ?stack name dup c@ while parser repeat drop ;
' interpret is (interpret)
: (load ( n offset -- ) blk push >in push loadfile push pushfile >in ! blk ! isfile@ loadfile ! .status interpret ;
: (load) ( n -- ) isfile@ (text?) if drop pushfile isfile@ (load-text) else ?dup if 0 (load then then ;
' (load) is load
: +load ( n -- ) blk @ + load ;
\ What the files of the system define is here already, so they need not be there.
: loadfrom ( n "name" -- ) pushfile (named-file) isfile@ fence @ u< isfile@ (exists?) 0= and if drop else open load close then ;
: include ( "name" -- ) 1 loadfrom ;
: \\ ( -- ) source nip >in ! (end-text) ; immediate
: have ( "name" -- flag ) name (search) nip 0<> ; immediate
: \needs ( "name" -- ) [compile] have if (skip-line) then ;
: adr ( "name" -- addr ) ' >body (number,) ; immediate
defer prompt   ' (prompt) alias (prompt   ' (prompt) is prompt

\ Conditional compilation, within one screen or line.
: .then ( -- ) ; immediate
: (named?) ( addr len -- flag ) here count compare 0= ;
: .else ( -- )
   1 begin dup if name c@ else false then while
      " .IF" (named?) - " .THEN" (named?) + dup 1 = " .ELSE" (named?) and +
   repeat drop ; immediate
: .if ( flag -- ) 0= if [compile] .else then ; immediate

\ ---- The dictionary

variable ?head
: | ( -- ) ?head @ 0= if -1 ?head ! then ;
: (mark-temporary) ( -- ) ?head @ if 1 ?head +! $20 last @ cset then ;
' (clear) alias clear   ' noop alias halign   ' noop alias forth-83   ' variable alias user
' constant alias >label   ' noop alias .blk
: .name ( name | 0 -- ) ?dup if count $1F and type else ." ???" then space ;
: forget ( "name" -- ) ' (forget-word) ;
: save ( -- ) clear here fence ! ;
: empty ( -- ) fence @ (forget) ;
: onlyforth ( -- ) only forth also definitions ;
: (.vocabulary) ( body -- ) body> >name .name ;
: order ( -- ) 7 0 ?do context i 2* + @ ?dup if (.vocabulary) then loop 2 spaces current @ (.vocabulary) ;
: vocs ( -- ) voc-link begin @ ?dup while dup 8 - (.vocabulary) repeat ;
: (.word) ( name -- ) ?cr .name space ;
: words ( -- ) ['] (.word) (each-word) ;
root definitions   ' words alias words   forth definitions

\ ---- Where the Atari differs

: (atari-compare) ( addr1 len addr2 -- n ) swap (compare) ;
: (atari-interpret) ( string -- ) dup (search) drop ['] exit = if drop [compile] \\ else (interpret-word) then ;
(odd-bit) (if-line) ' (atari-compare) alias compare   ' (search-offset) alias search   ' (atari-interpret) is (interpreting)

\ CON! takes the escape sequences of a VT52.
variable (escape)   variable (row)
: (vt52) ( char -- )
   $45 case? if (page) exit then   $48 case? if 0 0 (cursor) exit then   $4B case? if (clear-line) exit then
   $70 case? if invers exit then   $71 case? if normal exit then   $59 = if 2 (escape) ! then ;
: con! ( char -- )
   (escape) @ 0 (escape) !
   1 case? if (vt52) exit then
   2 case? if bl - (row) ! 3 (escape) ! exit then
   3 = if (row) @ swap bl - (cursor) exit then
   27 case? if 1 (escape) ! else (emit) then ;

\ ---- The compiler. Branches are relative, and an open one leaves its address and its kind.
\ This file cannot use these words, and so they come last.

: create: ( "name" -- 0 ) !csp create hide current @ context ! 0 (enter-compiler) ;
: output: ( "name" -- 0 ) create: does> output ! ;
: input: ( "name" -- 0 ) create: does> input ! ;
: <mark ( -- addr ) here ;
: <resolve ( addr -- ) here - , ;
: (forward) ( addr -- ) here over - swap ! ;
: (back) ( addr -2 ... addr 2 -- ) 2 ?pairs <resolve begin -2 case? while (forward) repeat ;
: (end-loop) ( addr 3 xt -- ) , 3 ?pairs dup 2+ , >resolve ;
: (finish) ( -- ) compile exit reveal (leave-compiler) ;
: 0" ( "text" -- asciz ) state @ if compile (" ,0" compile 1+ else here 1+ ,0" then ; immediate
: ;code ( 0 -- ) 0 ?pairs (leave-compiler) (;code,) ; immediate
: do ( -- addr 3 ) compile (do) >mark 3 ; immediate restrict
: ?do ( -- addr 3 ) compile (?do) >mark 3 ; immediate restrict
: loop ( addr 3 -- ) ['] (loop) (end-loop) ; immediate restrict
: +loop ( addr 3 -- ) ['] (+loop) (end-loop) ; immediate restrict
: leave ( -- ) compile (leave) ; immediate restrict
: if ( -- addr 1 ) compile ?branch >mark 1 ; immediate restrict
: else ( addr 1 -- addr -1 ) 1 ?pairs compile branch >mark -1 rot (forward) ; immediate restrict
: then ( addr 1|-1 -- ) dup * 1 ?pairs (forward) ; immediate restrict
: begin ( -- addr 2 ) here 2 ; immediate restrict
: while ( addr 2 -- addr -2 addr 2 ) dup 2 ?pairs >r >r compile ?branch >mark -2 r> r> ; immediate restrict
: repeat ( ... addr 2 -- ) compile branch (back) ; immediate restrict
: until ( ... addr 2 -- ) compile ?branch (back) ; immediate restrict
: " ( "text" -- ) compile (" ," align ; immediate restrict
: ." ( "text" -- ) compile (." ," align ; immediate restrict
: : ( "name" -- 0 ) create: (colon) (runs) ;
: ; ( 0 -- ) 0 ?pairs (finish) ; immediate restrict
' (forward) alias >resolve
: \ ( "line" -- ) (skip-line) ; immediate
' (mark-temporary) is (created)
: is ( xt "name" -- ) (is,) ; immediate
' (enter-compiler) alias ]
: [ ( -- ) (leave-compiler) ; immediate
