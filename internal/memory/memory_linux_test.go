package memory

import (
	"math"
	"testing"
	"testing/fstest"
)

func TestGroupLimit(t *testing.T) {
	for groups, want := range map[string]float64{
		"0::/job/step\n": 100, "0::/job/slow\n": 70, "3:memory:/job\n": 200, "4:cpu:/job\n3:cpuset,memory:/job\n": 200,
		"3:memory,pids:/job\n": 150, "4:cpu:/job\n": math.Inf(1),
	} {
		system := fstest.MapFS{}
		for name, text := range map[string]string{
			"job/memory.max": "100\n", "job/step/memory.max": "max\n", "job/slow/memory.high": "70\n",
			"memory/job/memory.limit_in_bytes": "200\n", "memory,pids/job/memory.limit_in_bytes": "150\n",
		} {
			system["sys/fs/cgroup/"+name] = &fstest.MapFile{Data: []byte(text)}
		}
		system["proc/self/cgroup"] = &fstest.MapFile{Data: []byte(groups)}
		if got := groupLimit(system); got != want {
			t.Errorf("%q has the limit %v, want %v", groups, got, want)
		}
	}
}
