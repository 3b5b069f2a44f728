package table

import "slices"

// RuleNames lists the rules, in order.
func RuleNames() (names []string) {
	for _, r := range rules {
		names = append(names, r.name)
	}
	return names
}

// WithoutRule switches a rule off for the time of a call.
func WithoutRule(name string, call func()) {
	defer func(all []rule) { rules = all }(rules)
	rules = slices.DeleteFunc(slices.Clone(rules), func(r rule) bool { return r.name == name })
	call()
}
