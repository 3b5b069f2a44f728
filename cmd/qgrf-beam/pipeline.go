package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"path"
	"strings"

	"github.com/apache/beam/sdks/v2/go/pkg/beam"
	"github.com/apache/beam/sdks/v2/go/pkg/beam/log"
	"github.com/apache/beam/sdks/v2/go/pkg/beam/register"

	"github.com/graphrf/qgrf/bench/study"
	"github.com/graphrf/qgrf/graphs/catalog"
	"github.com/graphrf/qgrf/qgrf"
	"github.com/graphrf/qgrf/qgrf/featureio"
	"github.com/graphrf/qgrf/qgrf/qgrfflag"
)

// maxShards keeps the names the same length, so that they sort.
const maxShards = 99999

func init() { register.DoFn2x1[context.Context, int, error](&sampleFn{}) }

// sampleFn writes one shard for each element. Its fields travel to the workers.
type sampleFn struct {
	Graph      string
	Catalog    catalog.Catalog
	Parameters qgrf.Parameters
	// Unless flags have Chosen the estimator, each worker makes the same choice for RelMSE.
	Chosen  bool
	RelMSE  float64
	Threads int
	Output  string
	Shards  int
}

func (f *sampleFn) validate() error {
	if f.Graph == "" || f.Output == "" {
		return errors.New("--graph and --output are required")
	}
	if f.Shards < 1 || f.Shards > maxShards {
		return fmt.Errorf("--shards is %d, and must be from 1 to %d", f.Shards, maxShards)
	}
	_, err := featureio.FormatOf(f.Output)
	return errors.Join(err, f.Catalog.Options.Validate())
}

func (f *sampleFn) allShards() []int {
	shards := make([]int, f.Shards)
	for k := range shards {
		shards[k] = k + 1
	}
	return shards
}

func (f *sampleFn) pipeline(shards []int) *beam.Pipeline {
	p, s := beam.NewPipelineWithRoot()
	// Without the reshuffle, a runner would fuse all shards onto one worker.
	beam.ParDo0(s, f, beam.Reshuffle(s, beam.CreateList(s, shards)))
	return p
}

func (f *sampleFn) shardPath(k int) string {
	extension := path.Ext(f.Output)
	return fmt.Sprintf("%s-%05d-of-%05d%s", strings.TrimSuffix(f.Output, extension), k, f.Shards, extension)
}

// ProcessElement may run twice for a shard, even at once. Both runs give the
// same bytes, and a file appears only when it is whole.
func (f *sampleFn) ProcessElement(ctx context.Context, k int) error {
	format, errFormat := featureio.FormatOf(f.Output)
	g, errGraph := loadOnce(ctx, source{f.Graph, f.Catalog})
	kernel, errKernel := qgrf.ParseKernel(f.Parameters.Kernel)
	if err := errors.Join(errKernel, errFormat, errGraph); err != nil {
		return err
	}
	problem := qgrf.Problem{Graph: g, Kernel: kernel, Seed: f.Parameters.Seed, Threads: f.Threads}
	estimator, err := f.estimator(ctx, problem)
	if err != nil {
		return err
	}
	block, err := featureio.Sample(ctx, problem, estimator, featureio.Rows{Shard: featureio.Shard{K: k, N: f.Shards}})
	if err != nil {
		return err
	}
	for _, warning := range block.Warnings {
		log.Warn(ctx, qgrfflag.Spell(warning))
	}
	if err := writeWhole(ctx, featureio.LabelsPath(f.shardPath(k)), block.EncodeLabels); err != nil {
		return err
	}
	return writeWhole(ctx, f.shardPath(k), func(w io.Writer) error { return block.Encode(ctx, w, format) })
}

func (f *sampleFn) estimator(ctx context.Context, p qgrf.Problem) (qgrf.Estimator, error) {
	if f.Chosen {
		return f.Parameters.Estimator()
	}
	choice, err := study.Choose(ctx, p, study.Need{RelMSE: f.RelMSE, Streamed: true})
	return choice.Use, err
}
