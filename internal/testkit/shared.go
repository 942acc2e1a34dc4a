// Package testkit holds what the tests of several packages need.
package testkit

import (
	"os"
	"path/filepath"
	"runtime"
	"testing"
)

// Root is the checkout's top folder.
func Root() string {
	_, file, _, _ := runtime.Caller(0)
	return filepath.Dir(filepath.Dir(filepath.Dir(file)))
}

// Shared is a path in the reference material beside the checkout. The test is skipped where that is absent.
func Shared(t testing.TB, elements ...string) string {
	t.Helper()
	folder := filepath.Join(filepath.Dir(Root()), "shared")
	if _, err := os.Stat(folder); err != nil {
		t.Skip("the reference cases and samples (../shared) are not beside this checkout")
	}
	return filepath.Join(append([]string{folder}, elements...)...)
}
