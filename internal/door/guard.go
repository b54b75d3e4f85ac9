package door

// GuardBuffer and GuardImage take a *vma.Allocator. While a handle is guarded it cannot be
// destroyed or released, so the layer that owns it can show it to the engine.
// They do nothing to a handle that is not live.
var GuardBuffer, GuardImage func(allocator any, h uint64, isGuarded bool)

// IsPrivate takes a *vma.Allocator, and reports whether a buffer has memory of
// its own that is neither exported nor imported.
var IsPrivate func(allocator any, buffer uint64) bool
