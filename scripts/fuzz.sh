#!/usr/bin/env bash
# Runs every fuzz target for the given time, such as 3m.
set -euo pipefail
cd "$(dirname "$0")/.."
for package in ./graphs/graphio/internal/{table,nodetable,mesh,declared} ./qgrf/featureio; do
	for target in $(go test -list '^Fuzz' "$package" | grep '^Fuzz'); do
		go test -run '^$' -fuzz "^$target\$" -fuzztime "${1:-1m}" -fuzzminimizetime 1s "$package"
	done
done
