// Package docs holds what the command needs of the manual.
package docs

import _ "embed"

// Leaderboard is the results of the built-in methods, as board.Read takes them.
//
//go:embed leaderboard.txt
var Leaderboard string
