//go:build !noembed

package main

import "saldo/internal/embedded"

var startTemporal = embedded.Start
