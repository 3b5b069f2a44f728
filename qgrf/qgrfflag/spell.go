package qgrfflag

import (
	"cmp"
	"fmt"
	"strings"

	"github.com/graphrf/qgrf/qgrf"
)

// flagNames has each Go name that the library's advice uses, and the flags that stand for it. Advice puts a name in brackets, as a
// doc link does, so a node or a file that is called the same keeps its name.
var flagNames = strings.NewReplacer(
	"[qgrf.Thinned]", "--work",
	"[Thinned.Work]", "--work",
	"[qgrf.Sparse]", "--nonzeros",
	"[qgrf.Sized]", "--size",
	"[qgrf.Stitched]", "--stitch",
	"[qgrf.Weighted]", "--transition weighted",
	"[qgrf.Natural]", "--transition natural",
	"[qgrf.Laplacian(σ, 1)]", "--kernel laplacian:1:SIGMA",
	"[qgrf.Resolvent]", "--rho",
	"[Walks.Count]", "--walks",
	"[Walks.AutoHalt]", "--halt auto",
	"[apps.Exact]", "--exact",
	"[BlockOptions.ForMachine]", "neither --error nor an estimator's flags",
	"[Diffusion.Steps]", "--steps",
	"[Need.RelMSE]", "--error",
	"[Need.Nodes]", "--nodes",
	"[Need.Streamed]", "--shard",
	"[Audit.SetScale]", "--scale",
	"[audit.Target]", "--of",
	"[Catalog.Dir]", "--data",

	"[Options.Format]", "--format",
	"[Options.Encoding]", "--encoding",
	"[Options.Delimiter]", "--delimiter",
	"[Options.Header]", "--header",
	"[Options.Decimal]", "--decimal",
	"[Options.Comment]", "--comment",
	"[Options.SkipLines]", "--skip-lines",
	"[Options.Source]", "--source",
	"[Options.Target]", "--target",
	"[Options.Weight]", "--weight",
	"[Options.TwoMode]", "--two-mode",
	"[Options.ByRow]", "--values-by-row",
	"[Options.Extra]", "--values-extra",
	"[ReadLabelled's classes]", "--classes",
)

// Spell returns a message of the library with its advice in flags.
func Spell(message string) string { return flagNames.Replace(message) }

// nodeTableFlags has the options that a table of nodes shares with a graph, and for which it has flags of its own.
var nodeTableFlags = strings.NewReplacer(
	"[Options.Encoding]", "--values-encoding",
	"[Options.Delimiter]", "--values-delimiter",
	"[Options.Header]", "--values-header",
	"[Options.Decimal]", "--values-decimal",
	"[Options.Comment]", "--values-comment",
	"[Options.Weight]", "--values-columns",
)

// SpellNodeTable is Spell for a message about a file of values or of nodes.
func SpellNodeTable(message string) string { return Spell(nodeTableFlags.Replace(message)) }

// EstimatorFlags returns the flags that choose an estimator, or its name if it is not built in.
func EstimatorFlags(p qgrf.Parameters) string {
	var flags []string
	if p.Walks > 0 {
		// No flag gives a Law, so the command will name it in its refusal.
		flags = append(flags, fmt.Sprintf("--coupling %s --transition %s --exact-hops %d --halt %s --walks %d",
			p.Coupling, p.Transition, p.ExactHops, p.Halting(), p.Walks))
	}
	if p.Repel {
		flags = append(flags, "--repel")
	}
	for _, flag := range []struct {
		name  string
		value int
	}{{"--work", p.Work}, {"--forests", p.Forests}, {"--stitch", p.Stitch}, {"--nonzeros", p.Nonzeros}, {"--size", p.Size}} {
		if flag.value > 0 {
			flags = append(flags, fmt.Sprint(flag.name, " ", flag.value))
		}
	}
	return cmp.Or(strings.Join(flags, " "), p.Custom)
}

// KernelFlags returns the flags that choose a kernel, with a factor on it.
func KernelFlags(k qgrf.Kernel, scale float64) string {
	flags := "--kernel " + strings.Replace(k.String(), ":raw", " --raw-weights", 1)
	if sigma, order, _ := k.AsLaplacian(); order == 2 {
		flags = fmt.Sprint("--sigma ", sigma)
	}
	if scale != 1 {
		flags += fmt.Sprint(" --scale ", scale)
	}
	return flags
}
