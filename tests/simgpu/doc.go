// Package simgpu is a simulated GPU: a vkGetInstanceProcAddr that wraps the
// system loader, so that commands still run on lavapipe and the validation
// layer, which sits below it, still judges them.
//
// lavapipe has one coherent memory type, no limits and no failures, and it
// finishes at once. A [GPU] adds what that hides:
//
//   - It poses as the device that a [Profile] describes. Heap sizes and the
//     allocation count are enforced, and non-coherent memory is a shadow copy
//     that moves only on flush and invalidate.
//   - It holds submissions in flight ([GPU.Hold], [GPU.Step]).
//   - It poses with a second queue, for transfers ([Profile.TransferQueue]).
//   - It fails chosen calls ([GPU.FailNth], [GPU.FailCall]).
//   - It records calls ([GPU.Record]) and counts live objects ([GPU.Live]).
//   - It reports the misuse that the validation layer cannot see, because the
//     layer knows only the real device ([GPU.Violations]).
//
// Functions are named as in C, "vkQueueSubmit2"; a KHR alias counts as its core
// function. functions.h lists those that are intercepted. All others, surfaces
// and presentation among them, go straight to the loader, except vkMapMemory2
// and vkUnmapMemory2, which are withheld since they would bypass the shadow.
//
// Handles are held as uint64. The validation layer makes them unique; without
// it the driver reuses the values of destroyed objects.
package simgpu
