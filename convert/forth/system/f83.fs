\ Laxen and Perry's F83 2.1.

\ ---- Other names, and small words

' (branch) alias branch   ' (0branch) alias ?branch   ' m* alias *d   ' um* alias u*d   ' ud/mod alias mu/mod
' capital alias upc   ' (emit) alias (console)   ' here alias 'word
8 constant bs   7 constant bell   16 constant l/scr   8 constant #vocs   4 constant #threads   1 constant initial
4 constant #buffers   1024 constant b/buf   128 constant b/rec   8 constant rec/blk   42 constant b/fcb
(does-op) constant does-op   3 constant does-size   0 constant >next
' (folds-case) alias caps   (folds-case) is (caps)
variable printing   variable disk-error   variable width   variable end?   variable fudge   variable prior
variable lmargin   variable rmargin   variable #page   66 constant l/page
70 rmargin !   31 width !

: creset ( bits addr -- ) swap not over c@ and swap c! ;
: u2/ ( u -- u ) 2/ $7FFF and ;
: 8* ( n -- n ) 8 * ;
: ?negate ( n1 n2 -- n ) 0< if negate then ;
: ?dnegate ( d n -- d ) 0< if dnegate then ;
: <= ( n1 n2 -- flag ) > 0= ;
: >= ( n1 n2 -- flag ) < 0= ;
: u<= ( u1 u2 -- flag ) u> 0= ;
: u>= ( u1 u2 -- flag ) u< 0= ;
: 0<= ( n -- flag ) 1 < ;
: 0>= ( n -- flag ) -1 > ;
: between ( n low high -- flag ) 2 pick >= -rot >= and ;
: within ( n low high+1 -- flag ) 1- between ;
: 3dup ( a b c -- a b c a b c ) 2 pick 2 pick 2 pick ;
: 4dup ( d1 d2 -- d1 d2 d1 d2 ) 2over 2over ;
: octal ( -- ) 8 base ! ;

\ ---- Strings

: length ( addr -- addr+2 len ) dup @ swap 2+ swap ;
: /string ( addr len n -- addr len ) over min tuck - >r + r> ;
\ F83 takes the sign of a difference of 8 bits.
: (order) ( n -- -1|0|1 ) dup if $80 and if -1 else 1 then then ;
: comp ( addr1 addr2 len -- n ) >r false -rot r> (difference) (order) ;
: caps-comp ( addr1 addr2 len -- n ) >r true -rot r> (difference) (order) ;
: compare ( addr1 addr2 len -- n ) (compare) (order) ;
: replace ( addr1 len1 addr2 len2 -- ) rot min cmove ;

\ ---- Output

: (type-each) ( addr len -- ) bounds ?do i c@ emit loop ;
: (f83-type) ( addr len -- ) [ ' emit >body ] literal @ ['] (emit) = if (type) else (type-each) then ;
' (f83-type) is type
' type alias >type
' (emit) alias (print)
: crlf ( -- ) 13 emit 10 emit 0 #out ! 1 #line +! ;
' crlf is cr
: backspaces ( n -- ) 0 ?do bs emit loop ;
: beep ( -- ) bell emit ;
: ?line ( n -- ) #out @ + rmargin @ > if cr lmargin @ spaces then ;
: ?cr ( -- ) 0 ?line ;
: (u.) ( u -- addr len ) 0 (ud.) ;
: (.) ( n -- addr len ) s>d (d.) ;
: ud. ( ud -- ) (ud.) type space ;
: ud.r ( ud width -- ) >r (ud.) r> (right) ;
: .s ( ... -- ... ) depth if depth begin ?dup while dup pick 7 u.r space 1- repeat else ." Empty " then ;
: .id ( name -- ) count $1F and bounds ?do i c@ $7F and emit loop space ;

\ AT, DARK and PAGE can be set with IS, and keep the position of the cursor right in any case.
: (at) ( column row -- ) swap (cursor) ;
: (at:) ( xt "name" -- ) create , does> >r 2dup #line ! #out ! r> perform ;
' (at) (at:) at
: (dark:) ( xt "name" -- ) create , does> perform 0 #out ! 0 #line ! ;
' (page) (dark:) dark
: (page) ( -- ) l/page #line @ - 0 max 0 ?do cr loop ;
: (page:) ( xt "name" -- ) create , does> perform 0 #out ! 0 #line ! 1 #page +! ;
' (page) (page:) page
: form-feed ( -- ) 13 emit 12 emit ;
: (blot) ( column -- ) drop (clear-line) ;
defer blot   ' (blot) is blot
defer -line   ' (delete-line) is -line

\ ---- Errors

defer ?error   defer where   defer status   defer boot
' noop is status   ' 2drop is where   ' noop is boot
: (?error) ( addr len flag -- ) if (abort) else 2drop then ;
' (?error) is ?error   ' ?error >body (handler) !
: (raise) ( string -- ) count true ?error ;
: (abort") ( flag -- ) (lit") count rot ?error ;
: abort" ( "text" -- ) compile (abort") ," align ; immediate
: abort ( -- ) here 0 true ?error ;
: quit ( -- ) 0 blk ! [compile] [ (quit) ;
: ?enough ( n -- ) >r depth r> < abort" Not enough Parameters" ;
: ?condition ( flag -- ) 1+ abort" Conditionals Wrong" ;
: ?csp ( -- ) sp@ csp @ - abort" Stack Changed" ;
' (crash) alias crash   ' (bye) alias bye

\ ---- Files. An FCB has the drive, the name in 8 and 3 bytes, and the position in records of 128 bytes.

variable file   variable in-file   variable (dma)   $80 (dma) !
: switch ( -- ) file @ in-file @ file ! in-file ! ;
: .file ( fcb -- ) count ?dup if $40 + emit ." :" then dup 8 -trailing type ." ." 8 + 3 type space ;
: file? ( -- ) file @ .file ;
: view# ( -- addr ) file @ 40 + ;

only forth also dos also definitions
create fcb1 b/fcb allot   create fcb2 b/fcb allot   $5C constant dos-fcb
: !files ( fcb -- ) dup in-file ! file ! ;
: record# ( fcb -- addr ) 33 + ;
: maxrec# ( fcb -- addr ) 38 + ;
: clr-fcb ( fcb -- ) dup b/fcb erase 1+ 11 blank ;
: (!fcb) ( addr len fcb -- )
   dup clr-fcb >r
   2dup $3A scan dup if 2swap drop c@ $1F and r@ c! 1 /string else 2drop then
   2dup $2E scan dup >r 1 /string 2swap r> - 8 min r@ 1+ swap cmove
   3 min r> 9 + swap cmove ;
: !fcb ( fcb "name" -- ) name count rot (!fcb) ;
: (records) ( fcb -- n ) (size) 127 0 d+ 128 ud/mod drop nip ;

\ The services of MS-DOS that F83 and its programs use. Each takes an FCB, and gives a status. The drive is C:.
: (rewind) ( fcb -- ) dup c@ 0= if 3 over c! then 12 + off ;
: (random) ( fcb -- ud ) record# @ 128 um* ;
: (next) ( fcb -- ud ) 12 + dup @ 1 rot +! 128 um* ;
: (read-record) ( ud fcb -- status ) >r (dma) @ 128 2dup erase 2swap r> (read) dup 128 < 3 and swap 0= 2* + ;
: (write-record) ( ud fcb -- status ) >r (dma) @ 128 2swap r> (write) 0 ;
: (status) ( flag -- status ) 0= $FF and ;
: (print$) ( addr -- ) begin count dup $24 <> while (emit) repeat 2drop ;

forth definitions
: bdos ( x function -- status )
   dup 0 = if (bye) then
   dup 1 = over 7 = or over 8 = or if 2drop (key) exit then
   2dup 6 = swap $FF and $FF = and if 2drop (key?) dup if drop (key) then exit then
   dup 2 = over 5 = or over 6 = or if drop dup (emit) exit then
   dup 9 = if drop (print$) $24 exit then
   dup 11 = if 2drop (key?) $FF and exit then
   dup 13 = over 14 = or over 25 = or if 2drop 2 exit then
   dup 15 = if drop dup (rewind) (exists?) (status) exit then
   dup 16 = over 17 = or if drop (exists?) (status) exit then
   dup 18 = if 2drop $FF exit then
   dup 19 = if drop dup (exists?) swap (delete) (status) exit then
   dup 20 = if drop dup (next) rot (read-record) exit then
   dup 21 = if drop dup (next) rot (write-record) exit then
   dup 22 = if drop dup (rewind) (make) 0 exit then
   dup 26 = if drop (dma) ! 0 exit then
   dup 33 = if drop dup (random) rot (read-record) exit then
   dup 34 = if drop dup (random) rot (write-record) exit then
   dup 35 = if drop dup (records) swap record# ! 0 exit then
   " this function of BDOS" (unsupported) ;

dos definitions
: dos-err? ( status -- flag ) 255 = ;
: set-dma ( addr -- ) (dma) ! ;
: file-size ( fcb -- records ) dup (records) dup rot record# ! ;
: open-file ( -- ) in-file @ dup (rewind) dup file-size 1- swap maxrec# ! ;
: close ( fcb -- ) drop ;
: reset ( -- ) ;
: select ( drive -- ) drop ;
: search0 ( fcb -- status ) 17 bdos ;
: search ( fcb -- status ) 18 bdos ;
: delete ( fcb -- status ) 19 bdos ;
: read ( fcb -- ) 20 bdos drop ;
: write ( fcb -- ) 21 bdos drop ;
: make-file ( fcb -- ) 22 bdos drop ;
: rec-read ( fcb -- ) 33 bdos abort" Disk error" ;
: rec-write ( fcb -- ) 34 bdos drop ;
defer header   ' noop is header
: save ( addr len "name" -- )
   fcb2 !fcb fcb2 make-file header
   127 + -128 and fcb2 (next) fcb2 (write) ;
: file: ( "name" -- fcb ) create here b/fcb allot last @ count $1F and pad place
   pad count 2dup + 1- $80 swap creset 2 pick (!fcb) does> !files ;
: ?define ( "name" -- fcb ) >in @ name (search) if nip >body else drop >in ! file: then ;

forth definitions
: define ( "name" -- ) ?define drop ;
: from ( "name" -- ) ?define in-file ! open-file ;
: open ( "name" -- ) from in-file @ file ! ;
: views ( n "name" -- ) ?define 40 + ! ;
1 views kernel86.blk   2 views extend86.blk   3 views cpu8086.blk   4 views utility.blk
' noop alias a:   ' noop alias b:   ' (no-saving) alias save-system
: drive? ( -- ) ." C: " ;

\ ---- Blocks

(buffers) constant first   first #buffers b/buf * + constant limit
: (block) ( n fcb -- addr ) >r offset @ + r> (block) ;
: (buffer) ( n fcb -- addr ) >r offset @ + r> (buffer) ;
: block ( n -- addr ) file @ (block) ;
: buffer ( n -- addr ) file @ (buffer) ;
: in-block ( n -- addr ) in-file @ (block) ;
: empty-buffers ( -- ) (empty-buffers) first #buffers b/buf * erase ;
: flush ( -- ) save-buffers empty-buffers ;
: capacity ( -- n ) file @ maxrec# @ 1+ u2/ u2/ u2/ ;
: more ( n -- ) 1 ?enough save-buffers file @ tuck (more) dup (records) 1- swap maxrec# ! ;
: create-file ( n "name" -- ) fcb2 !fcb fcb2 make-file fcb2 !files more ;
: (copy) ( from to -- ) >r in-file @ r> file @ (copy-block) ;
: copy ( from to -- ) (copy) flush ;
: .scr ( -- ) ." Scr # " scr ? 8 spaces file? ;
: list ( n -- ) 1 ?enough scr ! cr .scr 16 0 ?do cr i 3 .r space scr @ block i (.line) loop cr ;
: triad ( n -- ) 12 emit dup 3 mod - dup list dup 1+ list 2+ list ;
: .line0 ( n -- ) cr dup 3 mod 0= if cr then dup 3 .r space block 0 (.line) ;
: index ( first last -- ) 1+ swap ?do i .line0 loop cr ;

: (open-main) ( string -- ) count fcb1 (!fcb) fcb1 !files open-file fcb1 dos-fcb 12 cmove ;
: default ( -- ) fcb1 clr-fcb fcb1 !files dos-fcb 1+ c@ bl > if dos-fcb fcb1 12 cmove open-file then ;
: start ( -- ) empty-buffers default ;
only forth also definitions

\ ---- The interpreter

: (source) ( -- addr len ) blk @ if blk @ block b/buf else (line) then ;
' (source) is source
: parse-word ( char -- addr len ) source (parse-word) ;
: ?uppercase ( string -- string ) caps @ if dup count upper then ;
\ The empty word at the end of the source is found, and ends the loop that has asked.
: find ( string -- xt n | string 0 ) dup c@ if (search) else drop true end? ! ['] noop 1 then ;
: defined ( "name" -- xt n | string 0 ) name find (note) ;
: done? ( state -- flag ) state @ - 0<> end? @ or false end? ! ;
: double? ( -- flag ) dpl @ -1 <> ;
: convert ( d addr -- d addr ) 1+ dup >r (digits) dup r> - double? and dpl +! ;
' (number?) alias number?
: (number) ( string -- d ) number? 0= ?missing ;
defer number   ' (number) is number
: dliteral ( d -- ) compile (lit) swap , compile (lit) , ; immediate
: (interpret-number) ( string -- n | d ) number double? 0= if drop then ;
: (compile-number) ( string -- ) number double? if [compile] dliteral else drop [compile] literal then ;

\ Both loops execute a word themselves, so that an EXIT in the source ends them.
: interpret ( -- ) begin ?stack defined if execute else (interpret-number) then 0 done? until ;
: (compile-loop) ( -- )
   true state !
   begin ?stack defined dup 0> if drop execute else if , else (compile-number) then then -1 done? until ;
: run ( -- ) state @ if (compile-loop) state @ if exit then then interpret ;
' run is (interpret)
: (load-screen) ( n -- ) blk @ >r >in @ >r blk ! 0 >in ! run r> >in ! r> blk ! ;
: (load) ( n -- )
   file @ >r in-file @ dup file ! (text?) if drop file @ (load-text) else (load-screen) then
   r> dup file ! in-file ! ;
' (load) is load
: ok ( -- ) initial load ;
: (reset) ( -- ) sp0 @ sp! 0 blk ! [compile] [ false end? ! ['] (emit) [ ' emit >body ] literal ! ;
: cold ( -- ) boot quit ;
: warm ( -- ) true abort" Warm Start" ;
: hello ( -- ) start only forth also definitions ;
: forth-83 ( -- ) forth definitions caps off ;
variable #times   1 #times !
: times ( n -- ) #times @ > if 1 #times +! 0 >in ! else 1 #times ! then ;
: many ( -- ) key? if exit then 0 >in ! ;
: control ( "char" -- char ) (ascii) $1F and (number,) ; immediate
: (s ( "text" -- ) [compile] ( ; immediate
: \s ( -- ) true end? ! (end-text) ; immediate

\ ---- The dictionary

' 2- alias n>link   ' 2+ alias l>name   ' >body alias >is
: link> ( link -- xt ) 2+ name> ;
: >link ( xt -- link ) >name 2- ;
: >view ( xt -- view ) >name 4 - ;
: view> ( view -- xt ) 4 + name> ;
: traverse ( addr step -- addr ) tuck + begin dup c@ $80 < while over + repeat nip ;
: ,view ( -- ) blk @ , ;
: forget ( "name" -- ) >in @ name dup current @ hash @ (find) if nip else drop >in ! ' then (forget-word) ;
: mark ( "name" -- ) create does> (forget) forth definitions ;
: empty ( -- ) (system-end) (forget) forth definitions ;
: (.word) ( name -- ) dup c@ $1F and ?line .id 2 spaces ;
: (.vocabulary) ( body -- ) body> >name .id ;
vocabulary hidden   vocabulary user   variable #user
: words ( -- ) cr lmargin @ spaces ['] (.word) (each-word) ;

root definitions
' words alias words
: seal ( "vocabulary" -- ) ' >body context 16 erase context ! ;
: order ( -- )
   cr ." Context: " 8 0 ?do context i 2* + @ ?dup if (.vocabulary) then loop
   cr ." Current: " current @ (.vocabulary) ;
: vocs ( -- ) ." : " voc-link begin @ ?dup while dup 8 - (.vocabulary) repeat ;

\ There is only one task, so that its variables are ordinary ones.
user definitions
' create alias create   ' variable alias variable   ' defer alias defer   ' allot alias allot
forth definitions
' noop alias single

\ ---- Dumps and tables

: .2 ( n -- ) 0 <# # # #> type space ;
: d.2 ( addr len -- ) 0 ?do count .2 loop drop ;
: emit. ( char -- ) $7F and dup bl 126 between 0= if drop $2E then emit ;
: dln ( addr -- ) cr dup 4 u.r 2 spaces dup 8 d.2 space dup 8 + 8 d.2 space 16 0 ?do count emit. loop drop ;
: (.heading) ( column -- )
   cr 6 spaces 16 0 ?do dup i = if ." \/" else i 2 .r then space i 7 and 7 = if space then loop
   16 0 ?do dup i = if ." V" else i 1 .r then loop drop ;
: dump ( addr len -- )
   base @ >r hex over 15 and dup (.heading) tuck + -rot - swap 15 + 2/ 2/ 2/ 2/ $FFF and
   0 ?do dup dln 16 + loop drop r> base ! ;
: map ( n table -- addr ) 2dup @ u< 0= abort" Subscript out of range" swap 1+ 2* + ;
: case: ( n "name" -- ) create , hide !csp (compile-loop) does> map perform ;
: associative: ( n "name" -- )
   create , does> dup @ dup >r 0 ?do 2+ 2dup @ = if 2drop i (unloop) r> drop exit then loop 2drop r> ;

\ ---- The compiler, which checks its structures. This file cannot use it, and so it comes last.

: <mark ( -- addr ) here ;
: <resolve ( addr -- ) , ;
: ?>mark ( -- true addr ) true >mark ;
: ?<mark ( -- true addr ) true here ;
: (checked) ( true addr -- true addr ) over ?condition ;
: ?>resolve ( true addr -- ) (checked) >resolve drop ;
: ?<resolve ( true addr -- ) (checked) , drop ;
: (end-loop) ( true addr -- ) (checked) dup 2+ , >resolve drop ;
: (?leave) ( flag -- ) if r> drop (leave) then ;
: leave ( -- ) compile (leave) ; immediate
: ?leave ( -- ) compile (?leave) ; immediate
: recurse ( -- ) last' , ; immediate
: (;uses) ( -- ) r> @ (runs) ;
: ;uses ( -- ) ?csp compile (;uses) reveal [compile] [ assembler ; immediate
: ;code ( -- ) ?csp (;code,) ; immediate
: do ( -- true addr ) compile (do) ?>mark ; immediate
: loop ( true addr -- ) compile (loop) (end-loop) ; immediate
: +loop ( true addr -- ) compile (+loop) (end-loop) ; immediate
: then ( true addr -- ) ?>resolve ; immediate
: else ( true addr -- true addr ) (checked) [compile] else ; immediate
: until ( true addr -- ) (checked) [compile] until ; immediate
: again ( true addr -- ) (checked) [compile] again ; immediate
: repeat ( true addr true addr -- ) (checked) 3 pick ?condition [compile] repeat ; immediate
: ," ( "text" -- ) ," align ;
: : ( "name" -- ) !csp current @ context ! create (colon) (runs) hide (compile-loop) ;
: ; ( -- ) ?csp (finish) ; immediate
' (compile-loop) alias ]
: is ( xt "name" -- ) (is,) ; immediate
: \ ( "line" -- ) (skip-line) ; immediate

