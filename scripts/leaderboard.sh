#!/usr/bin/env bash
# Ranks the published methods, ours and the deterministic baselines. Run nothing else meanwhile.
set -euo pipefail

flags=(-test.count 6 -test.benchtime 50ms)
[[ ${1:-} != --quick ]] || { flags=(-test.short -test.benchtime 1x) && shift; }
if (($# > 1)) || [[ ${1:-} == -* ]]; then
	echo "usage: scripts/leaderboard.sh [--quick] [FIGURE.svg]" >&2
	exit 2
fi
figure=${1:-leaderboard.svg}
[[ $figure == /* ]] || figure=$PWD/$figure
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
cd "$(dirname "$0")/.."

go test -c -o "$work/bench.test" ./bench
"$work/bench.test" -test.run '^$' -test.bench Leaderboard "${flags[@]}" >"$work/results" || { tail -n 20 "$work/results" >&2 && exit 1; }
go tool benchstat -filter '.unit:("mse*sec" OR x-floor)' -row /kernel,/graph -col /method "$work/results"
go run ./bench/leaderboard "$figure" <"$work/results"
