// Package report draws GPU memory as one HTML page that needs no network.
//
// A [Snapshot] comes from a running renderer's Snapshot method, or from
// [ParseDump], which reads what vmaBuildStatsString writes in any program that
// uses VMA 3. [Snapshot.WriteHTML] writes the page. The package needs no GPU
// and no cgo.
package report
