\ The words that both dialects have. Go compiles this file, and handles : ; \ and ( itself.
\ A name that the dialect does not list is removed afterwards.

\ ---- The compiler

: here ( -- addr ) dp @ ;
: , ( x -- ) here 2 allot ! ;
: c, ( char -- ) here 1 allot c! ;
: even ( addr -- addr ) dup (odd-bit) and + ;
: compile ( -- ) r@ @ , r> 2+ >r ;
: cset ( bits addr -- ) tuck c@ or swap c! ;
: immediate ( -- ) $40 last @ cset ;
: [ ( -- ) 0 state ! ; immediate
: ] ( -- ) -1 state ! ;
: literal ( x -- ) compile (lit) , ; immediate
: name> ( name -- xt ) count $1F and + even ;
: last' ( -- xt ) last @ name> ;
: (runs) ( code -- ) last' ! ;

\ A branch holds the address of its target. An open one leaves -1 and an address on the stack, as in F83.
: >mark ( -- addr ) here 0 , ;
: >resolve ( addr -- ) here swap ! ;
: if compile (0branch) -1 >mark ; immediate
: then nip >resolve ; immediate
: else compile (branch) >mark swap >resolve ; immediate
: begin -1 here ; immediate
: until compile (0branch) , drop ; immediate
: again compile (branch) , drop ; immediate
: while compile (0branch) -1 >mark ; immediate
: repeat nip compile (branch) swap , >resolve drop ; immediate
: ?do compile (?do) -1 >mark ; immediate
: loop compile (loop) dup 2+ , >resolve drop ; immediate
: align ( -- ) here even here - if 32 c, then ;

: tib ( -- addr ) 'tib @ ;
: (line) ( -- addr len ) tib #tib @ ;
: source ( -- addr len ) (line) ; (defer) (runs)
: word ( char -- string ) source (word) ;
: parse ( char -- addr len ) source (parse) ;
: name ( -- string ) 32 word (folds-case) @ if dup count upper then ;
: noop ;
: (created) ( -- ) noop ; (defer) (runs)
: create ( "name" -- ) name "create (created) ;
: constant ( x "name" -- ) create , (constant) (runs) ;
: variable ( "name" -- ) create 0 , ;
: alias ( xt "name" -- ) create , (alias) (runs) ;
: (lookup) ( string -- xt n | string 0 ) (search) (note) ;
: ' ( "name" -- xt ) name (lookup) 0= ?missing ;
: [compile] ( "name" -- ) ' , ; immediate
: ['] ( "name" -- ) ' [compile] literal ; immediate
: (;code) ( -- ) r> (runs) ;
: does> ( -- ) compile (;code) (does-op) c, (does-mark) , ; immediate
: >body ( xt -- addr ) 2+ ;
: body> ( addr -- xt ) 2- ;
: is ( xt "name" -- ) ' >body ! ;

\ ---- Stack and arithmetic

0 constant 0   1 constant 1   2 constant 2   3 constant 3   4 constant 4   -1 constant -1
-1 constant true   0 constant false   32 constant bl   64 constant c/l

' noop alias pause
' exit alias unnest
: perform ( addr -- ) @ execute ;
: -rot ( a b c -- c a b ) rot rot ;
: 2swap ( d1 d2 -- d2 d1 ) >r -rot r> -rot ;
: 2over ( d1 d2 -- d1 d2 d1 ) 3 pick 3 pick ;
: (unloop) ( -- ) r> rp@ 6 + rp! >r ;
: roll ( xn ... x0 n -- ... x0 xn ) 1+ dup pick swap 2* >r sp@ dup 2+ r> cmove> drop ;
: 2rot ( d1 d2 d3 -- d2 d3 d1 ) >r >r 2swap r> r> 2swap ;
: depth ( -- n ) sp0 @ sp@ - 2/ 1- ;
: not ( x -- x ) -1 xor ;
: negate ( n -- n ) -1 xor 1+ ;
: abs ( n -- u ) dup 0< if negate then ;
: 0> ( n -- flag ) 0 > ;
: 0<> ( x -- flag ) 0= 0= ;
: <> ( x1 x2 -- flag ) = 0= ;
: u> ( u1 u2 -- flag ) swap u< ;
: min ( n1 n2 -- n ) 2dup < if drop else nip then ;
: max ( n1 n2 -- n ) 2dup > if drop else nip then ;
: flip ( x -- x ) 256 um* or ;
: bounds ( addr len -- end addr ) over + swap ;
: on ( addr -- ) true swap ! ;
: off ( addr -- ) false swap ! ;
: ctoggle ( bits addr -- ) tuck c@ xor swap c! ;
: / ( n1 n2 -- quotient ) /mod nip ;
: mod ( n1 n2 -- remainder ) /mod drop ;
: */mod ( n1 n2 n3 -- remainder quotient ) -rot m* rot m/mod ;
: */ ( n1 n2 n3 -- quotient ) */mod nip ;

: s>d ( n -- d ) dup 0< ;
: d- ( d1 d2 -- d ) dnegate d+ ;
: dabs ( d -- ud ) dup 0< if dnegate then ;
: d2* ( d -- d ) 2dup d+ ;
: d0= ( d -- flag ) or 0= ;
: d= ( d1 d2 -- flag ) rot = -rot = and ;
: d> ( d1 d2 -- flag ) 2swap d< ;
: du< ( ud1 ud2 -- flag ) $8000 xor 2swap $8000 xor d> ;
: dmin ( d1 d2 -- d ) 2over 2over d< 0= if 2swap then 2drop ;
: dmax ( d1 d2 -- d ) 2over 2over d> 0= if 2swap then 2drop ;
: ud/mod ( ud u -- remainder ud ) tuck 0 swap um/mod >r swap um/mod r> ;
: 2constant ( d "name" -- ) create , , does> 2@ ;
: 2variable ( "name" -- ) create 0 , 0 , ;

\ ---- Memory and strings

80 constant (pad-offset)
: pad ( -- addr ) here (pad-offset) + ;
: erase ( addr len -- ) 0 fill ;
: blank ( addr len -- ) bl fill ;
: move ( from to len -- ) >r 2dup u< if r> cmove> else r> cmove then ;
: place ( addr len to -- ) 2dup >r >r 1+ swap move r> r> c! ;
: (lit") ( -- string ) r> r> dup count + even >r swap >r ;
: ," ( "text" -- ) $22 parse here over 1+ allot place ;
: (") ( -- addr len ) (lit") count ;
: " ( "text" -- ) compile (") ," align ; immediate

variable caps   caps constant (caps)
: (compare) ( addr1 addr2 len -- n ) >r >r (caps) @ swap r> r> (difference) ;

\ Looks for the first string in the second. Without a match, offset is the first one that was not tried.
: search ( addr1 len1 addr2 len2 -- offset flag )
   2 pick 2dup u< if 2drop 2drop drop 0 false exit then
   - 1+ dup >r 0 ?do
      2 pick over i + 3 pick (compare) 0= if 2drop drop i (unloop) r> drop true exit then
   loop 2drop drop r> false ;

\ Removes n characters from the front of a buffer, and fills its end with blanks.
: delete ( addr len n -- ) over min tuck - rot 2 pick over + over 3 pick cmove + swap blank ;

\ Puts a string at the front of a buffer, whose end is lost.
: insert ( addr1 len1 addr2 len2 -- ) rot over min tuck - >r 2dup + 2 pick swap r> cmove> cmove ;

\ ---- The screen and the keyboard

: (crash) ( -- ) " a deferred word has not been set" (abort) ;
: defer ( "name" -- ) create ['] (crash) , (defer) (runs) ;

defer emit   defer type   defer cr   defer key   defer key?
' (emit) is emit   ' (type) is type   ' (key) is key   ' (key?) is key?

create (blanks) 32 allot   (blanks) 32 blank
: space ( -- ) bl emit ;
: (spaces) ( u -- ) begin dup while dup -32 and if 32 else dup then (blanks) over type - repeat drop ;
: spaces ( n -- ) 0 max (spaces) ;
: (.") ( -- ) (lit") count type ;
: ." ( "text" -- ) compile (.") ," align ; immediate
: .( ( "text" -- ) $29 parse type ; immediate
: (page) ( -- ) (clear-screen) 0 0 (cursor) ;

: (echo) ( char -- ) (keyboard?) if emit else drop then ;
: (rub-out) ( n -- n ) dup if 1- 8 (echo) bl (echo) 8 (echo) then ;
: (edit) ( addr n char -- addr n ) dup 8 = over 127 = or if drop (rub-out) else >r 2dup + r@ swap c! 1+ r> (echo) then ;
: (expect) ( addr len -- )
   >r 0 begin dup r@ u< while
      key dup 13 = if drop bl (echo) r> drop dup >r else (edit) then
   repeat r> drop span ! drop ;
defer expect   ' (expect) is expect
: (accept) ( len -- ) tib swap expect span @ #tib ! 0 >in ! 0 blk ! ;
: query ( -- ) 80 (accept) ;

\ ---- Numbers

: decimal ( -- ) 10 base ! ;
: hex ( -- ) 16 base ! ;
: <# ( -- ) pad hld ! ;
: #> ( d -- addr len ) 2drop hld @ pad over - ;
: sign ( n -- ) 0< if $2D hold then ;
: (ud.) ( ud -- addr len ) <# #s #> ;
: (d.) ( d -- addr len ) dup >r dabs <# #s r> sign #> ;
: (right) ( addr len width -- ) over - spaces type ;
: d.r ( d width -- ) >r (d.) r> (right) ;
: .r ( n width -- ) >r s>d r> d.r ;
: u.r ( u width -- ) 0 swap d.r ;
: d. ( d -- ) (d.) type space ;
: . ( n -- ) s>d d. ;
: u. ( u -- ) 0 d. ;
: ? ( addr -- ) @ . ;

\ ---- Vocabularies

: vocabulary ( "name" -- ) create here 8 allot 8 erase here voc-link @ , voc-link ! does> context ! ;
vocabulary root   vocabulary dos   vocabulary assembler
' root @ ' forth !

: definitions ( -- ) context @ current ! ;
: also ( -- ) context context 2+ 12 cmove> ;
: previous ( -- ) context 2+ context 12 cmove context 12 + off ;
: only ( -- ) context 14 erase root context @ context 14 + ! ;
: hash ( string vocabulary -- thread ) swap 1+ c@ 3 and 2* + ;
: (thread) ( -- thread ) last @ current @ hash ;
: hide ( -- ) last @ if last @ 2- @ (thread) ! then ;
: reveal ( -- ) last @ if last @ 2- (thread) ! then ;
: recursive ( -- ) reveal ; immediate
: !csp ( -- ) sp@ csp ! ;
: (finish) ( -- ) compile exit reveal [compile] [ ;

\ Finds the largest of n cells, and where it is.
: largest ( addr n -- addr u ) over 0 2swap 0 ?do dup i 2* + dup @ 3 pick u> if >r nip nip r> dup @ rot else drop then loop drop ;

\ Runs xt ( name -- ) for each word of the first vocabulary, from the newest on.
create (threads) 8 allot
: (each-word) ( xt -- )
   >r context @ (threads) 8 cmove
   begin (threads) 4 largest dup while tuck @ swap ! 2+ r@ execute repeat 2drop r> drop ;

\ Forgetting a word that is missing forgets nothing.
: (forget-word) ( xt -- ) >name ?dup if 4 - (forget) then ;

\ ---- Machine code, which is skipped unless the program has loaded an assembler

variable avoc
: (skip-any-code) ( -- ) (in-code?) if source (skip-code) then ;
: (assemble) ( -- ) context @ avoc ! ['] assembler >body (start-code) if assembler else 0 , (skip-any-code) then ;
: (;code,) ( -- ) compile (;code) reveal [compile] [ (assemble) ;
: code ( "name" -- ) create here (runs) (assemble) ;
: label ( "name" -- ) create (assemble) ;
: end-code ( -- ) avoc @ context ! ;
: (no-saving) ( "name" -- ) name drop " a system cannot be saved, so this is passed over" (remark) ;
assembler definitions   ' end-code alias c;   forth definitions

\ ---- Loading

defer (interpret)
: (interpret-line) ( -- ) (skip-any-code) (interpret) ;
: (load-lines) ( -- ) begin (refill) while (interpret-line) repeat ;
: (load-text) ( fcb -- ) blk @ >r >in @ >r (open-text) (load-lines) r> >in ! r> blk ! ;
: (next-line) ( -- ) (max-line) 1+ (accept) ;
: (prompt) ( -- ) state @ 0= if ."  ok" then cr ;
defer load
: thru ( first last -- ) 1+ swap ?do i load loop ;
: +thru ( first last -- ) >r blk @ + r> blk @ + thru ;
: --> ( -- ) 1 blk +! 0 >in ! ; immediate
: ( ( "text" -- ) $29 parse 2drop ; immediate
\ On the Atari, a backslash in column 63 takes the next line too.
: (skip-line) ( -- ) blk @ if >in @ 63 + (odd-bit) + -64 and else #tib @ then >in ! ;
: (if-line) ( flag -- ) 0= if (skip-line) then ;
: (ascii) ( "char" -- char ) bl word 1+ c@ ;
: (number,) ( n -- n | ) state @ if [compile] literal then ;
: ascii ( "char" -- char ) (ascii) (number,) ; immediate
variable scr   variable r#   variable offset

\ Appends n blank blocks to a file.
: (more) ( n fcb -- )
   swap 0 ?do
      dup (size) 1023 0 d+ swap -1024 and swap
      32 0 ?do (blanks) 32 2over 6 pick (write) 32 0 d+ loop 2drop
   loop drop ;

: (copy-block) ( from from-fcb to to-fcb -- ) 2swap (block) -rot (buffer) 1024 cmove update ;
: (.line) ( screen-addr n -- ) c/l * + c/l -trailing type ;
: (is) ( xt -- ) r@ @ >body ! r> 2+ >r ;
: (is,) ( xt "name" -- ) ' state @ if compile (is) , else >body ! then ;

\ The root vocabulary is always searched.
root definitions forth
' only alias only   ' also alias also   ' forth alias forth   ' definitions alias definitions   ' previous alias previous
only forth also definitions
