// Package source holds the tests that need the source tree or the toolchain:
// what must not compile, what the binary must not export, and the listing of
// the public API.
package source
