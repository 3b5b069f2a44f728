package main

import "github.com/graphrf/qgrf/internal/remedy"

// The library's advice names the flags of the commands.
func init() {
	remedy.Spell(map[remedy.Remedy]string{
		remedy.ExactRoute:     "--exact",
		remedy.ExactProcess:   "no estimator flag for the exact process",
		remedy.AutoPrecision:  "neither --error nor an estimator's flags",
		remedy.Thinned:        "--work",
		remedy.MoreWork:       "more --work",
		remedy.MoreWalks:      "more --walks",
		remedy.AutoHalt:       "--halt auto",
		remedy.WeightedSteps:  "--transition weighted",
		remedy.NaturalSteps:   "--transition natural",
		remedy.FirstOrder:     "--kernel laplacian:1:SIGMA",
		remedy.FewerEntries:   "--nonzeros",
		remedy.Stitching:      "--stitch",
		remedy.ShorterLists:   "a smaller --top",
		remedy.EulerSteps:     "--steps",
		remedy.MoreTrials:     "more --trials",
		remedy.LargerError:    "an --error",
		remedy.SomeRows:       "--nodes or --shard for some of the rows",
		remedy.ForestFeatures: "--forests 32 with --kernel laplacian:1:SIGMA",
		remedy.Rescaled:       "--rho in place of --raw-weights",
	})
}
