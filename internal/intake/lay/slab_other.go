//go:build !linux

package lay

import "saldo/internal/series"

func preferHugePages(series.Volumes) {}
