//go:build amd64 && !purego

package rows

//go:noescape
func mergeInto(m *merger, src *Entries, lo, hi uint32, scale float64)

//go:noescape
func mergeMostlyNew(m *merger, src *Entries, lo, hi uint32, scale float64)
