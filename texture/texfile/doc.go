// Package texfile reads KTX2, KTX 1, DDS, PNG, JPEG, TGA, Radiance HDR, WebP and
// BMP files, and any format registered with package image, into the bytes that a
// Vulkan buffer-to-image copy takes. It needs no cgo and no GPU.
//
// Loading has two steps. [Open] reads the header and checks it against the
// file's size and the limit in [Options], so a caller can plan an upload from
// the [Desc] before any texel is read. [File.Read] then fills staging memory a
// piece at a time, which lets a texture pass through a ring smaller than itself.
//
// Texels keep their stored form where desktop GPUs can sample it: compressed
// blocks are never decoded, and grey, alpha-only and padded layouts become a
// swizzle for the image view. Other layouts, such as 24-bit RGB, are converted
// on the way. Whether a device samples a format is for the caller to ask.
// Basis Universal, which no GPU samples, is transcoded as it is read, to one of
// the [Families] that the caller names.
//
// Files are not trusted. A refusal names its cause and wraps [ErrInvalid] or
// [ErrUnsupported]. Damage inside compressed data shows only when it is read,
// so Read can refuse a file that Open accepts.
package texfile
