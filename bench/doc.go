// Package bench holds the Go benchmarks, and what it takes to run them on an
// estimator of your own.
//
// Start with [Estimators], which runs some estimators side by side inside a benchmark of yours.
//
// Names are key=value pairs, so benchstat can set estimators side by side:
//
//	go test -run '^$' -bench Features -count 10 ./bench > out.txt
//	go tool benchstat -col /coupling out.txt
//
// Beside time and memory, a benchmark of features reports ns/step, the measured
// rel-mse, the exact-rel-mse, and mse*sec, which is the measured error times the
// seconds for one ensemble. docs/benchmarks.md has the flags.
package bench
