// Package pixel converts rows of pixels to 8-bit BGRA on their way into
// staging memory, and copies those that need no conversion.
//
// Every conversion takes len(dst)/4 pixels. The source may be longer than
// that; a shorter one panics before anything is written. The slices need no
// alignment and must not overlap.
//
// The destination is often write-combined memory, where a read is very slow,
// so it is written once, front to back, and never read. No byte outside the
// converted pixels is touched in either slice.
//
// Whole blocks of pixels go through AVX2 or SSSE3 on amd64, as the processor
// allows, and through NEON on arm64. Plain Go converts the rest of a row, and
// everything on other processors or under the purego build tag.
package pixel
