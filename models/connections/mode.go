package connections

// Mode says whether a connection's money is real. It never changes.
type Mode string

// The modes.
const (
	Live Mode = "live"
	Test Mode = "test"
)

// Modes lists both modes.
var Modes = []Mode{Live, Test}
