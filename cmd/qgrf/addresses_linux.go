package main

import (
	"math"
	"os"
	"syscall"
)

// saveAddresses starts the program again, if its addresses are limited, with one arena for C's allocator.
//
// The GNU C library otherwise reserves 64 MB for each thread that starts, at moments that no check can
// foresee, and the heap then finds them gone. It reads this setting only at the start of a program.
func saveAddresses() {
	const setting = "MALLOC_ARENA_MAX"
	var limit syscall.Rlimit
	if syscall.Getrlimit(syscall.RLIMIT_AS, &limit) != nil || limit.Cur >= math.MaxInt64 || os.Getenv(setting) != "" {
		return
	}
	if program, err := os.Executable(); err == nil && os.Setenv(setting, "1") == nil {
		_ = syscall.Exec(program, os.Args, os.Environ()) // If that fails, it goes on as it is.
	}
}
