package main

import (
	"os"
	"runtime/debug"
)

// tuneCollector trades some memory for speed: the live heap is a few megabytes, so by default it would be collected all the time.
// GOGC and GOMEMLIMIT still decide, if they are set.
func tuneCollector() {
	if os.Getenv("GOGC")+os.Getenv("GOMEMLIMIT") == "" {
		debug.SetGCPercent(400)
		debug.SetMemoryLimit(160 << 20)
	}
}
