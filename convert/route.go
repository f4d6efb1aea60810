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
	whole  bool // to drop or change an item would shift all that follows
}

func newRoute(from, to Spec) (r *route, err error) {
	for _, s := range []*Spec{&from, &to} {
		if err := s.ready(); err != nil {
			return nil, err
		}
	}
	if to.offset > fault.MaxString {
		return nil, fmt.Errorf("%s: for writing, the limit of offset is %d", to, fault.MaxString)
	}
	for _, f := range []*Format{from.format, to.format} {
		if r == nil && f.link != nil {
			if r, err = f.link(&from, &to); err != nil {
				return nil, err
			}
		}
	}
	if r == nil {
		r = &route{
			open:  from.open,
			codec: transcode.New(from.charset, to.charset),
			sink:  to.format.create(&to.settings),
		}
	}
	r.modern = !to.format.Legacy
	r.sink.head = append(appendRepeat(nil, byte(to.fill), int(to.offset)), r.sink.head...)
	return r, nil
}
