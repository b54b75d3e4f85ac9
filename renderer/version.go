package renderer

import "github.com/vkdepot/vkdepot/internal/version"

// Version returns the library's version as MAJOR.MINOR.PATCH. Within a major
// version the API only grows.
func Version() string { return version.Number }
