#!/usr/bin/env bash
# Measures the built-in methods on the leaderboard's problems, and draws the page. Run nothing else meanwhile.
# The raw results are kept beside the page, with the extension .txt. --quick takes only karate.
set -euo pipefail

flags=()
[[ ${1:-} != --quick ]] || { flags=(-quick karate) && shift; }
if (($# > 1)) || [[ ${1:-} == -* ]]; then
	echo "usage: scripts/leaderboard.sh [--quick] [PAGE.html | PAGE.md | FIGURE.svg]" >&2
	exit 2
fi
page=${1:-leaderboard.svg}
[[ $page == /* ]] || page=$PWD/$page
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT

root=$(dirname "$0")/..
commit=$(git -C "$root" describe --always --dirty 2>/dev/null || true)
go build -C "$root" -ldflags "-X github.com/graphrf/qgrf/internal/version.release=$commit" -o "$work/leaderboard" ./bench/leaderboard
"$work/leaderboard" ${flags[@]+"${flags[@]}"} >"$work/results"
[[ $page == /dev/* ]] || cp "$work/results" "$(dirname "$page")/$(basename "$page" | sed 's/\.[^.]*$//').txt"
go run -C "$root" ./cmd/qgrf leaderboard "$work/results" -o "$page"
