package main

import (
	"fmt"
	"os"
	"slices"

	"github.com/spf13/cobra"

	"github.com/graphrf/qgrf/internal/files/atomicfile"
)

// checkOutputs refuses outputs that cannot be written, or would replace an input or each other.
func checkOutputs(inputs []string, outputs ...string) error {
	outputs = slices.DeleteFunc(slices.Clone(outputs), func(path string) bool { return path == "" || path == "-" })
	for _, path := range outputs {
		to, err := os.Stat(path)
		replaces := func(input string) bool { return atomicfile.ExistAsOne(input, path) }
		if err == nil && to.Mode().IsRegular() && slices.ContainsFunc(inputs, replaces) {
			return usage(fmt.Errorf("the output %s would replace the input", path))
		}
		if err := atomicfile.Check(path); err != nil {
			return err
		}
	}
	return usage(atomicfile.CheckDistinct(outputs...))
}

// checkStdout refuses an output that would replace the file to which the shell sends standard output.
// That of -o takes the place of standard output instead.
func (a *app) checkStdout(cmd *cobra.Command, outputs ...string) error {
	own := cmd.Flags().Lookup("output")
	for _, path := range outputs {
		isOwn := own != nil && own.Value.String() == path
		if a.isStdout(path) && !atomicfile.IsStream(path) && !isOwn {
			return usage(fmt.Errorf("the output %s is also standard output, so one of the two would be lost", path))
		}
	}
	return nil
}
