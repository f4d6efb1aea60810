package convert

import (
	"fmt"
	"io"

	"github.com/forthstr/forthstr/convert/internal/fault"
	"github.com/forthstr/forthstr/convert/internal/transcode"
)

// A route is the way from one spec to another:
// bytes, source, codec, sink, bytes.
type route struct {
	open   func(io.Reader) source
	codec  *transcode.Codec
	sink   sink
	modern bool // the sink writes lines
}

func newRoute(from, to Spec) (route, error) {
	for _, s := range []*Spec{&from, &to} {
		if err := s.ready(); err != nil {
			return route{}, err
		}
	}
	if to.offset > fault.MaxString {
		return route{}, fmt.Errorf("%s: for writing, the limit of offset is %d", to, fault.MaxString)
	}
	r := route{
		open:   func(r io.Reader) source { return from.format.open(r, &from.settings) },
		codec:  transcode.New(from.charset, to.charset),
		sink:   to.format.create(&to.settings),
		modern: !to.format.Legacy,
	}
	r.sink.head = appendRepeat(r.sink.head, byte(to.fill), int(to.offset))
	return r, nil
}
