/* A host for the tests: a validated device, and checks that end the process. */
#ifndef RIG_H
#define RIG_H

#define _POSIX_C_SOURCE 200809L
#include <pthread.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>
#include <vkdepot.h>

#define CHECK(condition) check(!!(condition), #condition, __FILE__, __LINE__)
#define GIVES(want, call) gives(VKDEPOT_ERROR_##want, call, #call, __FILE__, __LINE__)
#define OK(call) gives(VKDEPOT_OK, call, #call, __FILE__, __LINE__)
#define SAYS(words) CHECK(strstr(vkdepot_error_message(), words) != NULL)
#define COUNT(array) (sizeof(array) / sizeof((array)[0]))
#define LOAD(variable) __atomic_load_n(&(variable), __ATOMIC_SEQ_CST)
#define BUMP(variable) __atomic_add_fetch(&(variable), 1, __ATOMIC_SEQ_CST)

void check(int condition, const char* text, const char* file, int line);
void gives(vkdepot_result want, vkdepot_result got, const char* text, const char* file, int line);

/* Each test runs in a process of its own, on a fresh context that it may replace. */
#define TEST(name)                                                                     \
  static void test_##name(void);                                                       \
  __attribute__((constructor)) static void add_##name(void) { add(#name, test_##name); } \
  static void test_##name(void)
void add(const char* name, void (*test)(void));

extern vkdepot_device device;
extern vkdepot_context context;
void restart(const vkdepot_config* config);

vkdepot_frame_info begin(void);
uint64_t submit(vkdepot_frame_info f);
void run_frames(int count);
void submit_as_host(const vkdepot_submission* submission);
vkdepot_stats stats(void);
void nap(void);
pthread_t start(void* (*run)(void*), uintptr_t argument);
void join(pthread_t thread);

/* Submits a frame that the GPU cannot start until resume_gpu. */
uint64_t submit_held(vkdepot_frame_info f);
void resume_gpu(void);
VkSemaphore new_timeline(void);

vkdepot_buffer_desc buffer_desc(const char* name, VkDeviceSize size, vkdepot_memory memory);
vkdepot_buffer new_buffer(const char* name, VkDeviceSize size, vkdepot_memory memory);
vkdepot_image_desc image_desc(const char* name, uint32_t side, uint32_t levels);
vkdepot_image new_image(const char* name, uint32_t side, uint32_t levels);
vkdepot_source bitmap(const uint32_t* rgba, uint32_t width, uint32_t height);
vkdepot_texture new_texture(const char* name, const vkdepot_source* source);
vkdepot_texture_status status_of(vkdepot_texture texture);

/* These read from the GPU, with no frame open. A texel is its first four bytes. */
uint32_t word_of(vkdepot_buffer buffer, VkDeviceSize offset);
uint32_t texel_of(vkdepot_image image, uint32_t level, uint32_t layer, uint32_t x, uint32_t y);
uint32_t texture_texel(vkdepot_texture texture, uint32_t level, uint32_t layer, uint32_t x, uint32_t y);

/* Records a copy of a word to a mapped buffer, with Vulkan's own commands. */
void copy_word(VkCommandBuffer commands, VkBuffer src, VkDeviceSize offset, vkdepot_buffer dst, uint32_t index);
uint32_t mapped_word(vkdepot_buffer buffer, uint32_t index);

/* Records a render pass that clears a 4x4 colour attachment to opaque green. */
void paint_green(VkCommandBuffer commands, VkImageView view);

#define RED 0xff0000ffu
#define GREEN 0xff00ff00u
#define BLUE 0xffff0000u
#define WHITE 0xffffffffu

#endif
