//go:build !amd64 || purego

package rows

// mergeInto adds scale times the entries lo to hi−1 of src to the merger's row.
func mergeInto(m *merger, src *Entries, lo, hi uint32, scale float64) {
	table, nodes, used := m.table, m.dst.Node[m.start:], int(m.used)
	sums, values := m.dst.Value[m.start:][:len(nodes)], src.Value[lo:hi]
	for k, node := range src.Node[lo:hi] {
		// Whether a node is new is a coin toss, so no branch may depend on it.
		// A stale bucket leads to the free entry, which is made to match.
		nodes[used], sums[used] = node, 0
		for h := hash(node); ; h++ {
			bucket := &table[h&m.mask]
			ahead := int64(*bucket-m.base) - int64(used)
			seen := int(ahead >> 63)
			if at := used + int(ahead)&seen; nodes[at] == node {
				*bucket = m.base + uint32(at)
				sums[at] += float64(values[k] * scale) // The conversion forbids fusing.
				used += 1 + seen
				break
			}
		}
	}
	m.used = uint32(used)
}

func mergeMostlyNew(m *merger, src *Entries, lo, hi uint32, scale float64) {
	mergeInto(m, src, lo, hi, scale)
}
