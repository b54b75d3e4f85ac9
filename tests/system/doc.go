// Package system holds the tests that cross all the layers: the failure sweep,
// the long run, and proof that the test rig itself catches faults.
package system
