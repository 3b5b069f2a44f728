#!/usr/bin/env bash
# Runs the survey behind docs/start.md, prints its rows and redraws its figure.
# It needs the public data: see `qgrf data fetch`.
set -euo pipefail
cd "$(dirname "$0")/.."
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT

go run ./cmd/qgrf survey --unweighted --sigma 0.1,1 --report "$work/page.html" \
	karate dolphins football polbooks eurosis databases eu-core citeseer as teapot torus \
	path:200 tree:255 ladder:200 grid:15:15 star:20,100 complete:10,50 regular:200:3,4,6,10,20 \
	er:200:0.01,0.02,0.05,0.1 ba:200:1,2,4,8 ws:200:4,10:0.1 sbm:200:4:0.1,0.3:0.005

# The page holds its figure in base64, with each plus sign as an entity.
sed -n 's/.*base64,\([^"]*\)".*/\1/p' "$work/page.html" | sed 's/&#43;/+/g' | base64 --decode >docs/which-graphs.svg
