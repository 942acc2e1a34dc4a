//go:build !linux

package offline

func unmapStartUp() {}
