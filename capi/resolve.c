// The calls that resolve a handle. Each answers from the mirror, and leaves to Go what
// that does not hold: every error, and the first look at a handle that the host did not
// create itself.
#include <stdbool.h>
#include <string.h>

#include "_cgo_export.h"
#include "mirror.h"

_Static_assert(sizeof(size_t) == sizeof(uint64_t), "a stamp takes the place of struct_size");

#define INLINE static inline __attribute__((always_inline))
#define RARELY(condition) __builtin_expect(condition, 0)

enum { STAMP = sizeof(uint64_t), LARGEST_ENTRY = sizeof(vkdepot_image_info) };

static vkd_mirror mirrors[MIRROR_CONTEXTS];

vkd_mirror* vkd_mirror_of(vkdepot_context context) {
  return (uint32_t)context.id < MIRROR_CONTEXTS ? &mirrors[(uint32_t)context.id] : NULL;
}

// Pairs of words, which the compiler keeps in registers.
typedef uint64_t pair __attribute__((vector_size(16)));

// Copies the size bytes that follow an entry's stamp, if it is that of a live handle and
// stands still meanwhile. Otherwise out is untouched.
INLINE bool look_up(vkdepot_context context, int kind, uint64_t id, size_t entry_size, void* out, size_t size) {
  const uint32_t index = (uint32_t)id;
  if (RARELY((uint32_t)context.id >= MIRROR_CONTEXTS || index >= MIRROR_CHUNKS * MIRROR_CHUNK)) return false;
  const vkd_mirror* mirror = &mirrors[(uint32_t)context.id];
  const char* chunk = __atomic_load_n(&mirror->chunks[kind][index / MIRROR_CHUNK], __ATOMIC_ACQUIRE);
  if (RARELY(!chunk)) return false;

  const uint64_t* entry = (const uint64_t*)(chunk + index % MIRROR_CHUNK * entry_size);
  const uint64_t stamp = __atomic_load_n(entry, __ATOMIC_ACQUIRE);
  if (RARELY(stamp >> 31 != (id >> 31 | 1))) return false;
  pair fields[LARGEST_ENTRY / sizeof(pair) + 1];
  memcpy(fields, entry + 1, size);
  __atomic_thread_fence(__ATOMIC_ACQUIRE);
  // The context comes last, since the entry may by now be that of its successor.
  if (RARELY(__atomic_load_n(entry, __ATOMIC_RELAXED) != stamp)) return false;
  if (RARELY(__atomic_load_n(&mirror->context, __ATOMIC_RELAXED) != context.id || context.id == 0)) return false;
  memcpy(out, fields, size);
  return true;
}

// Fills an info of another header's than ours, as output.set does.
__attribute__((noinline)) static bool look_up_resized(vkdepot_context context, int kind, uint64_t id, size_t ours, size_t* info) {
  const size_t size = *info, known = size < ours ? size : ours;
  if (size == 0 || size > BRIDGE_LARGEST_STRUCT || size % sizeof size != 0) return false;
  if (!look_up(context, kind, id, ours, info + 1, known - STAMP)) return false;
  memset((char*)info + known, 0, size - known);
  return true;
}

INLINE bool look_up_info(vkdepot_context context, int kind, uint64_t id, size_t ours, size_t* info) {
  if (RARELY(!info)) return false;
  if (RARELY(*info != ours)) return look_up_resized(context, kind, id, ours, info);
  return look_up(context, kind, id, ours, info + 1, ours - STAMP);
}

INLINE bool look_up_object(vkdepot_context context, int kind, uint64_t id, void* object) {
  return object && look_up(context, kind, id, sizeof(vkd_object_entry), object, sizeof(vkd_object_entry) - STAMP);
}

vkdepot_result vkdepot_get_buffer_info(vkdepot_context context, vkdepot_buffer buffer, vkdepot_buffer_info* info) {
  if (look_up_info(context, MIRROR_BUFFERS, buffer.id, sizeof *info, (size_t*)info)) return VKDEPOT_OK;
  return go_vkdepot_get_buffer_info(context, buffer, info);
}

vkdepot_result vkdepot_get_image_info(vkdepot_context context, vkdepot_image image, vkdepot_image_info* info) {
  if (look_up_info(context, MIRROR_IMAGES, image.id, sizeof *info, (size_t*)info)) return VKDEPOT_OK;
  return go_vkdepot_get_image_info(context, image, info);
}

vkdepot_result vkdepot_get_view(vkdepot_context context, vkdepot_view view, VkImageView* object) {
  if (look_up_object(context, MIRROR_VIEWS, view.id, object)) return VKDEPOT_OK;
  return go_vkdepot_get_view(context, view, object);
}

vkdepot_result vkdepot_get_sampler(vkdepot_context context, vkdepot_sampler sampler, VkSampler* object) {
  if (look_up_object(context, MIRROR_SAMPLERS, sampler.id, object)) return VKDEPOT_OK;
  return go_vkdepot_get_sampler(context, sampler, object);
}

vkdepot_result vkdepot_get_buffer_view(vkdepot_context context, vkdepot_buffer_view view, VkBufferView* object) {
  if (look_up_object(context, MIRROR_BUFFER_VIEWS, view.id, object)) return VKDEPOT_OK;
  return go_vkdepot_get_buffer_view(context, view, object);
}
