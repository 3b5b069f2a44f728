#!/usr/bin/env bash
# Runs the C baseline and qgrf in turn on the same edge lists, and prints the
# ratios of docs/results.md. It needs a C compiler, and GNU time for memory.
# Run nothing else meanwhile.
#
#   scripts/baseline.sh [--quick | --huge]
#
# --quick stops at 10,000 nodes. --huge adds 10,000,000, which takes 3 GB.
set -euo pipefail
export LC_ALL=C

size=${1:-}
case $size in "" | --quick | --huge) ;; *) echo "usage: $0 [--quick | --huge]" >&2 && exit 2 ;; esac
cd "$(dirname "$0")/.."
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
"${CC:-cc}" -O3 -march=native -o "$work/baseline" bench/testdata/baseline.c -lm
"${CC:-cc}" -O3 -march=native -o "$work/forests" bench/testdata/forests.c -lm
go build -o "$work/qgrf" ./cmd/qgrf
ln -s /dev/null "$work/out.npz" # Writing is not timed, and would disturb the next run.

# field KEY reads a number from JSON.
field() { sed -n "s/.*\"$1\": *\([0-9.e+-]*\).*/\1/p"; }

# ours NAME GRAPH FLAG... and theirs NAME NODES WALKS P each record a time per step.
ours() {
	"$work/qgrf" features "$2" -o "$work/out.npz" --json --walks 16 --threads 1 "${@:3}" >"$work/json" 2>"$work/log" ||
		{ cat "$work/log" >&2 && exit 1; }
	awk -v s="$(field sampling_seconds <"$work/json")" -v n="$(field steps <"$work/json")" 'BEGIN { print 1e9 * s / n }' >>"$work/$1"
}
theirs() { "$work/baseline" "$2" 10 "$3" "$4" | field ns_per_step >>"$work/$1"; }

# row WHAT A B [FACTOR] prints the least time of each, as the baseline itself does, and A/B.
row() {
	awk -v what="$1" -v a="$(sort -g "$work/$2" | head -n 1)" -v b="$(sort -g "$work/$3" | head -n 1)" -v f="${4:-1}" \
		'BEGIN { printf "%-58s %8.1f %8.1f %7.2f\n", what, a, b, f * a / b }'
}

# against WHAT NODES WALKS P ROUNDS. A run of the baseline is the best of three.
against() {
	rm -f "$work/c" "$work/go"
	"$work/baseline" "$2" 10 2 0.9 "$work/edges" >/dev/null
	for ((round = 0; round < $5; round++)); do
		theirs c "$2" "$3" "$4"
		for _ in 1 2 3; do ours go "$work/edges" --walks "$3" --halt "$4"; done
	done
	row "C / qgrf, $1" c go
}

# forests WHAT NODES SIGMA ROUNDS has the time for a node and a forest, of 8, on the last edge list.
forests() {
	rm -f "$work/c" "$work/go"
	record() { field sampling_seconds | awk -v n="$2" '{ print 1e9 * $1 / (8 * n) }' >>"$work/$1"; }
	for ((round = 0; round < $4; round++)); do
		"$work/forests" "$work/edges" "$3" 8 | record c "$2"
		for _ in 1 2 3; do
			"$work/qgrf" features "$work/edges" -o "$work/out.npz" --json --threads 1 --forests 8 --kernel "laplacian:1:$3" 2>/dev/null | record go "$2"
		done
	done
	row "C / qgrf, a forest, $1, sigma = $3" c go
}

printf '%-58s %8s %8s %7s\n' "A / B" "A ns/step" "B" ratio
against "10,000 nodes" 10000 16 0.5 10
forests "10,000 nodes" 10000 10 3
[[ $size != --quick ]] || exit 0
against "10,000 nodes, p = 0.1" 10000 16 0.1 3
against "10,000 nodes, 1000 walks" 10000 1000 0.5 2
against "1,000,000 nodes, 2 walks, p = 0.0588" 1000000 2 0.0588 2
against "1,000,000 nodes" 1000000 16 0.5 3
for sigma in 1 3 10; do forests "1,000,000 nodes" 1000000 "$sigma" 3; done

for _ in {1..15}; do
	ours one "$work/edges"
	ours two "$work/edges" --threads 2
	ours iid "$work/edges" --coupling iid
	ours hubs ba:1000000:5
done
row "one thread / two, 1,000,000 nodes" one two
row "antithetic / iid, 1,000,000 nodes" one iid
row "ba:1000000:5 / no hubs" hubs one

if [[ $size == --huge ]]; then
	for _ in {1..5}; do
		ours million regular:1000000:10
		ours huge regular:10000000:10
	done
	row "total time, regular:10000000:10 / regular:1000000:10" huge million 10
fi

if /usr/bin/time -f %M true 2>/dev/null; then
	/usr/bin/time -o "$work/peak" -f %M "$work/qgrf" features "$work/edges" -o "$work/out.npz" --json --walks 16 >"$work/json" 2>/dev/null
	# The graph has 4 bytes an arc and 12 a node; the features 12 an entry and 12 a row.
	awk -v kb="$(cat "$work/peak")" -v entries="$(field nonzeros <"$work/json")" 'BEGIN {
		peak = kb * 1024 / 1e6; held = 40 + 12 + 12 * entries / 1e6 + 12
		printf "%-58s %8.0f %8.0f %7.2f\n", "peak MB / graph plus features, 1,000,000 nodes", peak, held, peak / held }'
fi
