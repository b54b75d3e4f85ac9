// Package browser tests the memory report in headless Chromium, which must be
// on PATH. The tests need the build tag "browser"; "make test-browser" runs
// them. With VKDEPOT_SCREENSHOTS set to a folder, they leave pictures there.
package browser
