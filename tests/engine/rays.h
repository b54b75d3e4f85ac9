// Acceleration structures. rays.go has the contracts.
#ifndef VKDEPOT_TESTS_ENGINE_RAYS_H_
#define VKDEPOT_TESTS_ENGINE_RAYS_H_

#include <stdbool.h>
#include <stdint.h>

typedef struct {
  uint64_t load, instance, device, input, size, scratch_size, object;
  bool is_top;
} Structure;

void* rays_features(void);
void* rays_buffer_features(void);
void rays_measure(Structure* s);
uint64_t rays_build(Structure* s, uint64_t commands, uint64_t buffer, uint64_t offset, uint64_t scratch);
void rays_bind(const Structure* s, uint64_t set, uint32_t binding);
void rays_destroy(const Structure* s);

#endif
