// Package door lets the C API and the upper layers reach what the Go API does not
// export. A package that has such a thing sets a function here as it starts. Each takes
// that package's object as an interface, because its type cannot be named from below.
package door
