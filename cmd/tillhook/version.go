package main

import (
	"cmp"
	"fmt"
	"runtime"
	"runtime/debug"
	"strings"
)

// release is set by the release build. Any other has the version that Go derives from git.
var release string

type versionCommand struct{}

func (versionCommand) Help() string {
	return `Quote all of it when you report a fault.

Example: tillhook version`
}

func (versionCommand) Run(terminal console) error {
	version, facts := release, []string{runtime.Version(), runtime.GOOS + "/" + runtime.GOARCH}
	if build, ok := debug.ReadBuildInfo(); ok {
		version = cmp.Or(version, strings.Trim(build.Main.Version, "()"))
		for _, setting := range build.Settings {
			switch {
			case setting.Key == "vcs.revision":
				facts = append(facts, fmt.Sprintf("commit %.12s", setting.Value))
			case setting.Key == "vcs.time":
				facts = append(facts, setting.Value)
			case setting.Key == "vcs.modified" && setting.Value == "true":
				facts = append(facts, "with uncommitted changes")
			}
		}
	}
	_, err := fmt.Fprintf(terminal.out, "tillhook %s (%s)\n", cmp.Or(version, "devel"), strings.Join(facts, ", "))
	return err
}
