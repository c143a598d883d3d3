// Command bento is the benchmark's peer: Bento, with only the components that its configuration needs.
// It is a module of its own, so that Tillhook does not depend on it.
package main

import (
	"context"

	_ "github.com/lib/pq"
	_ "github.com/warpstreamlabs/bento/public/components/io"
	_ "github.com/warpstreamlabs/bento/public/components/pure"
	_ "github.com/warpstreamlabs/bento/public/components/sql/base"
	"github.com/warpstreamlabs/bento/public/service"
	_ "modernc.org/sqlite"
)

func main() { service.RunCLI(context.Background()) }
