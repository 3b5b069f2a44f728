//go:build !linux

package main

func saveAddresses() {}
