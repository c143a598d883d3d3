package main

import (
	"os"
	"runtime/debug"
	"runtime/metrics"
	"time"
)

// tuneCollector trades memory for speed while the server is busy. The live heap is a few megabytes, so by default a rush
// would have it collected all the time. GOGC and GOMEMLIMIT still decide, if they are set.
func tuneCollector() {
	if os.Getenv("GOGC")+os.Getenv("GOMEMLIMIT") != "" {
		return
	}
	const (
		look, calmAfter = 250 * time.Millisecond, 40
		busyAt          = 4 << 20 // bytes allocated between two looks
	)
	debug.SetMemoryLimit(160 << 20)
	debug.SetGCPercent(400)
	allocated := []metrics.Sample{{Name: "/gc/heap/allocs:bytes"}}
	for before, calmLooks := uint64(0), 0; ; before = allocated[0].Value.Uint64() {
		time.Sleep(look)
		metrics.Read(allocated)
		if calmLooks++; allocated[0].Value.Uint64()-before > busyAt {
			calmLooks = 0
			debug.SetGCPercent(400)
		} else if calmLooks == calmAfter {
			debug.SetGCPercent(100)
			debug.FreeOSMemory()
		}
	}
}
