\ Writes names.dat as ," lays strings down on the Atari ST: gforth names.fs
: atari, ( addr len -- )  dup c,  here swap dup allot move  here 1 and if 0 c, then ;
create names
s\" J\x81rgen Gro\x9E" atari,
s\" B\x84rbel Wei\x9E" atari,
s\" Andr\x82 M\x94ller" atari,
s" -TRAILING, Inc." atari,
names here over -  s" names.dat" w/o create-file throw  dup >r write-file throw  r> close-file throw
bye
