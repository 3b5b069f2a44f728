package qgrfflag_test

import (
	"flag"
	"fmt"
	"log"

	"github.com/graphrf/qgrf/qgrf"
	"github.com/graphrf/qgrf/qgrf/qgrfflag"
)

// Give a program of your own the flags of qgrf check.
func Example() {
	set := flag.NewFlagSet("mine", flag.ContinueOnError)
	flags := qgrfflag.New(qgrf.DefaultKernel(), qgrf.PaperWalks())
	flags.BindKernel(set)
	flags.BindWalks(set)
	if err := set.Parse([]string{"-sigma", "3", "-work", "500"}); err != nil {
		log.Fatal(err)
	}
	given := map[string]bool{}
	set.Visit(func(f *flag.Flag) { given[f.Name] = true })
	choice, err := flags.Choice(func(name string) bool { return given[name] }, 1, 0)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(choice.Problem.Kernel, choice.Estimator.Name())
	// Output: laplacian:2:3 work500
}
