package scan

import (
	"cmp"
	"fmt"
	"strings"

	"golang.org/x/text/unicode/norm"
)

var straightQuotes = strings.NewReplacer("’", "'", "‘", "'", "“", `"`, "”", `"`, "–", "-", "\u00a0", " ")

// NoteLookAlikes reports names that a person would take for one.
func (t *Table) NoteLookAlikes(names []string, what string) {
	seen := make(map[string]string, len(names))
	count, example := 0, ""
	for _, name := range names {
		plain := straightQuotes.Replace(norm.NFKC.String(name))
		key := strings.TrimRight(strings.ToLower(plain), ".")
		if other, ok := seen[key]; ok {
			count++
			example = cmp.Or(example, fmt.Sprintf("%.40q and %.40q", other, name))
		} else {
			seen[key] = name
		}
	}
	t.NoteCount(fmt.Sprintf("names that differ from another only in case or typography, such as %s, kept as %s of their own",
		example, what), count)
}
