// The C++ side of each benchmark: the same work, on the same device, with a
// VMA of its own.
#ifndef VKDEPOT_TESTS_BENCH_BASELINE_H
#define VKDEPOT_TESTS_BENCH_BASELINE_H

#include <stddef.h>
#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

enum {
  BENCH_LIVE = 5000,      // buffers or ranges
  BENCH_IMAGES = 100,     // live images
  BENCH_BATCH = 100,      // buffers in a batch
  BENCH_ORPHANS = 1000,   // rewrites in a frame
  BENCH_SLICES = 8192,    // ring allocations in a frame
  BENCH_TEXTURES = 1000,  // resident
  BENCH_DRAWS = 10000,    // lookups in a frame
  BENCH_UPLOAD = 12 << 20,
  BENCH_VIRTUAL = 256 << 20,
};

typedef struct baseline baseline;

typedef struct {
  uint64_t get_instance_proc_addr, instance, physical_device, device, queue;
  uint32_t queue_family;
} baseline_device;

// One step of a seeded sequence that both sides follow.
typedef struct {
  uint32_t index, size;
} baseline_pick;

baseline* baseline_open(baseline_device device);
void baseline_close(baseline* b);

// Each of these does n operations, or n frames of them where a frame's count is
// given above. The first call also makes the live set.
void baseline_buffers(baseline* b, size_t n);
void baseline_batches(baseline* b, size_t n);
void baseline_images(baseline* b, size_t n);
void baseline_sized_buffers(baseline* b, size_t n, const baseline_pick* picks, size_t count);
// The same steps in a virtual block of BENCH_VIRTUAL bytes.
void baseline_virtual(baseline* b, size_t n, const baseline_pick* picks, size_t count, uint64_t alignment);
// Each of two threads does n, with half of the live set.
void baseline_buffer_threads(baseline* b, size_t n);
void baseline_orphans(baseline* b, size_t n);
uint64_t baseline_ring(baseline* b, size_t n);
uint64_t baseline_lookups(baseline* b, size_t n, const uint64_t* ids, const uint64_t* draws);
void baseline_memcpy(baseline* b, size_t n, const void* pixels);
// Returns the nanoseconds spent in beginning and submitting.
int64_t baseline_frames(baseline* b, size_t n);

// Completes a frame that the library has ended, in place of the GPU.
void baseline_signal(baseline* b, uint64_t semaphore, uint64_t value);

#ifdef __cplusplus
}
#endif

#endif
