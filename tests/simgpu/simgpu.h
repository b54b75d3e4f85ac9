// The C interface between the Go API and the simulation. The Go methods carry
// the contracts.
#ifndef VKDEPOT_TESTS_SIMGPU_SIMGPU_H_
#define VKDEPOT_TESTS_SIMGPU_SIMGPU_H_

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

enum { SIMGPU_MAX_HEAPS = 16, SIMGPU_MAX_TYPES = 32, SIMGPU_MAX_OPEN = 64 };
enum { SIMGPU_ALL_RESOURCES, SIMGPU_LINEAR_ONLY, SIMGPU_OPTIMAL_ONLY };

typedef struct {
  uint64_t size;
  uint32_t flags;
} SimgpuHeap;

typedef struct {
  uint32_t heap, flags, accepts;
} SimgpuType;

typedef struct {
  uint32_t deviceType, apiVersion, instanceVersion;
  uint32_t heapCount, typeCount;
  SimgpuHeap heaps[SIMGPU_MAX_HEAPS];
  SimgpuType types[SIMGPU_MAX_TYPES];
  uint32_t maxAllocations, maxImageSize, maxSamplers, maxSampledImages, maxUniformRange;
  uint64_t atom, copyOffsetHint, granularity;
  uint64_t uniformAlignment, storageAlignment, bufferAlignment, imageAlignment;
  uint64_t maxAllocationSize, maxBufferSize;
  uint32_t maxPoolDescriptors, maxSetDescriptors, subsetLacks;
  bool enforceBudget, oddHandles, transferQueue, noMemory, subset;
  uint32_t granule[3];
  uint64_t goHeapAddress;
} SimgpuProfile;

typedef struct {
  uint64_t memory, offset, allocationSize;
  uint32_t type, heap, flags;
  bool mapped;
  float priority;
} SimgpuBinding;

// The kinds of entry in the log. An entry is its kind and then the fields of
// the Go struct of that name, in order.
enum {
  SIMGPU_MEMORY_BARRIER,
  SIMGPU_BUFFER_BARRIER,
  SIMGPU_IMAGE_BARRIER,
  SIMGPU_COPY_BUFFER,
  SIMGPU_COPY_BUFFER_TO_IMAGE,
  SIMGPU_COPY_IMAGE_TO_BUFFER,
  SIMGPU_COPY_IMAGE,
  SIMGPU_BLIT_IMAGE,
  SIMGPU_FILL_BUFFER,
  SIMGPU_CLEAR_IMAGE,
  SIMGPU_FLUSH,
  SIMGPU_INVALIDATE,
  SIMGPU_DESCRIPTOR_WRITE,
  SIMGPU_SUBMIT,
  SIMGPU_WAIT_IDLE,
  SIMGPU_CREATE_VIEW,
  SIMGPU_NAME,
  SIMGPU_DESTROY,
};

// A stream of words that the caller frees. A string or list in it is a length
// and then one word for each element.
typedef struct {
  uint64_t* words;
  size_t count;
} SimgpuWords;

typedef struct Simgpu Simgpu;

// Masks are added between simgpu_new and simgpu_open. The latter returns null,
// or a static string that says why it failed.
Simgpu* simgpu_new(const SimgpuProfile* profile);
bool simgpu_mask_feature(Simgpu* g, const char* name);
void simgpu_mask_extension(Simgpu* g, const char* name);
void simgpu_mask_format(Simgpu* g, int32_t format, uint32_t features);
const char* simgpu_open(Simgpu* g);
void simgpu_close(Simgpu* g);
void* simgpu_entry_point(Simgpu* g);

void simgpu_set_budget(Simgpu* g, uint32_t heap, uint64_t bytes);
void simgpu_set_external_usage(Simgpu* g, uint32_t heap, uint64_t bytes);
uint64_t simgpu_heap_usage(Simgpu* g, uint32_t heap);

void simgpu_hold(Simgpu* g);
bool simgpu_step(Simgpu* g);
void simgpu_resume(Simgpu* g);
size_t simgpu_held(Simgpu* g);
void simgpu_hold_transfers(Simgpu* g);
void simgpu_resume_transfers(Simgpu* g);
size_t simgpu_held_transfers(Simgpu* g);
uint64_t simgpu_transfers(Simgpu* g);
void simgpu_set_timeline_reading(Simgpu* g, bool set, uint64_t value);

// simgpu_function returns the index of an intercepted function, or -1. As an
// argument of simgpu_fail, -1 means every function.
int simgpu_function(const char* name);
const char* simgpu_function_name(int function);
bool simgpu_can_return(int function, int32_t result);
void simgpu_fail(Simgpu* g, int function, uint64_t n, int32_t result, bool persist);
void simgpu_clear_failures(Simgpu* g);
void simgpu_stall_next(Simgpu* g, int function);  // -1 ends the stall
bool simgpu_stalled(Simgpu* g);
int simgpu_failed(Simgpu* g);
uint64_t simgpu_count(Simgpu* g, int function);
uint64_t simgpu_count_able_to_return(Simgpu* g, int32_t result);

void simgpu_record(Simgpu* g, bool on);
SimgpuWords simgpu_calls(Simgpu* g);
SimgpuWords simgpu_violations(Simgpu* g);
SimgpuWords simgpu_live(Simgpu* g);
bool simgpu_alive(Simgpu* g, uint64_t handle);
bool simgpu_binding(Simgpu* g, uint64_t resource, SimgpuBinding* out);

#ifdef __cplusplus
}
#endif

#endif
