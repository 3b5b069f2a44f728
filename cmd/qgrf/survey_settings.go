package main

import (
	"fmt"
	"slices"
	"strings"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/graphrf/qgrf/bench/survey"
	"github.com/graphrf/qgrf/qgrf"
	"github.com/graphrf/qgrf/qgrf/qgrfflag"
)

// listFlags may each have several values. The last changes fastest from row to row.
var listFlags = []string{"sigma", "rho", "halt", "walks", "coupling"}

// plainFlags are the other flags of a kernel and of walks.
var plainFlags = []string{"kernel", "raw-weights", "transition", "repel", "exact-hops"}

// settingFlags reads each combination of some lists through the flags that the other commands have.
type settingFlags struct {
	estimator *qgrfflag.Estimator
	single    *pflag.FlagSet
	lists     map[string]*[]string
}

func newSettingFlags(cmd *cobra.Command) *settingFlags {
	f := &settingFlags{
		estimator: qgrfflag.New(qgrf.DefaultKernel(), qgrf.PaperWalks()),
		single:    pflag.NewFlagSet("", pflag.ContinueOnError),
		lists:     map[string]*[]string{},
	}
	f.estimator.BindKernel(f.single)
	f.estimator.BindWalks(f.single)
	for _, name := range listFlags {
		flag := f.single.Lookup(name)
		help := flag.Usage
		if flag.DefValue != "0" {
			help += fmt.Sprintf(" (default %s)", flag.DefValue)
		}
		f.lists[name] = cmd.Flags().StringArray(name, nil, help)
	}
	for _, name := range plainFlags {
		cmd.Flags().AddFlag(f.single.Lookup(name))
	}
	return f
}

func (f *settingFlags) combinations() ([]survey.Setting, error) { return f.vary(listFlags) }

// vary returns a setting for each combination of the values of some flags.
func (f *settingFlags) vary(names []string) (settings []survey.Setting, err error) {
	if len(names) == 0 {
		choice, err := f.estimator.Choice(f.single.Changed, 0, 0)
		return []survey.Setting{{Kernel: choice.Problem.Kernel, Walks: choice.Walks}}, err
	}
	values := splitLists(*f.lists[names[0]])
	if len(values) == 0 {
		return f.vary(names[1:])
	}
	for _, value := range values {
		if err := f.single.Set(names[0], value); err != nil {
			return nil, err
		}
		more, err := f.vary(names[1:])
		if err != nil {
			return nil, err
		}
		settings = slices.Concat(settings, more)
	}
	return settings, nil
}

// splitLists splits at commas, but not at those between the numbers of a value such as quantile:2,1,0.
func splitLists(lists []string) (values []string) {
	for _, list := range lists {
		inArguments := false
		for part := range strings.SplitSeq(list, ",") {
			part = strings.TrimSpace(part)
			if inArguments && strings.Trim(part, "0123456789") == "" {
				values[len(values)-1] += "," + part
				continue
			}
			values = append(values, part)
			inArguments = strings.Contains(part, ":")
		}
	}
	return values
}
