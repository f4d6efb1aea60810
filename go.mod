module github.com/forthstr/forthstr

go 1.26.0

require (
	github.com/xrash/smetrics v0.0.0-20240521201337-686a1a2994c1
	golang.org/x/text v0.44.0
)
