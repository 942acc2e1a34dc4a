//go:build noembed

package main

import "saldo/internal/server"

// This build leaves the Temporal server out.
var startTemporal server.StartTemporal
