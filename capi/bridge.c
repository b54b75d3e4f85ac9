#include "bridge.h"

#include <pthread.h>

#include "_cgo_export.h"

// A call from C stays on its thread in Go, so both halves see the same values.
static __thread uint64_t scope = BRIDGE_OUTSIDE;

// A key, because the message has to be freed when its thread ends.
static pthread_key_t message_key;
static pthread_once_t message_once = PTHREAD_ONCE_INIT;
static int has_message_key;

static void create_message_key(void) { has_message_key = pthread_key_create(&message_key, free) == 0; }

static char* message(void) {
  pthread_once(&message_once, create_message_key);
  return has_message_key ? pthread_getspecific(message_key) : NULL;
}

void vkd_bridge_set_message(char* text) {
  char* old = message();
  free(has_message_key && pthread_setspecific(message_key, text) == 0 ? old : text);
}

const char* vkdepot_error_message(void) {
  const char* text = message();
  return text ? text : "";
}

const char* vkdepot_result_name(vkdepot_result result) {
#define NAME(constant) \
  case constant:       \
    return #constant
  switch (result) {
    NAME(VKDEPOT_OK);
    NAME(VKDEPOT_ERROR_INVALID);
    NAME(VKDEPOT_ERROR_STALE);
    NAME(VKDEPOT_ERROR_UNSUPPORTED);
    NAME(VKDEPOT_ERROR_OUT_OF_MEMORY);
    NAME(VKDEPOT_ERROR_TOO_MANY_OBJECTS);
    NAME(VKDEPOT_ERROR_IN_USE);
    NAME(VKDEPOT_ERROR_DEVICE_LOST);
    NAME(VKDEPOT_ERROR_DRIVER);
    NAME(VKDEPOT_ERROR_CLOSED);
    NAME(VKDEPOT_ERROR_LEAK);
    NAME(VKDEPOT_ERROR_ORDER);
    NAME(VKDEPOT_ERROR_RING_FULL);
    NAME(VKDEPOT_ERROR_BACKLOG);
    NAME(VKDEPOT_ERROR_ABANDONED);
    NAME(VKDEPOT_ERROR_TIMEOUT);
    NAME(VKDEPOT_ERROR_IO);
    NAME(VKDEPOT_ERROR_INTERNAL);
  }
  return "an unknown result";
}

uint64_t vkd_bridge_scope(void) { return scope; }

uint32_t vkd_bridge_callbacks;

static uint64_t enter(uint64_t inner) {
  uint64_t outer = scope;
  scope = inner;
  __atomic_add_fetch(&vkd_bridge_callbacks, 1, __ATOMIC_RELAXED);
  return outer;
}

static void leave(uint64_t outer) {
  __atomic_sub_fetch(&vkd_bridge_callbacks, 1, __ATOMIC_RELAXED);
  scope = outer;
}

void vkd_bridge_call(vkdepot_callback callback, uintptr_t user_data, uint64_t inner) {
  uint64_t outer = enter(inner);
  callback((void*)user_data);
  leave(outer);
}

void vkd_bridge_log(vkdepot_log_callback callback, uintptr_t user_data, vkdepot_log_level level,
                    const char* text) {
  uint64_t outer = enter(BRIDGE_SEALED);
  callback((void*)user_data, level, text);
  leave(outer);
}

vkdepot_result vkd_bridge_lock(vkdepot_lock_callback callback, uintptr_t user_data,
                               vkdepot_source* contents) {
  uint64_t outer = enter(BRIDGE_SEALED);
  vkdepot_result result = callback((void*)user_data, contents);
  leave(outer);
  return result;
}

vkdepot_result vkd_bridge_record(vkdepot_transfer_callback callback, uintptr_t user_data,
                                 vkdepot_context context, vkdepot_transfer transfer) {
  uint64_t outer = enter(context.id);
  vkdepot_result result = callback((void*)user_data, context, transfer);
  leave(outer);
  return result;
}

VkBool32 vkd_bridge_relieve(vkdepot_relief_callback callback, uintptr_t user_data,
                            vkdepot_context context, uint32_t heap, VkDeviceSize bytes) {
  uint64_t outer = enter(context.id | BRIDGE_PRESSURE);
  VkBool32 freed = callback((void*)user_data, context, heap, bytes);
  leave(outer);
  return freed;
}

void vkd_bridge_over_budget(vkdepot_budget_callback callback, uintptr_t user_data,
                            vkdepot_context context, uint32_t heap, vkdepot_budget budget) {
  uint64_t outer = enter(context.id | BRIDGE_PRESSURE);
  callback((void*)user_data, context, heap, &budget);
  leave(outer);
}

vkdepot_result vkdepot_free_json(char* json) {
  free(json);
  return VKDEPOT_OK;
}

// These hand user_data to Go as an integer. As a pointer, a value such as 1 would
// stop the runtime when it moves the stack.

vkdepot_result vkdepot_defer(vkdepot_context context, vkdepot_callback release, void* user_data) {
  return go_vkdepot_defer(context, release, (uintptr_t)user_data);
}

vkdepot_result vkdepot_record_transfers(vkdepot_context context, vkdepot_frame frame,
                                        vkdepot_transfer_callback record, void* user_data) {
  return go_vkdepot_record_transfers(context, frame, record, (uintptr_t)user_data);
}

vkdepot_result vkdepot_immediate(vkdepot_context context, uint64_t timeout,
                                 vkdepot_transfer_callback record, void* user_data) {
  return go_vkdepot_immediate(context, timeout, record, (uintptr_t)user_data);
}
