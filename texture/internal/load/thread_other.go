//go:build !linux

package load

func standBack() {}
