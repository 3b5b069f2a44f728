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
// rel-mse and the exact-rel-mse. mse*steps is the error times the steps for a node, and
// ranks ideas. mse*sec is the error times the seconds for one ensemble, and also ranks
// their tuning: [PlainWalks] is the fair rival for a prototype's. docs/your-estimator.md has the flags.
package bench
